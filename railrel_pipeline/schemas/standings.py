"""How a section, a unit or a railway stands, and why its losses changed."""

from railrel_pipeline.schemas.base import flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT
from railrel_pipeline.schemas.results import PERIOD, ROLLUPS

FINDINGS = ("better", "usual", "worse")
CHANGE_PARTS = (
    *("total", "stayed", "came", "left", "count", "severity"),
    *("object", "other_objects", "device", "other_devices", "event"),
)

_SCOPE = {name: ROLLUPS.columns[name] for name in ("period", "scope", "railway", "unit", "section")}
_RANGES = {
    "expected_failures12": number("Failures 1–2 that its own earlier years lead one to expect", null=True),
    "past_low": whole("The fewest that are usual by its past", null=True),
    "past_high": whole("The most that are usual by its past", null=True),
    "not_compared": whole("Failures that have no past to be set against; they are in those three too", null=True),
    "peers_failures12": number("Failures 1–2 at the share of the pooled norm that is typical of its peers", null=True),
    "peers_low": whole("The fewest that are usual among its peers", null=True),
    "peers_high": whole("The most that are usual among its peers", null=True),
}
_LOSSES = {
    "loss_h": number("Train-hours lost; empty where either year has no delays", "train-h", null=True),
    "loss_h_before": number("The same a year before", "train-h", null=True),
}

SCOPE_MONTHS = schema(
    "scope_months",
    "month and scope",
    {
        **_SCOPE,
        "month_of_year": whole("1 for January", ge=1, le=12),
        "missing": flag("An export of failures is missing for some of its objects"),
        "failures12": whole("Failures 1–2"),
        "not_compared": whole("Those at objects with no past, or with a missing export"),
        "served": number("Time in service", "object-months"),
        "compared": number("The part of it that has a past", "object-months"),
        "from_summary": number("The part whose past is a summary table", "object-months"),
        "expected": number("Failures 1–2 to expect in the compared time"),
        "variance": number("The variance of that figure by the Poisson law"),
        "weights": number("The compared time, each month divided by its number of earlier years", "object-months"),
    },
    key=list(_SCOPE),
)
USUAL_RANGES = schema(
    "usual_ranges",
    "month or window, and scope",
    {**_SCOPE, **_RANGES, "dispersion": number("Variance over mean of its monthly counts", null=True, ge=1)},
    key=list(_SCOPE),
)
STANDINGS = schema(
    "standings",
    "period and scope",
    {
        **_SCOPE,
        "indicator": text("What the norm is judged by", among=("loss_h", "lambda12")),
        "actual": number("Train-hours or failures 1–2 since 1 January, or in the window", null=True),
        "norm": number("Those allowed for that time", null=True),
        **{name: ROLLUPS.columns[name] for name in ("met", "not_judged")},
        "failures12": whole("Failures 1–2 since 1 January, or in the window"),
        **_RANGES,
        "against_past": text("Its failures against its own past; empty with none", null=True, among=FINDINGS),
        "against_peers": text("Its failures against its peers'; empty with too few", null=True, among=FINDINGS),
    },
    key=list(_SCOPE),
    formula="§2.1, §4.4",
)
COMPARED_MONTHS = schema(
    "compared_months",
    "period, and month that is compared with the year before",
    {
        **PERIOD,
        "month": moment("The month's first day"),
        "starts_at": moment("Start of the time that is compared"),
        "ends_at": moment("Its end, exclusive"),
        "costed": flag("Both years have delays"),
    },
    key=["period", "month"],
)
LOSS_CHANGES = schema(
    "loss_changes",
    "period, object and the unit that held it",
    {
        **PERIOD,
        **OBJECT,
        **{name: _SCOPE[name] for name in ("railway", "unit")},
        "came_or_left": text(
            "Set if it failed on a day on which the unit had it in one year only", null=True, among=("came", "left")
        ),
        "failures12": whole("Failures 1–2"),
        "failures12_before": whole("The same a year before"),
        **_LOSSES,
        "by_count_h": number("The change that is due to more or fewer failures", "train-h", null=True, ge=None),
        "by_severity_h": number("The rest: costlier or cheaper failures", "train-h", null=True, ge=None),
    },
    key=["period", "object", "railway", "unit"],
    rules=[
        rule(
            "the parts add up",
            "by_severity_h",
            lambda t: (t.by_count_h + t.by_severity_h - t.loss_h + t.loss_h_before).abs() < 1e-6,
        )
    ],
)
SCOPE_LOSS_CHANGES = schema(
    "scope_loss_changes",
    "period, scope and part of the change",
    {
        **_SCOPE,
        "part": text("total is stayed, came and left. The others are parts of stayed", among=CHANGE_PARTS),
        "place": whole("Among the objects, devices or events, from the largest", ge=1),
        "name": text("The object or the device; of an event, its object", null=True),
        "started_at": moment("Of an event", null=True),
        "device": text("Of an event", null=True),
        "failures12": whole("Failures 1–2", null=True),
        "failures12_before": whole("The same a year before", null=True),
        **_LOSSES,
        "change_h": number("What it adds to the change", "train-h", null=True, ge=None),
    },
    key=[*_SCOPE, "part", "place"],
)
