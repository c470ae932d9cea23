"""The tuples of track (ГОСТ 33886-2016) and power supply (ГОСТ Р 55444-2013), and their indicators."""

from dataclasses import dataclass

from railrel_pipeline.schemas.base import Column, day, flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import LONGEST_H, PLACE

WORK_UNITS = {
    "track": "mgt",
    "switch": "mgt",
    "contact_line": "mgt",
    "traction_substation": "bn_kwh",
    "transformer_substation": "bn_kwh",
    "lineside_device": "bn_kwh",
    "power_line": "bn_kwh",
}
"""Each kind of facility, and the unit of its work: million gross tonnes or billion kWh."""
LINEAR_KINDS = ("track", "contact_line", "power_line")
"""Those that have figures for 1 km."""
UNIT_NAMES = {
    "mgt": ("million gross t", "млн т брутто"),
    "bn_kwh": ("billion kWh", "млрд кВт·ч"),
    "h": ("h", "ч"),
    "person-h": ("person-h", "чел·ч"),
    "year": ("years", "лет"),
}
FACILITY_LOGS = ("facility_failures", "facility_prefailures", "facility_maintenance")
FACILITY_SOURCES = ("facilities", "facility_work", *FACILITY_LOGS, "facility_norms")
PLANNED = ("maintenance", "planned_repair")


@dataclass(frozen=True)
class Indicator:
    name: str
    track_row: str
    """Table and row of ГОСТ 33886-2016."""
    power_row: str
    """Table and row of ГОСТ Р 55444-2013."""
    unit: str
    """`work` in it stands for the unit of the object's work."""
    en: str
    ru: str


