"""Where the indicators of one object of track or power supply come from."""

from collections.abc import Iterator

import numpy as np

from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue, tidy
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.method import indicators
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.report import standards_words as words
from railrel_pipeline.report.digits import told_apart
from railrel_pipeline.report.words import TERMS
from railrel_pipeline.schemas.standards import CONDITIONS, DURABILITY, INDICATORS, PLANNED, REASONS, UNIT_NAMES
from railrel_pipeline.settings.model import Settings

SOURCES = ("facility_breakdown", "facility_verdicts")
"""All that is read here is one of these or upstream of them."""

# Each formula with the numbers put in. A field is a total or an indicator of the same row.
_WORKING = {
    "work_per_failure": "X0 = X/r = {work}/{failures_in_work}",
    **{f"{phase}_flow_per_work": f"{{{phase}_failures_in_work}}/{{{phase}_work}}" for phase in ("new", "modernised")},
    **{f"{phase}_flow_per_h": f"{{{phase}_failures}}/{{{phase}_up_h}}" for phase in ("new", "modernised")},
    "reliability": "exp(−x/X0) = exp(−{mission_work}/{work_per_failure})",
    "unreliability": "1 − {reliability}",
    "prefailures_per_work": "(А.1) {prefailures_in_work}/{work}",
    "prefailures_per_h": "{prefailures}/{up_h}",
    "mean_downtime_h": "({failure_h} + {maintenance_sum_h} + {planned_repair_sum_h})/"
    "({timed_failures} + {maintenance_count} + {planned_repair_count})",
    "restoration_h": "{failure_h}/{timed_failures}",
    "active_restoration_h": "Tв = ({failure_h} − {waiting_h})/{timed_failures}",
    **{
        name.replace("JOB", job): formula.replace("JOB", job)
        for job in PLANNED
        for name, formula in {
            "work_per_JOB": "{work}/{JOB_count_in_work}",
            "JOB_h": "{JOB_sum_h}/{JOB_count}",
            "JOB_h_per_work": "{JOB_h_in_work}/{work}",
            "JOB_labour_h": "{JOB_labour_sum_h}/{JOB_costed}",
            "JOB_labour_h_per_work": "{JOB_labour_h_in_work}/{work}",
        }.items()
    },
    "functional_check_h": "{check_h}/{checks}",
    "availability": "(А.2) U/(U + r·Tв) = {up_h}/({up_h} + {failures} · {active_restoration_h})",
    "unavailability": "(А.3) 1 − {availability}",
    "operational_availability": "(А.5) {availability} · {reliability}",
    "technical_availability": "(А.6) U/H = {up_h}/{hours}",
    "downtime_coefficient": "(А.7) {failure_downtime_h}/{hours}",
    "work_to_dangerous_failure": "(А.11) 1/{dangerous_per_work}",
    "dangerous_per_work": "(А.10) {dangerous_in_work}/{work}",
    "dangerous_per_h": "{dangerous}/{up_h}",
    "safe_probability": "(А.8) exp(−{dangerous_per_work} · {mission_work})",
    "dangerous_probability": "(А.9) 1 − {safe_probability}",
    "return_to_safe_h": "(А.12) {dangerous_h}/{timed_dangerous}",
}
_PER_KM = ("work_per_failure", "reliability", "prefailures_per_work", "availability", "unavailability")
_EVENTS = {
    "failure": ("failure", "отказ"),
    "prefailure": ("pre-failure", "предотказ"),
    "maintenance": ("maintenance", "обслуживание"),
    "planned_repair": ("repair", "ремонт"),
}
_LEFT_OUT = {
    None: ("yes", "да"),
    "superseded": ("no: a later file has it", "нет: есть в более позднем файле"),
    "identical": ("no: it is repeated", "нет: повтор"),
    "after_as_of": ("no: after the as-of date", "нет: позже даты расчёта"),
    "out_of_service": ("no: the object was not in service", "нет: объект не эксплуатировался"),
    "before_declared_start": ("no: before the declared start", "нет: раньше начала учёта"),
}
_OWN = "object = $object AND year IS NOT DISTINCT FROM $year"


def find(published: Published, asked: str) -> Row | None:
    if "facilities" not in published.manifest.tables:
        return None
    registered = {row["object"]: row for row in published.rows("FROM {facilities}")}
    try:
        return registered[Register(registered, published.rows("FROM {aliases}")).find(tidy(asked))]
    except BadValue:
        return None


