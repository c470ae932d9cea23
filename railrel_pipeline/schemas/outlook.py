"""Attainable repair norms, uncertainty, forecasts, and tests of the method itself."""

from railrel_pipeline.schemas.base import Column, day, flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT
from railrel_pipeline.schemas.register import REGISTER
from railrel_pipeline.schemas.results import PERIOD
from railrel_pipeline.schemas.totals import GROUP, NORM_YEAR, SUMS

REASONS_TO_ACT = {
    "too_often": ("fails too often", "отказывает слишком часто"),
    "too_slow": ("repaired too slowly", "восстанавливается слишком долго"),
    "worsening": ("getting worse", "отказы учащаются"),
    "too_costly": ("each failure delays trains too much", "каждый отказ слишком задерживает поезда"),
}
FORECAST_METHODS = {
    "forecast": ("forecast", "прогноз"),
    "last_year": ("same as last year", "как в прошлом году"),
    "three_year_mean": ("mean of up to three years", "среднее (до трёх лет)"),
}
REPAIR_RULES = {
    "triangular": ("formula (3.22)", "формула (3.22)"),
    "regulation": ("regulation time", "регламентное время"),
    "attainable": ("attainable time", "достижимое время"),
}
"""The values of the setting `repair_norm`."""
LOSS_FORMULAS = {"little": ("Little's law", "формула Литтла"), "printed": ("(3.38)–(3.40)", "(3.38)–(3.40)")}
FACTORS = {
    "class": ("class", "класс"),
    "specialisation": ("9 − specialisation", "9 − специализация"),
    "both": ("10·class + 9 − specialisation", "10·класс + 9 − специализация"),
    "both_classes_1_2": ("the same, classes 1 and 2", "то же, классы 1 и 2"),
    "both_class_1": ("the same, class 1", "то же, класс 1"),
}
"""The rows of table П.3.2. Each of these dictionaries gives names in English and Russian."""

_YEAR = {"year": whole("The year that is forecast")}
_LINE_GROUP = {"line_group": GROUP["line_group"]}
_SYNTHETIC = {"synthetic": flag("Rests on generated data")}
_ORDERED = rule("the interval is in order", "low", lambda t: t.low <= t.high)
_CORRELATION = {
    "objects": whole("Objects compared"),
    "r": number("Pearson's r (3.43); empty with under three objects or no variation", null=True, ge=-1, le=1),
    "t": number("Student's t (3.44)", null=True, ge=None),
    "t_critical": number("The t beyond which r is significant at 0.05, two-sided", null=True),
    "significant": flag("r differs from 0", null=True),
}


def _attainable(of: str, failures: str) -> dict[str, Column]:
    return {
        f"expected_repairs{of}": number(f"Timed {failures} that the object can expect", "1/year"),
        f"peers{of}": text("Whose repairs were taken: its band of table 3.2, or all objects", among=("band", "all")),
        f"peer_repairs{of}": whole(f"The peers' timed {failures} in the window"),
        f"peer_mean{of}_h": number("Their mean duration, with weights that halve each year", "h", null=True),
        f"attainable{of}_h": number(f"Tв{of}: the 70% point of a year's mean; tk if no repair is known", "h", gt=0),
    }