# fmt: off
INDICATORS = {row[0]: Indicator(*row) for row in [
    ("work_per_failure", "1: 1.1", "1: 1.1", "work", "Mean work between failures", "Средняя наработка на отказ"),
    ("new_flow_per_work", "1: 1.2", "1: 1.2", "1/work",
     "Failure flow when new", "Параметр потока отказов вновь введённого объекта"),
    ("new_flow_per_h", "1: 1.2", "1: 1.2", "1/h",
     "Failure flow when new, per hour", "Параметр потока отказов вновь введённого объекта, в час"),
    ("modernised_flow_per_work", "1: 1.3", "1: 1.3", "1/work",
     "Failure flow after modernisation", "Параметр потока отказов после модернизации"),
    ("modernised_flow_per_h", "1: 1.3", "1: 1.3", "1/h",
     "Failure flow after modernisation, per hour", "Параметр потока отказов после модернизации, в час"),
    ("mission_work", "", "", "work", "Given work x", "Заданная наработка x"),
    ("reliability", "1: 1.4", "1: 1.4", "", "Probability of no failure, P(x)", "Вероятность безотказной работы P(x)"),
    ("unreliability", "1: 1.5", "1: 1.5", "", "Probability of failure, Q(x)", "Вероятность отказа Q(x)"),
    ("prefailures_per_work", "1: 1.6", "1: 1.6", "1/work", "Pre-failure rate", "Интенсивность предотказов"),
    ("prefailures_per_h", "1: 1.6", "1: 1.6", "1/h", "Pre-failure rate, per hour", "Интенсивность предотказов, в час"),
    ("mean_downtime_h", "1: 2.1", "1: 2.1", "h", "Mean downtime", "Среднее время простоя"),
    ("restoration_h", "1: 2.2", "1: 2.2", "h", "Mean time to restoration", "Среднее время до восстановления"),
    ("active_restoration_h", "1: 2.2", "1: 2.2", "h",
     "Mean time to restoration, less waiting", "Среднее время до восстановления без ожидания"),
    ("work_per_maintenance", "1: 2.3", "1: 2.3", "work",
     "Mean work between maintenances", "Средняя наработка между техническими обслуживаниями"),
    ("work_per_planned_repair", "1: 2.4", "1: 2.4", "work",
     "Mean work between planned repairs", "Средняя наработка между плановыми ремонтами"),
    ("maintenance_h", "1: 2.5", "1: 2.5", "h",
     "Mean duration of a maintenance", "Средняя продолжительность технического обслуживания"),
    ("planned_repair_h", "1: 2.6", "1: 2.6", "h", "Mean duration of a repair", "Средняя продолжительность ремонта"),
    ("maintenance_total_h", "1: 2.7", "", "h",
     "Mean total duration of maintenance", "Средняя суммарная продолжительность технического обслуживания"),
    ("planned_repair_total_h", "1: 2.8", "", "h",
     "Mean total duration of repairs", "Средняя суммарная продолжительность ремонта"),
    ("maintenance_h_per_work", "1: 2.9", "", "h/work",
     "Specific total duration of maintenance", "Удельная суммарная продолжительность технического обслуживания"),
    ("planned_repair_h_per_work", "1: 2.10", "", "h/work",
     "Specific total duration of repairs", "Удельная суммарная продолжительность ремонта"),
    ("maintenance_labour_h", "1: 2.11", "1: 2.7", "person-h",
     "Mean labour of a maintenance", "Средняя трудоёмкость технического обслуживания"),
    ("planned_repair_labour_h", "1: 2.12", "1: 2.8", "person-h",
     "Mean labour of a repair", "Средняя трудоёмкость ремонта"),
    ("maintenance_labour_total_h", "1: 2.13", "", "person-h",
     "Mean total labour of maintenance", "Средняя суммарная трудоёмкость технического обслуживания"),
    ("planned_repair_labour_total_h", "1: 2.14", "", "person-h",
     "Mean total labour of repairs", "Средняя суммарная трудоёмкость ремонта"),
    ("maintenance_labour_h_per_work", "1: 2.15", "", "person-h/work",
     "Specific total labour of maintenance", "Удельная суммарная трудоёмкость технического обслуживания"),
    ("planned_repair_labour_h_per_work", "1: 2.16", "", "person-h/work",
     "Specific total labour of repairs", "Удельная суммарная трудоёмкость ремонта"),
    ("functional_check_h", "", "1: 2.9", "h",
     "Mean time of the functional check", "Среднее время контроля функционирования"),
    ("mean_life_years", "1: 3.1", "1: 3.1", "year", "Mean service life", "Средний срок службы"),
    ("gamma_life_years", "1: 3.2", "1: 3.2", "year", "γ-per-cent service life", "Гамма-процентный срок службы"),
    ("mean_resource", "1: 3.3", "1: 3.3", "work", "Mean resource", "Средний ресурс"),
    ("gamma_resource", "1: 3.4", "1: 3.4", "work", "γ-per-cent resource", "Гамма-процентный ресурс"),
    ("availability", "1: 4.1", "1: 4.1", "", "Availability", "Коэффициент готовности"),
    ("unavailability", "", "", "", "Unavailability", "Коэффициент неготовности"),
    ("operational_availability", "1: 4.2", "1: 4.2", "",
     "Operational availability", "Коэффициент оперативной готовности"),
    ("technical_availability", "1: 4.3", "1: 4.3", "", "Technical availability", "Коэффициент технической готовности"),
    ("downtime_coefficient", "1: 4.4", "1: 4.4", "", "Downtime coefficient", "Коэффициент простоя"),
    ("work_to_dangerous_failure", "2: 1", "2: 1", "work",
     "Mean work to a dangerous failure", "Средняя наработка до опасного отказа"),
    ("dangerous_per_work", "2: 2", "2: 2", "1/work", "Dangerous failure rate", "Интенсивность опасных отказов"),
    ("dangerous_per_h", "2: 2", "2: 2", "1/h",
     "Dangerous failure rate, per hour", "Интенсивность опасных отказов, в час"),
    ("safe_probability", "2: 3", "2: 3", "", "Probability of safe work", "Вероятность безопасной работы"),
    ("dangerous_probability", "2: 4", "2: 4", "", "Probability of a dangerous failure", "Вероятность опасного отказа"),
    ("return_to_safe_h", "2: 5", "2: 5", "h",
     "Mean time of return to a safe state", "Среднее время возврата к безопасному состоянию"),
]}
# fmt: on
DURABILITY = ("mean_life_years", "gamma_life_years", "mean_resource", "gamma_resource")
SUMMED_OVER_TIME = tuple(f"{name}_{total}" for name in PLANNED for total in ("total_h", "labour_total_h"))
"""These grow with the time observed, so a norm for one is a yearly norm."""
HIGHER_IS_BETTER = (
    *("work_per_failure", "reliability", "work_per_maintenance", "work_per_planned_repair", *DURABILITY),
    *("availability", "operational_availability", "technical_availability"),
    *("work_to_dangerous_failure", "safe_probability"),
)
NORMED = tuple(name for name in INDICATORS if name != "mission_work")
CONDITIONS = {"at_least": ("at least", "не менее"), "at_most": ("at most", "не более")}

