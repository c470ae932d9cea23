"""What one should know before approving a year's norms: last year's, the past actuals, and comparable objects."""

import copy

from railrel_pipeline.schemas.base import Column, flag, number, schema, text, whole
from railrel_pipeline.schemas.derivations import NORM_DERIVATIONS
from railrel_pipeline.schemas.norms import COMPUTED_NORMS
from railrel_pipeline.schemas.register import REGISTER, TRAINS_PER_DAY
from railrel_pipeline.schemas.totals import OBJECT_YEAR


def _optional(column: Column, remark: str = "") -> Column:
    made = copy.copy(column)
    made.nullable, made.description = True, f"{column.description}{remark}"
    return made


_OF_INDICATOR = {**OBJECT_YEAR, "indicator": text("Name of the indicator, such as loss_h for По")}
_NORM = {"norm": number("The norm in force, as in verdicts")}
YEARS_BACK = (3, 2, 1)

NORM_REVIEWS = schema(
    "norm_reviews",
    "norm year, object and indicator",
    {
        **_OF_INDICATOR,
        **_NORM,
        "decided": flag("A decision sets it"),
        "previous_norm": number("The norm in force the year before", null=True),
        "previous_decided": flag("A decision set that one", null=True),
        "change_percent": number("From that norm to this; empty where that is 0", "%", null=True, ge=None),
        "large_move": flag("It differs from that norm by over 25%"),
        **{f"actual_{n}": number(f"The actual {n} years before; empty if not measured", null=True) for n in YEARS_BACK},
        **{f"whole_{n}": flag(f"It was observed throughout the year {n} years before", null=True) for n in YEARS_BACK},
        "summary_actual": number("The yearly mean in the summary table that the year's norms come from", null=True),
        "years_within": whole("Of those whole years, the ones that did not exceed this norm", le=3),
    },
    key=list(_OF_INDICATOR),
)

_WORKING_NAMES = (
    *("mean_failures12", "trains_per_day", "failures12_unrounded", "failures12_cap", "capped", "no_root"),
    *("repair_norm", "regulation_repair_h", "band_mean12_h", "band_mean_h", "peer_mean12_h", "peer_mean_h"),
    *("kp", "has_stdm", "incidents_unrounded"),
)
WORKINGS = {name: _optional(NORM_DERIVATIONS.columns[name]) for name in _WORKING_NAMES}
"""The values of a derivation by which a move is explained."""
APPROVED_WORKINGS = schema(
    "approved_workings",
    "approved year and object, as it was named then",
    {"norm_year": OBJECT_YEAR["norm_year"], "approved_as": text("Its name when the norms were approved"), **WORKINGS},
    key=["norm_year", "approved_as"],
)
_MOVING = {
    **{name: COMPUTED_NORMS.columns[name] for name in ("line_group", "loss_per_failure_h", "failures12_per_year")},
    "failures12_allowed": number("Allowed failures 1–2 a year, as computed", "1/year"),
    **WORKINGS,
    "times_the_mean": number("Its unrounded allowance over the mean of its group's basis", null=True),
}
NORM_MOVES = schema(
    "norm_moves",
    "norm year and object with a large move",
    {
        **OBJECT_YEAR,
        **_MOVING,
        **{f"{name}_before": _optional(column, "; the year before") for name, column in _MOVING.items()},
    },
    key=list(OBJECT_YEAR),
)
HOPELESS_NORMS = schema(
    "hopeless_norms",
    "norm year, object and norm that it has almost no chance to meet",
    {
        **_OF_INDICATOR,
        **_NORM,
        "usual": number("The object's own yearly mean over the years observed, in the same unit"),
        "chance": number("The chance that a year like those does not exceed the norm", le=1),
    },
    key=list(_OF_INDICATOR),
)

COMPARABLE_OBJECTS = schema(
    "comparable_objects",
    "norm year, object and one of the objects most like it",
    {
        **OBJECT_YEAR,
        "nearness": whole("1 for the one most like it", ge=1),
        "comparable": text("An object of the same kind and class of line"),
    },
    key=[*OBJECT_YEAR, "nearness"],
)
_PROFILE = {
    **TRAINS_PER_DAY,
    "size": REGISTER["size"],
    "failures12_per_year": number("Its failures 1–2 in the years observed; empty if none were", "1/year", null=True),
    "loss_per_year_h": number("Its losses in a year of those; empty where no delays are known", "train-h", null=True),
    "failures12_allowed": number("Its allowed failures 1–2", "1/year"),
}
OBJECT_PROFILES = schema(
    "object_profiles",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **_PROFILE,
        "comparables": whole("Objects that it is compared with"),
        **{f"their_{name}": number(f"Their mean {name}", null=True) for name in _PROFILE},
    },
    key=list(OBJECT_YEAR),
)
