"""Actuals, verdicts and risk levels (§3.5, §4.4)."""

from railrel_pipeline.schemas.base import flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT, RISK_LEVELS, RISK_LEVELS_TABLE
from railrel_pipeline.schemas.norms import NORM_STATUS
from railrel_pipeline.schemas.totals import AMONG_ALL, LOSS_KINDS, NORM_YEAR, SUMS

_PERIOD_NAMES = """(
    SELECT period FROM periods
    UNION
    SELECT period || '-' || unnest(
        ['H1', 'H2', 'Q1', 'Q2', 'Q3', 'Q4'] || [lpad(month::VARCHAR, 2, '0') FOR month IN range(1, 13)]
    )
    FROM periods WHERE kind = 'year'
)"""
"""With those that are still to come in the running year, so that a new month changes no column's type."""
INDICATORS = {
    "loss_h": ("По", "train-hours lost", "потери поездо-часов"),
    "lambda12": ("λ12", "rate of failures 1–2", "интенсивность отказов 1–2 категории"),
    "repair12_h": ("Tв12", "repair time of failures 1–2", "время устранения отказов 1–2 категории"),
    "availability12": ("Kг12", "availability", "коэффициент готовности"),
    "lambda_incidents": ("λи", "rate of incidents", "интенсивность инцидентов"),
    "repair_h": ("Tв", "repair time of all failures", "время до восстановления"),
}
"""The symbol of each, and its name in English and Russian."""
PERIOD = {"period": text("Month, quarter, half-year, year or window: 2017-02, 2017-Q1, 2017-H1, 2017, 2014-2016")}

GAPS = {
    "no_failure_records": ("no records of failures", "нет данных об отказах"),
    "no_delays": ("no records of delays", "нет данных о задержках поездов"),
    "no_durations": ("no failure has a duration", "нет данных о продолжительности отказов"),
    "no_incident_records": (
        "no records of the pre-failures or deviations that the norm allows for",
        "нет данных о предотказах или отступлениях, которые учтены в норме",
    ),
}
NOT_JUDGED = {
    **GAPS,
    "no_failures": ("no repaired failure to take a mean of", "не было устранённых отказов"),
    "no_norm": ("no data to derive the norm from", "нет данных для расчёта нормы"),
}
"""Why a verdict or a level of risk may be empty, in English and Russian."""

_NOT_JUDGED = {"not_judged": text("Why it is not judged; empty where it is", null=True, among=tuple(NOT_JUDGED))}
_WITH_REASON = rule("what is not judged has a reason", "met", lambda t: t.met.isna() == t.not_judged.notna())
_IN_SAMPLE = {"in_sample": flag("Judged against norms derived from this very period")}
_INDICATOR = {"indicator": text("Name of the indicator, such as loss_h for По or lambda12 for λ12")}
_JUDGED = {
    "percent": number("Actual ÷ norm (4.1); empty where either is, or the norm is 0", "%", null=True),
    "used_percent": number("Share of the allowance used: for Kг12, of the allowed unavailability", "%", null=True),
    "met": flag("The norm is met; empty where it is not judged", null=True),
    **_NOT_JUDGED,
}
_SCOPE = {
    **PERIOD,
    "scope": text("What is summed", among=("section", "unit", "railway", "network")),
    "railway": text("Railway; empty for the network, or where the register names none", null=True),
    "unit": text("Unit (ШЧ); empty above that scope, or where the register names none", null=True),
    "section": text("Section (участок); empty above that scope", null=True),
}
_LEVEL = {"level": RISK_LEVELS_TABLE.columns["level"]}
_PLACE_ON_MATRIX = {
    "frequency": number("Failures 1–2 a year, f (3.58)", "1/year"),
    "loss_per_failure_h": number(
        "Train-hours per failure 1–2; 0 with none, empty with no delays", "train-h", null=True
    ),
    "cell": text("Cell of the matrix, such as В4; empty where it is not judged", null=True),
    "level": text("Level of risk; empty where it is not judged", null=True, among=RISK_LEVELS),
    **_NOT_JUDGED,
}