REASONS = {
    "not_observed": ("not observed in service", "не наблюдался в эксплуатации"),
    "no_failure_log": ("no export of failures", "нет выгрузки отказов"),
    "no_prefailure_log": ("no export of pre-failures", "нет выгрузки предотказов"),
    "no_maintenance_log": ("no export of maintenance and repairs", "нет выгрузки обслуживания и ремонтов"),
    "no_work": ("no work is recorded", "нет данных о наработке"),
    "outside_work": ("no work is recorded for the time of the events", "нет наработки за время, когда были события"),
    "never_up": ("out of order all the time", "всё время неработоспособен"),
    "never_new": ("not observed before modernisation", "не наблюдался до модернизации"),
    "never_modernised": ("not observed after modernisation", "не наблюдался после модернизации"),
    "no_failures": ("no failures", "отказов не было"),
    "no_end": ("no failure has an end", "ни у одного отказа нет окончания"),
    "no_stops": ("no failures and no planned work", "не было ни отказов, ни плановых работ"),
    "no_checks": ("no time of a check is recorded", "время контроля не указано"),
    "no_planned_work": ("no such work was done", "таких работ не было"),
    "no_labour": ("some work has no labour recorded", "трудоёмкость указана не у всех работ"),
    "few_retired": ("fewer than three retired objects of known age", "списано менее трёх объектов с известным сроком"),
    "few_retired_with_work": (
        "fewer than three retired objects of known lifetime work",
        "списано менее трёх объектов с известной полной наработкой",
    ),
    "same_age": ("all retirements came at the same age", "все списания пришлись на один и тот же срок"),
    "no_flag": ("the exports do not say which failures were dangerous", "в выгрузках нет признака опасного отказа"),
    "no_dangerous_failures": ("no dangerous failures", "опасных отказов не было"),
}
"""Why an indicator is empty, in English and Russian."""

_OBJECT = {"object": text("Facility, as its register spells it")}
_KIND = {"kind": text("Kind of facility", among=tuple(WORK_UNITS))}
_UNIT = {"work_unit": text("mgt: million gross tonnes; bn_kwh: billion kWh", among=("mgt", "bn_kwh"))}
_EVENT = {**PLACE, "id": text("The source system's own number for the record", null=True), **_OBJECT}
_CHECK = {"check_h": number("Time of the functional check that followed", "h", null=True, le=LONGEST_H)}
_REGISTER = {
    **_OBJECT,
    **_KIND,
    "commissioned": day("Day of commissioning", null=True),
    "modernised": day("First day after modernisation", null=True),
    "retired": day("Day of retirement", null=True),
    "prior_work": number("Work from commissioning to its first period in facility_work", "work", null=True, le=1e6),
    "unit": text("The unit that maintains it, such as ПЧ-3 or ЭЧ-2", null=True),
    "length_km": number("Length of a section of track or of a line", "km", null=True),
}
_NORM = {
    "indicator": text("Indicator", among=NORMED),
    "norm": number("The norm, in the unit of the indicator"),
    "condition": text("Which side of the norm meets it; empty for the usual one", null=True, among=tuple(CONDITIONS)),
    "kind": text("The kind that it is for", null=True, among=tuple(WORK_UNITS)),
    "unit": text("The unit that it is for; empty for all", null=True),
    "object": text("The object that it is for; empty for all", null=True),
    "year": whole("The year that it is for; empty for all", null=True, ge=1900, le=2099),
    "per_km": flag("It is a norm for 1 km"),
}
_SHARES = [name for name in NORMED if not INDICATORS[name].unit]