def lines(published: Published, settings: Settings, registered: Row, year: int | None) -> Iterator[str]:
    """For one year, or by default for all the time observed."""
    name = registered["object"]
    if doubts := published.doubts(settings, SOURCES):
        yield tr(
            "WARNING: these numbers may not agree with each other or with the settings until the next `railrel run`.",
            "ВНИМАНИЕ: до следующего `railrel run` эти числа могут не сходиться между собой или с параметрами.",
        )
        yield from (*(f"  {doubt}" for doubt in doubts), "")
    facts = (name, tr(*words.FACILITY_KINDS[registered["kind"]]), registered["unit"])
    yield f"{', '.join(filter(None, facts))} (facilities/{_place(registered)})"
    if published.rows("FROM {input_files} WHERE synthetic AND starts_with(source, 'facilit')"):
        yield tr("The figures rest on synthetic data.", "В основе показателей синтетические данные.")
    periods = published.rows("FROM {facility_breakdown_totals} WHERE object = $object AND NOT per_km", object=name)
    totals = next((row for row in periods if row["year"] == year), None)
    if totals is None and year is not None:
        years = ", ".join(map(str, sorted(row["year"] for row in periods if row["year"]))) or "—"
        raise UsageError(
            tr(
                f"{name} was not observed in {year}. Years observed: {years}.",
                f"Объект {name} не наблюдался в {year} году. Годы наблюдения: {years}.",
            )
        )
    if totals is None:
        yield tr("It was not observed in service.", "В эксплуатации он не наблюдался.")
    else:
        yield from _figures(published, registered, totals)
        yield from _verdicts(published, name, year)
    yield from _records(published, name, year)


def _place(row: Row) -> str:
    sheet = f" [{row['sheet']}]" if row["sheet"] else ""
    return f"{row['file']}{sheet}:{row['row']}"


def _figure(value: float | None) -> str:
    """Six significant digits, and more for a value just under 1."""
    if value is None:
        return "0"
    text = f"{value:.0f}" if value >= 1e5 else f"{value:.9g}" if 0.999 < value < 1 else f"{value:.6g}"
    return tr(text, text.replace(".", ","))


def _with_unit(value: float, indicator: str, work_unit: str) -> str:
    unit = INDICATORS[indicator].unit.replace("work", work_unit)
    return f"{_figure(value)} {tr(*words.UNITS[unit])}" if unit else _figure(value)


def _reasons(totals: Row, figures: Row) -> dict[str, str]:
    """Why each indicator is empty. The wide table does not keep this, so the method is asked again."""
    arrays = {name: np.array([value]) for name, value in totals.items() if isinstance(value, int | float)}
    given = figures["mission_work"]
    x = indicators.estimate([given or np.nan], (given is None, "no_work"))
    return {name: found.reason[0] for name, found in indicators.facility_indicators(arrays, x).items()}


def _figures(published: Published, registered: Row, totals: Row) -> Iterator[str]:
    key, work_unit = {"object": registered["object"], "year": totals["year"]}, registered["work_unit"]
    figures, *per_km = published.rows(f"FROM {{facility_breakdown}} WHERE {_OWN} ORDER BY per_km", **key)
    sums = {f"{name}_sum_h": totals[f"{name}_h"] for job in PLANNED for name in (job, f"{job}_labour")}
    numbers = {name: _figure(value) for name, value in (totals | sums | figures).items() if not isinstance(value, str)}
    yield ""
    yield tr(
        "{period}: H = {hours} h observed, U = {up_h} h in working order, work X = {work} {unit}, failures r = "
        "{failures}.",
        "{period}: наблюдение H = {hours} ч, работоспособен U = {up_h} ч, наработка X = {work} {unit}, отказов r = "
        "{failures}.",
    ).format_map(
        numbers | {"period": totals["year"] or tr("All years", "Все годы"), "unit": tr(*UNIT_NAMES[work_unit])}
    )
    reasons = _reasons(totals, figures)
    for name in (name for name in INDICATORS if name not in DURABILITY):
        yield f"  {tr(*words.NAMES[name])}: " + (
            tr(*REASONS[reasons[name]]) if figures[name] is None else _worked(name, figures, numbers)
        )
    query = f"FROM {{facility_values}} WHERE object = $object AND indicator IN {DURABILITY} ORDER BY indicator"
    yield tr("Its kind, by Weibull's law:", "По виду объектов, закон Вейбулла:")
    for row in published.rows(query, object=registered["object"]):
        value = tr(*REASONS[row["reason"]]) if row["reason"] else _with_unit(row["value"], row["indicator"], work_unit)
        yield f"  {tr(*words.NAMES[row['indicator']])}: {value}"
    for row in per_km:
        length = _figure(row["length_km"])
        yield tr(f"For 1 km of its {length} km:", f"На 1 км при длине {length} км:")
        for name in (name for name in _PER_KM if row[name] is not None):
            yield f"  {tr(*words.NAMES[name])}: {_with_unit(row[name], name, work_unit)}"


