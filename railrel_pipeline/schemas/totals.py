"""What each object did in a window of observation, and the tuples from which each norm is derived (§2.6)."""

from railrel_pipeline.schemas.base import flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT, PLACE
from railrel_pipeline.schemas.register import HOLDER, REGISTER, TRAFFIC_FIELDS, TRAINS_PER_DAY

NORM_YEAR = {"norm_year": whole("The year for which the norm is set")}
GROUP = {**NORM_YEAR, "line_group": text("Line group: the class, and in classes 1–2 the specialisation")}
OBJECT_YEAR = {**NORM_YEAR, **OBJECT}
BASIS = {"basis": text("Whose data set the group's norms", among=("group", "class", "all"))}
SUMS = {
    "failures12": whole("Failures of categories 1–2, n12"),
    "timed_failures12": whole("Those of them that have an end"),
    "duration12_h": number("Their summed duration (2.29)", "h"),
    "downtime12_h": number("Time covered by any failure of categories 1–2", "h"),
    "failures": whole("Failures of all categories"),
    "timed_failures": whole("Those of them that have an end"),
    "duration_h": number("Their summed duration (2.34)", "h"),
    "downtime_h": number("Time covered by any failure", "h"),
    "loss_h": number("Train-hours lost (2.27)", "train-h"),
    "prefailures": whole("Pre-failures of priority 1"),
    "deviations": whole("Deviations of criticality 1"),
}
LOSS_KINDS = {
    f"loss_{kind}_h": number(f"Train-hours lost on {kind} (2.27); empty from a summary table", "train-h", null=True)
    for kind in ("reception", "departure", "passage")
}
AMONG_ALL = rule("failures 1–2 are among all failures", "failures12", lambda t: t.failures12 <= t.failures)

MONTHLY_TOTALS = schema(
    "monthly_totals",
    "object and month with any incident or downtime",
    {
        **OBJECT,
        "month": moment("Start of the month"),
        **SUMS,
        **LOSS_KINDS,
        "costed_failures12": whole("Failures 1–2 at a time when delays were being recorded"),
    },
    key=["month", "object"],
    rules=[AMONG_ALL],
)
NORM_WINDOWS = schema(
    "norm_windows",
    "norm year",
    {
        **NORM_YEAR,
        "origin": text("Where the totals come from", among=("summary", "events")),
        "first_year": whole("First year of the window"),
        "last_year": whole("Last year of the window"),
        "years": whole("Years in the window", ge=1),
        "starts_at": moment("Start of the window"),
        "ends_at": moment("Its end, exclusive"),
        "hours": number("Its calendar hours", "h", gt=0),
    },
    key=["norm_year"],
)
OBJECT_GROUPS = schema(
    "object_groups",
    "object",
    {**OBJECT, "line_class": REGISTER["line_class"], "line_group": GROUP["line_group"]},
    key=["object"],
    formula="table 3.1",
)
OBJECT_YEARS = schema(
    "object_years",
    "norm year and object in service in it",
    {
        **OBJECT_YEAR,
        **GROUP,
        **{name: REGISTER[name] for name in ("line_class", "regulation_repair_h", "has_stdm")},
        **TRAINS_PER_DAY,
        "occupancy_h": TRAFFIC_FIELDS["occupancy_h"],
        **HOLDER,
        "valid_from": REGISTER["valid_from"],
        **PLACE,
    },
    key=list(OBJECT_YEAR),
    formula="Q (2.6), P (2.7)",
)
OBSERVATION_TOTALS = schema(
    "observation_totals",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **GROUP,
        "line_class": REGISTER["line_class"],
        "closed": flag("Decommissioned before the norm year: it gets no norms and sets none"),
        "origin": text("Where the totals come from", among=("summary", "events", "none")),
        "exposure_h": number("Time for which the object was observed", "h"),
        "exposure_years": number("The same in calendar years", "years"),
        "has_stdm": flag("Watched by СТДМ"),
        **SUMS,
        **LOSS_KINDS,
        "loss_per_failure_h": number("Train-hours per failure 1–2, x; 0 where there was none", "train-h"),
        "failures12_per_year": number("Failures 1–2 per year of exposure", "1/year"),
        "failures_per_year": number("All failures per year of exposure", "1/year"),
        "prefailures_per_year": number("Pre-failures per year of their own exposure", "1/year"),
        "deviations_per_year": number("Deviations per year of their own exposure", "1/year"),
        "observed_lambda12": number("Failures 1–2 per hour up; empty if it was never up", "1/h", null=True),
    },
    key=list(OBJECT_YEAR),
    rules=[AMONG_ALL],
    formula="(2.27), (2.29), (2.34)",
)
BASIS_OBJECTS = schema(
    "basis_objects",
    "norm year, line group and object of its basis",
    {**GROUP, **BASIS, **OBJECT},
    key=[*GROUP, "object"],
)