RAW_FACILITIES = schema(
    "raw_facilities",
    "accepted row of a register of track and power supply",
    {**PLACE, **_REGISTER, "work_unit": text("Unit of prior_work", null=True, among=("mgt", "bn_kwh"))},
    rules=[
        rule("modernised after commissioning", "modernised", lambda t: t.modernised > t.commissioned),
        rule("retired after commissioning", "retired", lambda t: t.retired > t.commissioned),
        rule("retired after modernisation", "retired", lambda t: t.retired > t.modernised),
        rule("prior work has its unit", "work_unit", lambda t: t.prior_work.isna() | t.work_unit.notna()),
    ],
)
RAW_FACILITY_WORK = schema(
    "raw_facility_work",
    "accepted row of an export of operating work",
    {
        **PLACE,
        **_OBJECT,
        "first_day": day("First day of the period"),
        "last_day": day("Last day of the period, inclusive"),
        "work": number("Operating work done in the period", "work", le=1e6),
        **_UNIT,
    },
    rules=[rule("a period ends after it starts", "last_day", lambda t: t.last_day >= t.first_day)],
)
RAW_FACILITY_FAILURES = schema(
    "raw_facility_failures",
    "accepted row of an export of track and power failures",
    {
        **_EVENT,
        "started_at": moment("Start"),
        "duration_h": number("From failure to restoration; empty while there is no end", "h", null=True, le=LONGEST_H),
        "waiting_h": number("Part of it spent waiting for a crew or parts (А.2)", "h", null=True, le=LONGEST_H),
        "dangerous": flag("A dangerous failure", null=True),
        **_CHECK,
    },
    rules=[rule("waiting is part of the duration", "waiting_h", lambda t: t.waiting_h <= t.duration_h + 1e-9)],
)
RAW_FACILITY_PREFAILURES = schema(
    "raw_facility_prefailures",
    "accepted row of an export of track and power pre-failures",
    {**_EVENT, "started_at": moment("When it was found"), "description": text("Wording or place", null=True)},
)
RAW_FACILITY_MAINTENANCE = schema(
    "raw_facility_maintenance",
    "accepted row of an export of planned maintenance and repairs",
    {
        **_EVENT,
        "started_at": moment("Start"),
        "duration_h": number("Time out of service", "h", le=LONGEST_H),
        "kind": text("Maintenance or planned repair", among=("maintenance", "repair")),
        "work_type": text("Its type, such as ТО-1 or капитальный", null=True),
        "labour_h": number("Labour", "person-h", null=True, le=1e9),
        **_CHECK,
    },
)
RAW_FACILITY_NORMS = schema(
    "raw_facility_norms",
    "accepted row of a list of norms for track and power supply",
    {**PLACE, **_NORM},
    rules=[
        rule("a norm names its kind or object", "kind", lambda t: t.kind.notna() | t.object.notna()),
        rule("a share is at most 1", "norm", lambda t: ~t.indicator.isin(_SHARES) | (t.norm <= 1)),
    ],
)

FACILITY_NORMS = schema("facility_norms", "norm of track or power supply", {**PLACE, **_NORM}, key=list(PLACE))
FACILITIES = schema(
    "facilities",
    "object of track or power supply",
    {**_REGISTER, "standard": text("ГОСТ 33886 or ГОСТ Р 55444", among=("track", "power")), **_UNIT, **PLACE},
    key=["object"],
)

_SUBJECT = {
    "scope": text("One object, or all objects of a kind", among=("object", "kind")),
    "object": text("The object; empty for a kind", null=True),
}
_SOURCE = {"source": text("Inbox folder", among=FACILITY_SOURCES)}
_REASONS_LEFT_OUT = ("superseded", "identical", "after_as_of", "out_of_service", "before_declared_start")
_LEFT_OUT = {"reason": text("Why the row does not count", null=True, among=_REASONS_LEFT_OUT)}
_PHASE = {**_OBJECT, "phase": text("Before or after modernisation", among=("new", "modernised"))}
_HOURS = {"hours": number("Time observed", "h"), "up_h": number("Part of it in working order", "h")}
_WORK = {"work": number("Operating work", "work")}
_EXPOSURE = {
    "work_h": number("Time for which the work is known", "h"),
    "failure_downtime_h": number("Time that any failure covers", "h"),
}
_PER_PHASE = {
    **_HOURS,
    **_WORK,
    "failures": whole("Failures"),
    "failures_in_work": whole("Failures in periods of known work"),
}
_DANGER = {
    "dangerous": whole("Dangerous failures"),
    "timed_dangerous": whole("Those of them that have an end"),
    "dangerous_h": number("Their summed duration", "h"),
}
_PLANNED_TOTALS = {
    f"{name}_{part}": column
    for name in PLANNED
    for part, column in {
        "count": whole("Jobs done"),
        "count_in_work": whole("Jobs in periods of known work"),
        "costed": whole("Jobs whose labour is recorded"),
        "h": number("Summed duration", "h"),
        "h_in_work": number("Summed duration in periods of known work", "h"),
        "labour_h": number("Summed labour", "person-h"),
        "labour_h_in_work": number("Summed labour in periods of known work", "person-h"),
    }.items()
}
_TOTALS = {
    **{phase + name: column for phase in ("", "new_", "modernised_") for name, column in _PER_PHASE.items()},
    **_EXPOSURE,
    "timed_failures": whole("Failures that have an end"),
    "failure_h": number("Their summed duration", "h"),
    "waiting_h": number("Part of it spent waiting", "h"),
    "unflagged": whole("Failures from files that never fill in the dangerous flag"),
    **_DANGER,
    "dangerous_in_work": whole("Dangerous failures in periods of known work"),
    "prefailures": whole("Pre-failures"),
    "prefailures_in_work": whole("Pre-failures in periods of known work"),
    "checks": whole("Functional checks that were timed"),
    "check_h": number("Their summed time", "h"),
    **_PLANNED_TOTALS,
    **{f"has_{log}_log": flag("The source has a file") for log in ("failure", "prefailure", "maintenance")},
}