def _worked(name: str, figures: Row, numbers: dict[str, str]) -> str:
    value = _with_unit(figures[name], name, figures["work_unit"])
    if figures["safety_is_bound"] and INDICATORS[name].track_row.startswith("2:"):
        return tr(
            f"{value} (a 95% bound, as there was no dangerous failure)",
            f"{value} (граница 95 %, так как опасных отказов не было)",
        )
    return f"{_WORKING[name].format_map(numbers)} = {value}" if name in _WORKING else value


def _actual_and_norm(row: Row) -> tuple[str, str]:
    actual, norm = tr(*REASONS[row["reason"]]) if row["reason"] else _figure(row["actual"]), _figure(row["norm"])
    if actual == norm:
        actual, norm = (tr(text, text.replace(".", ",")) for text in told_apart((row["actual"], row["norm"])))
    return actual, f"{tr(*CONDITIONS[row['condition']])} {norm}"


def _verdicts(published: Published, name: str, year: int | None) -> Iterator[str]:
    query = f"FROM {{facility_verdicts}} WHERE {_OWN} ORDER BY per_km, {words.INDICATOR_ORDER}"
    verdicts = {True: ("met", "выполнена"), False: ("NOT MET", "НЕ ВЫПОЛНЕНА"), None: TERMS["not_judged"]}
    rows = [
        (
            tr(*words.NAMES[row["indicator"]]) + (tr(", 1 km", ", на 1 км") if row["per_km"] else ""),
            *_actual_and_norm(row),
            tr(*verdicts[row["met"]]),
            f"facility_norms/{_place(row)}",
        )
        for row in published.rows(query, object=name, year=year)
    ]
    yield ""
    if not rows:
        yield tr("No norm in inbox/facility_norms applies.", "В inbox/facility_norms нет подходящих норм.")
        return
    headings = tr("indicator;actual;norm;verdict;norm from", "показатель;факт;норма;оценка;откуда норма")
    yield from text_table(headings.split(";"), rows, indent="  ")


def _records(published: Published, name: str, year: int | None) -> Iterator[str]:
    """The rows of the user's files, counted or not."""
    work = """
        FROM {facility_work} WHERE object = $object
            AND coalesce($year BETWEEN year(since) AND year(until - INTERVAL 1 SECOND), true)
        ORDER BY since, file, sheet, row
    """
    periods = [
        (
            f"{row['since']:%Y-%m-%d} – {row['until']:%Y-%m-%d}",
            _figure(row["work"]),
            tr(*_LEFT_OUT[row["reason"]]),
            f"facility_work/{_place(row)}",
        )
        for row in published.rows(work, object=name, year=year)
    ]
    events = """
        FROM {facility_events} WHERE object = $object AND coalesce(year(counted_at) = $year, true)
        ORDER BY event, started_at, file, sheet, row
    """
    happened = [
        (
            f"{row['started_at']:%Y-%m-%d %H:%M}",
            tr("dangerous failure", "опасный отказ") if row["dangerous"] else tr(*_EVENTS[row["event"]]),
            *("" if row[hours] is None else _figure(row[hours]) for hours in ("duration_h", "waiting_h")),
            tr(*_LEFT_OUT[row["reason"]]),
            f"{row['source']}/{_place(row)}",
        )
        for row in published.rows(events, object=name, year=year)
    ]
    for headings, rows in (
        (tr("from, until;work;counted;file", "с, до;наработка;учтено;файл"), periods),
        (tr("start;event;hours;waiting;counted;file", "начало;событие;часов;ожидание;учтено;файл"), happened),
    ):
        if rows:
            yield from ("", *text_table(headings.split(";"), rows, indent="  "))