def _totals(*names: str) -> dict:
    return {name: OBSERVATION_TOTALS.columns[name] for name in names}


_REGULATION = {"regulation_repair_h": REGISTER["regulation_repair_h"]}
_REPAIR12 = {"repair12_h": number("Allowed mean repair time of failures 1–2", "h", gt=0)}
_LAMBDA12 = {"lambda12": number("Allowed rate of failures 1–2", "1/h", gt=0)}

LOSS_INPUTS = {**GROUP, **BASIS, **OBJECT, **_totals("loss_h", *LOSS_KINDS, "failures12", "loss_per_failure_h")}
"""The columns of (2.26), with which `loss_samples` begins."""
FREQUENCY_INPUTS = schema(
    "frequency_inputs",
    "norm year, line group and object of its basis",
    {**GROUP, **OBJECT, **_totals("failures12", "failures12_per_year"), "exposure_years": number("Exposure", gt=0)},
    key=[*GROUP, "object"],
    formula="Qf (2.35)",
)
REPAIR12_INPUTS = schema(
    "repair12_inputs",
    "norm year and object",
    {**OBJECT_YEAR, **_REGULATION, **_totals("timed_failures12", "duration12_h")},
    key=list(OBJECT_YEAR),
    formula="QTв12 (2.28), (2.29)",
)
RATE12_INPUTS = schema(
    "rate12_inputs",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **GROUP,
        "loss_per_year_h": number("Allowed yearly losses of the group", "train-h"),
        "group_failures12": whole("Allowed yearly failures of the group, f′", ge=1),
        **TRAINS_PER_DAY,
        "occupancy_h": number("Time that a train occupies the object, Tn", "h", gt=0),
        **_REPAIR12,
        **_totals("failures12_per_year", "observed_lambda12"),
    },
    key=list(OBJECT_YEAR),
    formula="Qλ12 (2.30)",
)
AVAILABILITY_INPUTS = schema(
    "availability_inputs",
    "norm year and object",
    {**OBJECT_YEAR, **_LAMBDA12, **_REPAIR12},
    key=list(OBJECT_YEAR),
    formula="QKг12 (2.31)",
)
INCIDENT_RATE_INPUTS = schema(
    "incident_rate_inputs",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **GROUP,
        **_LAMBDA12,
        "repair_h": number("Allowed mean repair time", "h", gt=0),
        **_totals("has_stdm", "failures12_per_year", "failures_per_year"),
        **_totals("prefailures_per_year", "deviations_per_year"),
    },
    key=list(OBJECT_YEAR),
    formula="Qλи (2.32)",
)
REPAIR_INPUTS = schema(
    "repair_inputs",
    "norm year and object",
    {**OBJECT_YEAR, **_REGULATION, **_totals("timed_failures", "duration_h")},
    key=list(OBJECT_YEAR),
    formula="QTв (2.33), (2.34)",
)