FACILITY_START = schema(
    "facility_start",
    "project",
    {
        "declared": moment("The latest `starts` of the three sources of events", null=True),
        "not_before": moment("The later of that and `data_start`", null=True),
    },
)
FACILITY_WORK = schema(
    "facility_work",
    "accepted row of operating work",
    {
        **PLACE,
        **_OBJECT,
        "since": moment("Start of the period, or commissioning if later"),
        "until": moment("End of the period, or retirement if earlier"),
        **_WORK,
        **_LEFT_OUT,
    },
    key=list(PLACE),
)
FACILITY_EVENTS = schema(
    "facility_events",
    "accepted row of a failure, pre-failure or planned work",
    {
        **_SOURCE,
        **PLACE,
        **_OBJECT,
        "event": text("What happened", among=("failure", "prefailure", *PLANNED)),
        "counted_at": moment("Start; for an event on the day of retirement, the last second of service"),
        **{name: RAW_FACILITY_FAILURES.columns[name] for name in ("started_at", "duration_h", "waiting_h", "check_h")},
        **{name: RAW_FACILITY_MAINTENANCE.columns[name] for name in ("work_type", "labour_h")},
        "dangerous": flag("A dangerous failure; empty where its file never fills in the flag", null=True),
        **_LEFT_OUT,
    },
    key=["source", *PLACE],
)
FACILITY_PHASES = schema(
    "facility_phases",
    "object and observed phase",
    {**_PHASE, "since": moment("Start"), "until": moment("End"), "hours": _HOURS["hours"]},
    key=list(_PHASE),
)
FACILITY_EXPOSURE = schema(
    "facility_exposure", "object and observed phase", {**_PHASE, **_HOURS, **_WORK, **_EXPOSURE}, key=list(_PHASE)
)
FACILITY_TOTALS = schema(
    "facility_totals",
    "object or kind",
    {
        **_SUBJECT,
        **_KIND,
        "objects": whole("Objects observed"),
        **_TOTALS,
    },
    key=["kind", "object"],
)
WORK_TYPE_TOTALS = schema(
    "work_type_totals",
    "object or kind, and type of planned work",
    {"object": _SUBJECT["object"], **_KIND, "work_type": text("Type of maintenance or repair"), **_PLANNED_TOTALS},
    key=["kind", "object", "work_type"],
)
FACILITY_AGES = schema(
    "facility_ages",
    "object commissioned before the as-of date",
    {
        **_OBJECT,
        **_KIND,
        "age_years": number("Age at retirement or on the as-of date, in years of 365.25 days", "year", null=True),
        "life_ended": flag("Retired; otherwise its age is censored"),
        "lifetime_work": number("Work since commissioning, where all of it is known", "work", null=True),
        "resource_spent": flag("That work reaches its retirement; otherwise it is censored"),
    },
    key=["object"],
)
FACILITY_ROW_FATES = schema(
    "facility_row_fates",
    "input file of track and power supply, fate and reason",
    {
        **_SOURCE,
        "file": PLACE["file"],
        "fate": text("Where the rows went", among=("counted", "merged", "superseded", "filtered", "rejected")),
        "reason": text("Why the rows do not count", null=True, among=(*_REASONS_LEFT_OUT, "row_filter")),
        "rows": whole("Rows"),
    },
    key=["source", "file", "fate", "reason"],
)
_SIGNALLING = {**_SUBJECT, "kind": text("Kind of object", among=("station", "span"))}
SIGNALLING_DANGER_TOTALS = schema(
    "signalling_danger_totals",
    "signalling object or kind",
    {**_SIGNALLING, **_HOURS, **_DANGER},
    key=["kind", "object"],
)

