"""An object's card: its norms, actuals and failures, and each step by which the norms were derived."""

from railrel_pipeline.report.page_tables import of_objects
from railrel_pipeline.report.parts import Form

MOST_FAILURES = 100_000
_REPAIR = "band_mean_h, band_empty, unheld_shortest_h, shortest_h"

FORM = Form(
    order=80,
    reads=("failures", "observation_totals", "functional_norms", "structural_norms", "repair12_norms", "repair_norms"),
    tables={
        "failures": f"""
            SELECT
                object_id, started_at, duration_h, category, loss_h, trains_delayed, sources, cause,
                (SELECT count(*) FROM failures) AS all_rows
            FROM failures JOIN report_objects USING (object)
            ORDER BY started_at DESC, object_id, failure_id LIMIT {MOST_FAILURES}
        """,
        "observed": of_objects(
            "observation_totals", "exposure_years, failures12, failures, loss_h, prefailures, deviations"
        ),
        "functional": of_objects("functional_norms", "n.* EXCLUDE (norm_year, object, delay_probability)"),
        "structural": of_objects(
            "structural_norms",
            "has_stdm, kp, uptime_h, incidents_unrounded, incidents_allowed, lambda_incidents, repair_h",
        ),
        "repair12": of_objects("repair12_norms", f"{_REPAIR}, repair12_h AS norm_h"),
        "repair": of_objects("repair_norms", f"{_REPAIR}, repair_h AS norm_h"),
    },
)
