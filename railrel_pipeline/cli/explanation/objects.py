"""One object: a screen of summary and, on request, the derivation of its norms and every event."""

from collections.abc import Iterator
from datetime import datetime

from railrel_pipeline.cli.explanation import actions, comparables, corrections, events, verdicts
from railrel_pipeline.cli.explanation.norms_used import NormsUsed
from railrel_pipeline.cli.explanation.text import figures, place, provenance
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.report.focus import PATH
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.views import held_during, with_measured_loss

SOURCES = (
    *(*verdicts.READS, "risks", "norm_drift", "norm_backtests", "tenures", "object_groups"),
    *("failure_fates", "uncounted_incidents", "corrections", "repeats", "causes", *actions.OF_OBJECTS),
    *("written_off", "waiting_decisions", *comparables.READS),
)
"""All that is read here is one of these or upstream of them."""


def lines(
    published: Published, registered: Row, marks: Marks, year: int | None, period_name: str | None, *, whole: bool
) -> Iterator[str]:
    name = registered["object"]
    year, period = _period(published, name, year, period_name)
    yield from _register(published, registered, year, period)
    yield from provenance(marks)
    norms = NormsUsed.read(published, name, year)
    yield from norms.status() if norms else [tr(f"It has no norms for {year}.", f"Норм на {year} год у объекта нет.")]
    if period:
        yield from verdicts.lines(published, name, period)
        yield from corrections.lines(_corrections(published, name, period), whole=whole)
        yield from corrections.written_off(_written_off(published, name, period), whole=whole)
    else:
        yield from ("", tr(f"There are no actuals for {year}.", f"Фактических данных за {year} год нет."))
        yield from verdicts.norms_alone(published, name, year)
    yield from comparables.lines(published, name, year, whole=whole)
    yield from actions.of_object(published, name, whole=whole)
    if whole:
        yield from norms.derivation() if norms else ()
        yield from events.all_events(published, name, period) if period else ()
    else:
        yield from events.summary(published, name, period) if period else ()
        yield tr(
            "--all derives each norm, and lists every event with its file and row.",
            "Вывод каждой нормы и все события с файлом и строкой покажет --all.",
        )


def _period(published: Published, name: str, asked: int | None, period_name: str | None) -> tuple[int, Row | None]:
    """The year, and the period that its norms judge: the year itself or, until it has data, the norms' window."""
    if period_name:
        for period in published.rows("FROM {periods} WHERE period = $period", period=period_name):
            return period["norm_year"] or period["starts_at"].year, period
        return int(period_name), None
    periods = {
        int(row["period"]) if row["kind"] == "year" else row["norm_year"]: row
        for row in published.rows("FROM {periods} WHERE kind IN ('year', 'window') ORDER BY kind")
    }
    query = "SELECT norm_year FROM {norms_in_force} WHERE object = $object"
    normed = {row["norm_year"] for row in published.rows(query, object=name)}
    judged = {year for year in normed & periods.keys() if periods[year]["kind"] == "year"}
    known = normed | periods.keys()
    if not known:
        raise UsageError(tr(f"{name} has neither norms nor actuals.", f"У объекта {name} нет ни норм, ни факта."))
    year = max(judged or normed or known) if asked is None else asked
    if year not in known:
        years = ", ".join(map(str, sorted(known)))
        raise UsageError(
            tr(
                f"{name} has neither norms nor actuals for {year}. Years that have them: {years}.",
                f"У объекта {name} нет ни норм, ни факта за {year} год. Есть годы: {years}.",
            )
        )
    return year, periods.get(year)


def _register(published: Published, registered: Row, year: int, period: Row | None) -> Iterator[str]:
    """Who held it then, and the row of the register from which the year's norms come."""
    name = registered["object"]
    since, until = datetime(year, 1, 1), datetime(year + 1, 1, 1)
    if period and period["kind"] != "window":
        until = period["ends_at"]
    query = f"""
        SELECT *, {held_during("$since", "$until")} AS held FROM {{tenures}} AS t
        WHERE object = $object ORDER BY since NULLS FIRST
    """
    tenures = published.rows(query, object=name, since=since, until=until)
    holders = " → ".join(filter(None, (_holder(tenure) for tenure in tenures if tenure["held"])))
    key = {"object": name, "year": year}
    in_force = published.rows("FROM {object_years} WHERE object = $object AND norm_year = $year", **key)
    row = {**registered, **in_force[0]} if in_force else registered
    yield ", ".join(filter(None, [name, holders])) + f" ({place(row)})"
    if in_force:
        valid = tr(", from {valid_from:%Y-%m-%d}", ", действует с {valid_from:%Y-%m-%d}") if row["valid_from"] else ""
        yield tr(
            f"That row holds for {year}{valid}: "
            "class {line_class}, trains a day: {trains_per_day}, regulation time {regulation_repair_h} h.",
            f"Эта строка взята для {year} года{valid}: "
            "класс {line_class}, поездов в сутки: {trains_per_day}, регламентное время {regulation_repair_h} ч.",
        ).format_map(figures(row))
    if len(tenures) > 1:
        later = (f"{_holder(t) or '—'} " + tr("from", "с") + f" {t['since']:%Y-%m-%d}" for t in tenures[1:])
        yield tr("Held by: ", "Принадлежность: ") + "; ".join([_holder(tenures[0]) or "—", *later]) + "."
    if closed := registered["decommissioned"]:
        yield tr(f"Out of service from {closed:%Y-%m-%d}.", f"Выведен из эксплуатации с {closed:%Y-%m-%d}.")


def _holder(tenure: Row) -> str:
    return ", ".join(filter(None, (tenure[column] for column in reversed(PATH))))


def _corrections(published: Published, name: str, period: Row) -> list[Row]:
    query = f"""
        FROM {{corrections}}
        WHERE $object IN (object, object_before, object_after)
            AND {corrections.WHEN} >= $since AND {corrections.WHEN} < $until
        ORDER BY started_at, file, sheet, row
    """
    if period["origin"] != "events":
        return []
    return published.rows(query, object=name, since=datetime(period["starts_at"].year, 1, 1), until=period["ends_at"])


def _written_off(published: Published, name: str, period: Row) -> list[Row]:
    query = f"""
        FROM {with_measured_loss("{written_off}")}
        WHERE object = $object AND started_at >= $since AND started_at < $until
        ORDER BY loss_h DESC, started_at, failure_id
    """
    if period["origin"] != "events":
        return []
    return published.rows(query, object=name, since=datetime(period["starts_at"].year, 1, 1), until=period["ends_at"])