_VALUE = {
    "indicator": text("Indicator", among=tuple(INDICATORS)),
    "value": number("Its value; empty exactly where there is a reason", null=True),
    "bound": number("Of a safety indicator, the one-sided 95% bound on its unfavourable side", null=True),
    "unit": text("Unit of the value; empty for a probability or coefficient", null=True),
    "basis": text(
        "observed; a one-sided 95% bound; or of_kind, the life or resource estimated for the object's kind",
        null=True,
        among=("observed", "lower_bound", "upper_bound", "of_kind"),
    ),
    "reason": text("Why the data cannot support the indicator", null=True, among=tuple(REASONS)),
}
_EXPLAINED = [rule("either a value or a reason", "reason", lambda t: t.value.isna() == t.reason.notna())]

FACILITY_VALUES = schema(
    "facility_values",
    "object or kind, indicator, and type of planned work",
    {**_SUBJECT, **_KIND, "work_type": text("Type of maintenance or repair; empty for all", null=True), **_VALUE},
    key=["kind", "object", "indicator", "work_type"],
    rules=_EXPLAINED,
    formula="ГОСТ 33886-2016 and ГОСТ Р 55444-2013, tables 1 and 2",
)


def _as_column(indicator: Indicator) -> Column:
    return number(indicator.en, indicator.unit, null=True, le=None if indicator.unit else 1)


FACILITY_INDICATORS = schema(
    "facility_indicators",
    "object or kind",
    {
        **_SUBJECT,
        **_KIND,
        **_UNIT,
        **{name: _as_column(indicator) for name, indicator in INDICATORS.items()},
        "safety_is_bound": flag("There was no dangerous failure, so the safety indicators are one-sided 95% bounds"),
    },
    key=["kind", "object"],
    formula="ГОСТ 33886-2016 and ГОСТ Р 55444-2013, tables 1 and 2",
)
BREAKDOWN_KEY = {
    "scope": text("One object, or all of a kind in a unit or everywhere", among=("object", "unit", "kind")),
    **_KIND,
    "unit": text("The unit that maintains the objects; empty for a whole kind", null=True),
    "object": text("The object; empty for a unit or a kind", null=True),
    "year": whole("The year; empty for all the time observed", null=True),
    "per_km": flag("The figures are those of 1 km; hours and work are then summed over the kilometres"),
}
_SIZE = {"objects": whole("Objects observed"), "length_km": number("Their length, where known", "km", null=True)}
FACILITY_BREAKDOWN_TOTALS = schema(
    "facility_breakdown_totals",
    "object, unit or kind; year or all years; whole or 1 km",
    {**BREAKDOWN_KEY, **_SIZE, **_TOTALS},
    key=list(BREAKDOWN_KEY),
)
FACILITY_BREAKDOWN = schema(
    "facility_breakdown",
    "object, unit or kind; year or all years; whole or 1 km",
    {
        **BREAKDOWN_KEY,
        **_SIZE,
        **_UNIT,
        **{name: _TOTALS[name] for name in ("hours", "work")},
        "failures": whole("Failures; empty with no export of them", null=True),
        "dangerous": whole("Dangerous failures; empty where the exports do not say", null=True),
        **{name: _as_column(indicator) for name, indicator in INDICATORS.items() if name not in DURABILITY},
        "safety_is_bound": FACILITY_INDICATORS.columns["safety_is_bound"],
    },
    key=list(BREAKDOWN_KEY),
    formula="ГОСТ 33886-2016, 4.5",
)
FACILITY_VERDICTS = schema(
    "facility_verdicts",
    "row of facility_breakdown, and indicator that has a norm",
    {
        **BREAKDOWN_KEY,
        "indicator": _NORM["indicator"],
        "actual": number("Its value; empty exactly where there is a reason", null=True),
        "bound": _VALUE["bound"],
        "condition": text("Which side of the norm meets it", among=tuple(CONDITIONS)),
        "norm": _NORM["norm"],
        "value_unit": _VALUE["unit"],
        "met": flag("The norm is met; empty where it cannot be judged", null=True),
        "reason": text("Why there is no actual", null=True, among=tuple(REASONS)),
        **PLACE,
    },
    key=[*BREAKDOWN_KEY, "indicator"],
    rules=[rule("either an actual or a reason", "reason", lambda t: t.actual.isna() == t.reason.notna())],
)
SIGNALLING_SAFETY = schema(
    "signalling_safety",
    "signalling object or kind, and safety indicator",
    {**_SIGNALLING, **_VALUE},
    key=["kind", "object", "indicator"],
    rules=_EXPLAINED,
    formula="ГОСТ 33886-2016, table 2",
)
