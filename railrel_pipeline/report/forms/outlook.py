"""Where to act, and the forecast of the last two forecast years."""

from railrel_pipeline.report.page_tables import NUMBERED
from railrel_pipeline.report.parts import Form
from railrel_pipeline.schemas.outlook import REASONS_TO_ACT

FORM = Form(
    order=70,
    reads=("forecasts", "priorities"),
    tables={
        "priorities": f"SELECT * EXCLUDE (object, reason, year, synthetic) FROM priorities {NUMBERED} ORDER BY rank",
        "forecast_years": """
            SELECT year, max(norm_year) AS norm_year, bool_or(synthetic) AS synthetic
            FROM forecasts GROUP BY year ORDER BY year DESC LIMIT 2
        """,
        "forecasts": f"""
            SELECT
                year, object_id, recent_mean, peer_mean, expected_failures12, low, high, failures12_allowed,
                exceed_probability, expected_loss_h, loss_per_year_h
            FROM forecasts {NUMBERED}
            WHERE year IN (SELECT DISTINCT year FROM forecasts ORDER BY year DESC LIMIT 2) ORDER BY year, object_id
        """,
    },
    words={"reason_to_act": REASONS_TO_ACT},
)