ATTAINABLE_REPAIR_NORMS = schema(
    "attainable_repair_norms",
    "norm year and object",
    {**NORM_YEAR, **OBJECT, **_attainable("12", "failures 1–2"), **_attainable("", "failures")},
    key=["norm_year", "object"],
    formula="(3.14)",
)
MONTH_COLUMNS = {events: [f"{events}_{month}" for month in range(1, 13)] for events in ("failures12", "incidents")}
MONTHLY_COUNTS = schema(
    "monthly_counts",
    "year that the data reach, and object",
    {
        "year": whole("Calendar year"),
        **OBJECT,
        **{
            name: whole("The count in the month of this number; empty unless all of it was observed", null=True)
            for names in MONTH_COLUMNS.values()
            for name in names
        },
    },
    key=["year", "object"],
)
RATE_INTERVALS = schema(
    "rate_intervals",
    "year or window, object and rate",
    {
        **PERIOD,
        **OBJECT,
        "indicator": text("λ12 or λи", among=("lambda12", "lambda_incidents")),
        "events": whole("Failures 1–2, or incidents"),
        "rate": number("Events per hour up; empty if it was never up", "1/h", null=True),
        "poisson_low": number("Lower end of the exact 90% Poisson interval", "1/h", null=True),
        "poisson_high": number("Its upper end", "1/h", null=True),
        "dispersion": number("Variance over mean of the count; 1 by the Poisson law", ge=1),
        "low": number("Lower end of the 90% interval that allows for the dispersion", "1/h", null=True),
        "high": number("Its upper end", "1/h", null=True),
        "expected_at_norm": number("Events of an object that runs at its allowance; empty with no norm", null=True),
        "dispersion_at_norm": number("The dispersion of such an object", null=True, ge=1),
        "exceeded": flag("The official verdict: the allowance is exceeded", null=True),
        "p_poisson": number("Chance of so many events or more at the norm, by the Poisson law", null=True, le=1),
        "p_value": number("The same, allowing for the dispersion", null=True, le=1),
        "q_value": number("Least false-discovery rate at which it raises an alarm", null=True, le=1),
        "alarm": flag("Exceeded by more than chance explains", null=True),
    },
    key=["period", "object", "indicator"],
    rules=[_ORDERED],
)
REPAIR_INTERVALS = schema(
    "repair_intervals",
    "year or window, object and repair time that has a timed failure",
    {
        **PERIOD,
        **OBJECT,
        "indicator": text("Tв12 or Tв", among=("repair12_h", "repair_h")),
        "repairs": whole("Failures that have an end", ge=1),
        "mean_h": number("Their mean duration", "h"),
        "low_h": number("Lower end of the 90% interval for the true mean", "h"),
        "high_h": number("Its upper end", "h"),
    },
    key=["period", "object", "indicator"],
    rules=[rule("the interval holds the mean", "low_h", lambda t: (t.low_h <= t.mean_h) & (t.mean_h <= t.high_h))],
)
_FROM_REGISTER = {
    "age_years": number("Since its commissioning or last renewal, at the end of the history", "years", null=True),
    "renewed_on": day("Its last overhaul or new equipment, before which no history is its own", null=True),
    "renews_on": day("An overhaul or new equipment after the end of the history", null=True),
    "service_years": number("The part of the year for which it is in service", "years", gt=0, le=1),
}
FORECAST_HISTORY = schema(
    "forecast_history",
    "forecast year and object",
    {
        **_YEAR,
        **OBJECT,
        **_LINE_GROUP,
        **{name: REGISTER[name] for name in ("line_class", "kind", "size")},
        **_FROM_REGISTER,
        "renewed_years": number("The part of service_years that comes after renews_on", "years", le=1),
        "exposure_years": number("Time for which it was observed before that year and since renewed_on", "years"),
        "events_from_year": whole("The first year that is taken from events; a summary table may precede it"),
        "events_from": moment("The moment from which its own events are taken"),
        **{name: SUMS[name] for name in ("failures12", "timed_failures12", "duration12_h", "loss_h")},
        "costed_failures12": whole("Failures 1–2 at a time when delays were being recorded"),
        "set_aside_years": number("Observed time that a renewal has set aside", "years"),
        "set_aside_failures12": whole("Failures 1–2 in that time"),
        "set_aside_costed_failures12": whole("Those of them at a time when delays were being recorded"),
        "set_aside_loss_h": number("Train-hours lost in that time", "train-h"),
        "norm_year": whole("The latest year up to this one in which the object has norms", null=True),
        **_SYNTHETIC,
    },
    key=["year", "object"],
)
_EXPECTED = {
    "expected_failures12": number("Expected failures 1–2 in the part of the year that it is in service", gt=0),
    "failures12_allowed": whole("The allowance of norm_year", "1/year", null=True, ge=1),
    "exceed_probability": number("Chance of more failures than allowed", null=True, le=1),
    "expected_loss_h": number("Expected train-hours; empty with no recorded delay to go by", "train-h", null=True),
    "loss_per_year_h": number("Allowed yearly losses of norm_year", "train-h", null=True),
}
FORECASTS = schema(
    "forecasts",
    "forecast year and object",
    {
        **_YEAR,
        **OBJECT,
        **_LINE_GROUP,
        "peers": text("The objects toward whose mean it is shrunk", among=("group", "class", "all")),
        "peer_mean": number("Their mean failures 1–2, times size_factor and age_factor", "1/year"),
        "size_factor": number("What its size makes of the peers' mean; empty where size is not used", null=True, gt=0),
        "age_factor": number("The same for its age", null=True, gt=0),
        "own_mean": number("Its own mean failures 1–2; empty with no history", "1/year", null=True),
        "recent_mean": number("The same, with recent months weighing more where rates change", "1/year", null=True),
        "own_weight": number("Weight of recent_mean; peer_mean has the rest", le=1),
        "network_factor": number("The network's recent level over its history; it multiplies the forecast", gt=0),
        "yearly_failures12": number("Expected failures 1–2 in a whole year of its present equipment", "1/year", gt=0),
        "dispersion": number("Variance over mean of that count, scaled to earlier forecasts' errors", ge=1),
        **_FROM_REGISTER,
        "low": whole("Lower end of the 90% interval for the year's count"),
        "high": whole("Its upper end"),
        "norm_year": FORECAST_HISTORY.columns["norm_year"],
        **_EXPECTED,
        **_SYNTHETIC,
    },
    key=["year", "object"],
    rules=[_ORDERED],
)
FORECAST_RATES = schema(
    "forecast_rates",
    "forecast year and object",
    {
        **_YEAR,
        **OBJECT,
        **{name: FORECASTS.columns[name] for name in ("peers", "peer_mean", "size_factor", "age_factor", "own_mean")},
        **{name: FORECASTS.columns[name] for name in ("recent_mean", "own_weight", "network_factor")},
        "yearly_failures12": FORECASTS.columns["yearly_failures12"],
        "model_dispersion": number("Variance over mean of that count, by the model alone", ge=1),
        "renewed_failures12": number("Expected failures 1–2 in a whole year, once it is renewed", "1/year", gt=0),
        "renewed_dispersion": number("Variance over mean of that count, by the model alone", ge=1),
        "bursts": number("Dispersion of the network's counts from one month to the next", ge=1),
        "loss_per_failure_h": number("Expected losses of one failure; empty with no delay", "train-h", null=True),
        "renewed_loss_per_failure_h": number("The same once it is renewed: its peers' mean", "train-h", null=True),
    },
    key=["year", "object"],
)
YEAR_END_CHANCES = schema(
    "year_end_chances",
    "object and rate in the year that is still running",
    {
        "year": whole("The running year"),
        **OBJECT,
        "indicator": text("λ12 or λи", among=("lambda12", "lambda_incidents")),
        "actual": number("Failures 1–2, or incidents, so far"),
        "norm": number("The count allowed for the year"),
        "remaining_years": number("The part of the year for which the object will still be in service", le=1),
        "expected_total": number("The count to expect by the end of the year"),
        "exceed_probability": number("Chance of ending the year over the allowance; 1 if it is over already", le=1),
        **_SYNTHETIC,
    },
    key=["year", "object", "indicator"],
)
TRENDS = schema(
    "trends",
    "object with failures 1–2 in the three years before the last forecast year",
    {
        **OBJECT,
        "failures12": whole("Those failures", ge=1),
        "mean_position": number("Their mean place in the observed time: 0 is its start, 1 its end", le=1),
        "dispersion": number("Allowance for bursts", ge=1),
        "laplace_u": number("Laplace's U; positive where failures grow more frequent", ge=None),
        "p_value": number("Chance of so high a U at a steady rate", le=1),
        "q_value": number("Least false-discovery rate at which it raises an alarm; needs 3 failures", null=True, le=1),
        "worsening": flag("The growth is more than chance explains"),
    },
    key=["object"],
)
NORM_BACKTESTS = schema(
    "norm_backtests",
    "complete year with norms from earlier years, and indicator",
    {
        "year": whole("The year that is judged"),
        "indicator": text("The indicator, as in verdicts"),
        "objects": whole("Objects in service all year that have an actual"),
        "objects_met": whole("Those that met the norm"),
        "met_share": number("Their share, against the 0.7 promised (3.14)", null=True, le=1),
        "customary_objects": whole("Objects that also have an actual for the whole year before"),
        "customary_share": number("Share of those that met last year's actual less 25%", null=True, le=1),
        **{
            f"{name}_share": number(f'For a repair time, the share under repair_norm = "{name}"', null=True, le=1)
            for name in REPAIR_RULES
        },
        **_SYNTHETIC,
    },
    key=["year", "indicator"],
)
FORECAST_BACKTESTS = schema(
    "forecast_backtests",
    "complete year that was forecast, and method",
    {
        **_YEAR,
        "method": text("How the failures 1–2 were forecast", among=tuple(FORECAST_METHODS)),
        "objects": whole("Objects compared; the same for every method", ge=1),
        "predicted": number("Failures forecast for them all"),
        "recorded": whole("Failures recorded"),
        "mean_absolute_error": number("Mean absolute error of an object", "1/year"),
        "rms_error": number("Root mean square error of an object", "1/year"),
        "covered_share": number("Share of objects whose count fell in the 90% interval", null=True, le=1),
        **_SYNTHETIC,
    },
    key=["year", "method"],
)
QUEUE_LOSSES = schema(
    "queue_losses",
    "norm year and object observed in its window",
    {
        **NORM_YEAR,
        **OBJECT,
        "recorded_h": number("Train-hours recorded in the window", "train-h"),
        "little_h": number("Those predicted by Little's law; empty where the model gives none", "train-h", null=True),
        "printed_h": number("Those predicted by (3.38)–(3.40) as printed", "train-h", null=True),
    },
    key=["norm_year", "object"],
    formula="(3.32)–(3.40)",
)
QUEUE_CHECKS = schema(
    "queue_checks",
    "norm year and loss formula",
    {
        **NORM_YEAR,
        "loss_formula": text("As the setting names it", among=tuple(LOSS_FORMULAS)),
        **_CORRELATION,
        "left_out": whole("Objects for which the model gives no losses"),
        "predicted_h": number("Train-hours predicted for the objects compared", "train-h"),
        "recorded_h": number("Train-hours recorded for them", "train-h"),
        **_SYNTHETIC,
    },
    key=["norm_year", "loss_formula"],
    formula="(3.43), (3.44)",
)
LINE_CORRELATIONS = schema(
    "line_correlations",
    "norm year and row of table П.3.2",
    {
        **NORM_YEAR,
        "factor": text("What the train-hours are set against", among=tuple(FACTORS)),
        **_CORRELATION,
        **_SYNTHETIC,
    },
    key=["norm_year", "factor"],
    formula="table П.3.2",
)
