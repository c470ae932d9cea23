"""Where to act, and the forecast of the last two forecast years."""

from railrel_pipeline.report.page_tables import NUMBERED
from railrel_pipeline.report.parts import Form
from railrel_pipeline.schemas.outlook import REASONS_TO_ACT

_ESTIMATES = ("recent_mean", "peer_mean", "expected_failures12", "exceed_probability", "expected_loss_h")

FORM = Form(
    order=70,
    reads=("forecasts", "priorities"),
    tables={
        "priorities": f"SELECT * EXCLUDE (object, reason) FROM priorities {NUMBERED} ORDER BY rank",
        "forecast_years": """
            SELECT year, max(norm_year) AS norm_year, bool_or(synthetic) AS synthetic
            FROM forecasts GROUP BY year ORDER BY year DESC LIMIT 2
        """,
        "forecasts": f"""
            SELECT
                year, object_id, low, high, failures12_allowed, loss_per_year_h,
                {", ".join(f"round({name}, 4) AS {name}" for name in _ESTIMATES)}
            FROM forecasts {NUMBERED}
            WHERE year IN (SELECT DISTINCT year FROM forecasts ORDER BY year DESC LIMIT 2) ORDER BY year, object_id
        """,
    },
    words={"reason_to_act": REASONS_TO_ACT},
)
