"""An object's card: its norms, actuals and incidents, and each step by which the norms were derived."""

from railrel_pipeline.report.page_tables import of_objects, significant
from railrel_pipeline.report.parts import Form

_REPAIR = "band_mean_h, band_empty, unheld_shortest_h, shortest_h"

FORM = Form(
    order=16,
    reads=(
        *("object_years", "observation_totals", "functional_norms", "structural_norms"),
        *("repair12_norms", "repair_norms", "attainable_repair_norms"),
    ),
    tables={
        "object_years": of_objects("object_years", "line_class, regulation_repair_h"),
        "observed": of_objects(
            "observation_totals",
            "exposure_years, failures12, failures, round(loss_h, 2) AS loss_h, prefailures, deviations",
        ),
        "functional": of_objects(
            "functional_norms",
            f"""line_group, trains_per_day, no_root, capped, failures12_allowed, lambda12, availability12, repair12_h,
                {significant("model_rate")}, {significant("k12")}, round(uptime_h, 1) AS uptime_h,
                round(failures12_unrounded, 3) AS failures12_unrounded""",
        ),
        "structural": of_objects(
            "structural_norms",
            """has_stdm, kp, incidents_allowed, lambda_incidents, repair_h,
                round(uptime_h, 1) AS uptime_h, round(incidents_unrounded, 3) AS incidents_unrounded""",
        ),
        "repair12": of_objects(
            "(FROM repair12_norms JOIN attainable_repair_norms USING (norm_year, object))",
            f"""{_REPAIR}, repair12_h AS norm_h, round(expected_repairs12, 2) AS expected_repairs,
                peers12 AS peers, peer_repairs12 AS peer_repairs, peer_mean12_h AS peer_mean_h""",
        ),
        "repair": of_objects(
            "(FROM repair_norms JOIN attainable_repair_norms USING (norm_year, object))",
            f"""{_REPAIR}, repair_h AS norm_h, round(expected_repairs, 2) AS expected_repairs,
                peers, peer_repairs, peer_mean_h""",
        ),
    },
)
