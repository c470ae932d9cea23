"""Next year's plan: the objects that call for action, and what is to be gained."""

from railrel_pipeline.schemas.actions import ACTIONS, STATES
from railrel_pipeline.schemas.base import flag, number, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT
from railrel_pipeline.schemas.outlook import FORECASTS, REASONS_TO_ACT
from railrel_pipeline.schemas.register import HOLDER

GAIN_BASES = {"measured": ("measured", "по измеренному эффекту"), "upper_bound": ("an upper bound", "сверху")}

_ACTION_STATE = {"action_state": text("The most pressing of its actions; empty with none", null=True, among=STATES)}
_YEAR = {"year": FORECASTS.columns["year"]}
_RANKED_BY = {
    "ranked_by": text("Train-hours, or failures 1–2 where no delays are recorded", among=("loss_h", "failures12"))
}
_RUNNING_TOTALS = {
    "cumulative_excess_h": number("excess_loss_h of this object and of all before it", "train-h", null=True),
    "cumulative_excess_failures12": number("The same of excess_failures12", null=True),
}
_FORECAST = (
    *("expected_failures12", "failures12_allowed", "exceed_probability", "expected_loss_h", "loss_per_year_h"),
    *("age_years", "renewed_on", "renews_on", "service_years"),
)

FORECAST_HOLDERS = schema(
    "forecast_holders", "forecast year and object", {**_YEAR, **OBJECT, **HOLDER}, key=["year", "object"]
)
FORECAST_DEVICES = schema(
    "forecast_devices",
    "object and device",
    {
        **_YEAR,
        **OBJECT,
        "device": text("As the failures name it"),
        "failures12": whole("Its failures 1–2 in the object's own history", ge=1),
        "loss_h": number("The train-hours that they cost", "train-h"),
        "place": whole("1 for the object's costliest device", ge=1),
    },
    key=["object", "device"],
)
PRIORITIES = schema(
    "priorities",
    "object that calls for action in the last forecast year",
    {
        "rank": whole("Place in the list", ge=1),
        **_YEAR,
        **OBJECT,
        "excess_loss_h": number(
            "Expected train-hours above the norm; 0 within it, empty if either is unknown", "train-h", null=True
        ),
        "excess_failures12": number("Expected failures 1–2 above the allowance, likewise", null=True),
        **_RANKED_BY,
        **_RUNNING_TOTALS,
        **{name: FORECASTS.columns[name] for name in _FORECAST},
        "repair12_h": number("Its mean repair time of failures 1–2", "h", null=True),
        "repair12_norm_h": number("The allowed one", "h", null=True),
        **{name: flag(words[0].capitalize()) for name, words in REASONS_TO_ACT.items()},
        "reason": text("The reasons in words"),
        "costliest_device": text("The device that cost it most train-hours, or else failed most often", null=True),
        "device_failures12": whole("That device's failures 1–2 in the forecast's history", null=True, ge=1),
        "device_loss_h": number("The train-hours that they cost", "train-h", null=True),
        **_ACTION_STATE,
        "synthetic": FORECASTS.columns["synthetic"],
    },
    key=["rank"],
)
SCOPE_PRIORITIES = schema(
    "scope_priorities",
    "scope and object of it that calls for action",
    {
        "scope": text("Whose list it is", among=("section", "unit", "railway", "network")),
        **HOLDER,
        "place": whole("Place in that list", ge=1),
        **_YEAR,
        **OBJECT,
        **_RUNNING_TOTALS,
        "cumulative_share": number("The running total by which it is ranked, over the list's total", null=True, le=1),
    },
    key=["scope", "object"],
)
OBJECT_ACTIONS = schema("object_actions", "object that has a forecast", {**OBJECT, **_ACTION_STATE}, key=["object"])
_OF_ACTION = ("sheet", "row", "id", "object", *HOLDER, "description", "kind", "device", "state", "due_on", "cost")
ACTION_PLAN = schema(
    "action_plan",
    "action that is not done",
    {
        "rank": whole("Place by cost_per_gain; those without one follow, by their gain", ge=1),
        **_YEAR,
        **{name: ACTIONS.columns[name] for name in _OF_ACTION},
        "at_stake_h": number("Expected train-hours of its object, or its device's share of them", "train-h", null=True),
        "at_stake_failures12": number("The same of failures 1–2"),
        "reduction": number("The share of them that it is supposed to remove", le=1),
        "basis": text("Whether the gain is by the measured effect of its kind", among=tuple(GAIN_BASES)),
        "gain_h": number("at_stake_h times the reduction", "train-h", null=True),
        "gain_failures12": number("The same of failures 1–2"),
        **_RANKED_BY,
        "cost_per_gain": number("Its cost over the gain by which it is ranked; empty if that is 0", null=True),
        "synthetic": FORECASTS.columns["synthetic"],
    },
    key=["rank"],
)