PERIODS = schema(
    "periods",
    "period",
    {
        **PERIOD,
        "kind": text("Kind of period", among=("month", "quarter", "half", "year", "window")),
        "origin": text("Where its actuals come from", among=("summary", "events")),
        "starts_at": moment("Start"),
        "ends_at": moment("End, exclusive"),
        "complete": flag("The data cover all of it"),
        "norm_year": whole("The year whose norms judge it; empty where there are none", null=True),
        "hours": number("Hours covered", "h", gt=0),
        **_IN_SAMPLE,
        "synthetic": flag("Its actuals rest on generated data"),
    },
    key=["period"],
)
PERIOD_GAPS = schema(
    "period_gaps",
    "period",
    {**PERIOD, **{gap: flag(en.capitalize()) for gap, (en, _) in GAPS.items()}},
    key=["period"],
)
ACTUALS = schema(
    "actuals",
    "period and object in service",
    {
        **PERIOD,
        **OBJECT,
        "hours": number("Hours observed", "h", gt=0),
        "years": number("Years observed, and at least 1 (3.58)", "years", ge=1),
        **{name: SUMS[name] for name in ("failures12", "failures", "prefailures", "deviations")},
        "incidents": whole("Failures, pre-failures and deviations"),
        "loss_h": number("Train-hours lost, По (3.57)", "train-h"),
        **LOSS_KINDS,
        **{name: SUMS[name] for name in ("downtime12_h", "downtime_h")},
        "lambda12": number("Failures 1–2 per hour up, λ12; empty if it was never up", "1/h", null=True),
        "repair12_h": number("Mean duration of failures 1–2, Tв12; empty with none", "h", null=True),
        "availability12": number("Share of the time without a failure 1–2, Kг12 (3.61)", le=1),
        "lambda_incidents": number("Incidents per hour up, λи (3.62); empty if it was never up", "1/h", null=True),
        "repair_h": number("Mean duration of all failures, Tв (3.63); empty with none", "h", null=True),
    },
    key=["period", "object"],
    rules=[
        AMONG_ALL,
        rule("a mean of nothing is empty", "repair12_h", lambda t: (t.failures12 > 0) | t.repair12_h.isna()),
        rule("the incidents add up", "incidents", lambda t: t.incidents == t.failures + t.prefailures + t.deviations),
    ],
    formula="(1.3), (1.4), (3.57)–(3.63)",
)
VERDICTS = schema(
    "verdicts",
    "period, object and indicator",
    {
        **PERIOD,
        **OBJECT,
        **_INDICATOR,
        "measure": text("Unit of actual and norm: train-h, h, share, or events, as λ12 and λи are compared as counts"),
        "actual": number("Value reached; the yearly mean in a period of several years", null=True),
        "norm": number("Allowed value; for losses, counts and downtime that of a whole year (3.18)"),
        **_JUDGED,
        **NORM_YEAR,
        **NORM_STATUS,
        **_IN_SAMPLE,
        "decided": flag("The norm is set by a decision, or follows from one that is"),
    },
    key=["period", "object", "indicator"],
    rules=[rule("only an actual is judged", "met", lambda t: t.met.isna() | t.actual.notna()), _WITH_REASON],
    formula="(4.1)",
    coded={"period": _PERIOD_NAMES, "object": "objects", "indicator": "", "measure": ""},
)
PROGRESS = schema(
    "progress",
    "month, object and indicator",
    {
        "period": text("Month, such as 2017-02"),
        **OBJECT,
        **_INDICATOR,
        **NORM_YEAR,
        "actual": number("Value reached from 1 January to the end of the month, in the unit of `verdicts`", null=True),
        "norm": number("Allowed value for the whole year"),
        "met": flag("The year so far meets the norm; empty where it is not judged", null=True),
        "newly_exceeded": flag("It is over the norm, and was not a month before"),
        **_NOT_JUDGED,
    },
    key=["period", "object", "indicator"],
    rules=[_WITH_REASON],
    formula="(3.18), (4.1)",
    coded={"period": _PERIOD_NAMES, "object": "objects", "indicator": ""},
)
RISKS = schema(
    "risks",
    "period and object",
    {
        **PERIOD,
        **OBJECT,
        **_PLACE_ON_MATRIX,
        **NORM_STATUS,
    },
    key=["period", "object"],
    formula="§3.2.2",
    coded={"period": _PERIOD_NAMES, "object": "objects"},
)
PROGRESS_RISKS = schema(
    "progress_risks",
    "month and object",
    {"period": text("Month, such as 2017-02"), **OBJECT, **_PLACE_ON_MATRIX, **NORM_STATUS},
    key=["period", "object"],
    formula="§3.2.2",
    coded={"period": _PERIOD_NAMES, "object": "objects"},
)
NORM_BANDS = schema(
    "norm_bands",
    "period, object and indicator with over 40% of the norm used",
    {
        **PERIOD,
        **OBJECT,
        **_INDICATOR,
        "so_far": flag("It is of the year so far at the end of this month, and not of the period alone"),
        "band": whole("1: up to 80%; 2: up to 100%; 3: up to 110%; 4: above", ge=1, le=4),
    },
    key=["period", "object", "indicator", "so_far"],
    formula="§4.4.2",
    coded={"period": _PERIOD_NAMES, "object": "objects"},
)
EXCEEDANCE_TESTS = schema(
    "exceedance_tests",
    "year or window, object and norm that it missed",
    {**PERIOD, **OBJECT, **_INDICATOR, "beyond_chance": flag("Chance does not explain the excess")},
    key=["period", "object", "indicator"],
)
ROLLUPS = schema(
    "rollups",
    "period, scope and indicator",
    {
        **_SCOPE,
        **_INDICATOR,
        "actual": number("Value reached: train-hours, a rate per hour, hours or a share", null=True),
        "norm": number("Allowed value, pro-rated to the period; empty where the year has no norms", null=True),
        **_JUDGED,
        "objects": whole("Objects in service"),
        "objects_exceeding": whole("Those that exceed their own norm", null=True),
        "events": whole("For λ12 and λи: the count behind the rate", null=True),
        "recorded": number("For По, λ12 and λи: the train-hours or the count, whether judged or not", null=True),
        "pooled_mean": number("For λ12 and λи: the objects' unrounded, capped allowances, summed", "1/year", null=True),
        "pooled_norm": number("The 70% point of the Poisson law with that mean, per hour", "1/h", null=True),
        "pooled_percent": number("Actual ÷ pooled norm", "%", null=True),
        "pooled_met": flag("The pooled norm is met; empty where it is not judged", null=True),
        "down_h": number("For Kг12: the hours that the failures 1–2 of the period lasted", "h", null=True),
        "down_allowed_h": number("For Kг12: the hours that its norm allows", "h", null=True),
    },
    key=[*_SCOPE, "indicator"],
    rules=[_WITH_REASON],
    formula="§3.3.1, §4.4",
)
SCOPE_PROGRESS = schema(
    "scope_progress",
    "month, scope and indicator that adds up",
    {
        **_SCOPE,
        **_INDICATOR,
        "actual": number("Train-hours or events from 1 January to the end of the month", null=True),
        "norm": number("Those allowed for these months; empty where the year has no norms", null=True),
        **{name: _JUDGED[name] for name in ("percent", "met", "not_judged")},
        "pooled_norm": number("For λ12 and λи: the events that the pooled norm allows for these months", null=True),
        **{name: ROLLUPS.columns[name] for name in ("pooled_percent", "pooled_met")},
    },
    key=[*_SCOPE, "indicator"],
    rules=[_WITH_REASON],
    formula="§4.4",
)
SCOPE_CHANGES = schema(
    "scope_changes",
    "period that the year before has too, scope and indicator",
    {
        **_SCOPE,
        **_INDICATOR,
        "actual": number("Value that is compared, in the unit of `rollups`", null=True),
        "actual_before": number("The same of the year before", null=True),
        "months": whole("Months compared, where the periods are not compared as they are", null=True),
        "change_percent": number("Change from the year before", "%", null=True, ge=-100),
        "worse": flag("It is worse, and not better; empty with no change or no comparison", null=True),
    },
    key=[*_SCOPE, "indicator"],
)
SCOPE_RISKS = schema(
    "scope_risks",
    "period and scope with norms",
    {
        **_SCOPE,
        **_PLACE_ON_MATRIX,
        "allowed_frequency": number("Σf′ of its objects", "1/year", gt=0),
        "allowed_loss_per_failure_h": number("ΣПо/Σf′", "train-h"),
        "risk_step": number("Step K of its matrix", gt=1),
    },
    key=list(_SCOPE),
    formula="§3.2.2, §4.4",
)
RISK_ROLLUPS = schema(
    "risk_rollups",
    "period, scope and level of risk",
    {**_SCOPE, **_LEVEL, "objects": whole("Objects at that level")},
    key=[*_SCOPE, "level"],
)
