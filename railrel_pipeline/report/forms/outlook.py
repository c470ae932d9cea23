"""Where to act, and the forecast of the last two forecast years."""

from railrel_pipeline.report.action_words import ACTION_STATES
from railrel_pipeline.report.page_tables import NUMBERED
from railrel_pipeline.report.parts import Form
from railrel_pipeline.report.views import scoped
from railrel_pipeline.schemas.outlook import REASONS_TO_ACT
from railrel_pipeline.schemas.plan import GAIN_BASES

_ESTIMATES = ("recent_mean", "peer_mean", "expected_failures12", "exceed_probability", "expected_loss_h")
_RUNNING_TOTALS = "cumulative_excess_h, cumulative_excess_failures12"

FORM = Form(
    order=70,
    reads=("forecasts", "forecast_holders", "priorities", "scope_priorities", "object_actions", "action_plan"),
    tables={
        # The network's running totals would tell a unit of the others' objects.
        "priorities": f"SELECT * EXCLUDE (object, reason, {_RUNNING_TOTALS}) FROM priorities {NUMBERED} ORDER BY rank",
        "scope_priorities": f"""
            SELECT scope_id, object_id, {_RUNNING_TOTALS}, cumulative_share
            FROM {scoped("scope_priorities")} {NUMBERED} ORDER BY scope_id, place
        """,
        "object_actions": f"SELECT object_id, action_state FROM object_actions {NUMBERED} ORDER BY object_id",
        "action_plan": f"SELECT * EXCLUDE (object, sheet, row) FROM action_plan {NUMBERED} ORDER BY rank",
        "forecast_years": """
            SELECT
                year, max(norm_year) AS norm_year, bool_or(synthetic) AS synthetic,
                count(size_factor) > 0 AS by_size, count(age_factor) > 0 AS by_age, count(age_years) > 0 AS has_age,
                count(service_years) FILTER (object IN (SELECT object FROM report_objects WHERE size IS NOT NULL)) > 0
                    AS has_size
            FROM forecasts GROUP BY year ORDER BY year DESC LIMIT 2
        """,
        "forecasts": f"""
            SELECT
                year, object_id, railway, unit, section, low, high, failures12_allowed, loss_per_year_h,
                renewed_on, renews_on, service_years,
                {", ".join(f"round({name}, 4) AS {name}" for name in _ESTIMATES)}
            FROM forecasts JOIN forecast_holders USING (year, object) {NUMBERED}
            WHERE year IN (SELECT DISTINCT year FROM forecasts ORDER BY year DESC LIMIT 2) ORDER BY year, object_id
        """,
    },
    words={"reason_to_act": REASONS_TO_ACT, "gain_basis": GAIN_BASES, "action_state": ACTION_STATES},
)
