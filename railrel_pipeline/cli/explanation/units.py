"""How a unit, a railway or a section stands: the workbook's summary, as text."""

from collections.abc import Iterator

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.cli.explanation import actions, corrections
from railrel_pipeline.cli.explanation.text import first, paragraph, provenance, table
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.report import figures, phrases
from railrel_pipeline.report.extract import Extractor
from railrel_pipeline.report.figures import Figures, rows_of
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.views import MAIN_PERIOD, report_views

SOURCES = (*figures.READS, *actions.OF_SCOPES, "corrections", "written_off", "written_off_shares")
_SINCE_NEW_YEAR = f"(SELECT date_trunc('year', starts_at) FROM {MAIN_PERIOD})"
_CHANGES = f"""
    FROM (
        SELECT object, since AS day, 'came' AS what FROM tenures
        UNION ALL SELECT object, until, 'left' FROM tenures
    )
    WHERE day >= {_SINCE_NEW_YEAR} AND day < (SELECT ends_at FROM {MAIN_PERIOD})
    QUALIFY count(*) OVER (PARTITION BY object, day) = 1  -- else it only moved within the scope
    UNION ALL
    SELECT object, decommissioned, 'closed' FROM objects
    WHERE decommissioned >= {_SINCE_NEW_YEAR} AND decommissioned < (SELECT ends_at FROM {MAIN_PERIOD})
    ORDER BY day, object
"""
_CHANGE_WORDS = {
    "came": ("taken over", "принят"),
    "left": ("handed over", "передан"),
    "closed": ("taken out of service", "выведен из эксплуатации"),
}


def lines(published: Published, focus: Focus, marks: Marks, *, whole: bool) -> Iterator[str]:
    with Extractor(published, SOURCES).extract(focus) as con, report_views(con, focus):
        found = figures.read_figures(con)
        if not found or found.period["period"] != focus.period:
            raise UsageError(
                tr(
                    f"{focus.title} has no actuals for this period; `railrel report` gives the form of its norms",
                    f"{focus.title}: фактических данных за этот период нет; форму с нормами даст `railrel report`",
                )
            )
        yield f"{focus.title}: {phrases.period_name(found.period)}"
        yield from (*provenance(marks), phrases.standing(found.period), *found.gaps, "")
        yield from _objects(found, whole)
        yield from _as_a_whole(found)
        yield from _what_broke(found, whole)
        yield from _changes(con, whole)
        yield from actions.of_scope(con, focus.scope, published.manifest.as_of, whole=whole)
        if whole:
            yield from _parts(found)
        else:
            yield tr("--all gives the whole lists.", "Полные списки даст --all.")


def _objects(found: Figures, whole: bool) -> Iterator[str]:
    yield phrases.objects_over(found)
    rows = [(INDICATORS[name].symbol, *phrases.counts(found, name)) for name in INDICATORS if name in found.counts]
    yield from table(["", *phrases.count_headings()], rows)
    yield from (f"  {note}" for note in (phrases.why_not_judged(found), phrases.newly_over(found)) if note)
    worst = [f"  {missed[0]['object']}: {'; '.join(map(phrases.missed_norm, missed))}" for missed in found.worst]
    yield from first(worst, whole=whole)


def _compared(row: Row, digits: int) -> list[str]:
    def shown(name: str, places: int) -> str:
        return "" if row[name] is None else phrases.number(row[name], places)

    def against(prefix: str) -> list[str]:
        mark = " ✗" if row[f"{prefix}met"] is False else ""
        return [shown(f"{prefix}norm", digits), shown(f"{prefix}percent", percent_digits) + mark]

    percent_digits = INDICATORS[row["indicator"]].measure.percent_digits
    why = phrases.verdict(None, row.get("not_judged")) if row["met"] is None else ""
    return [shown("actual", digits), *against(""), *against("pooled_"), why]


def _as_a_whole(found: Figures) -> Iterator[str]:
    yield from ("", phrases.as_a_whole())
    so_far, period = tr("since 1 January", "с начала года"), found.period["period"]
    rows = [
        [so_far, f"{one.symbol}, {tr(*one.measure.of_object)}", *_compared(row, one.measure.object_digits)]
        for name, one in INDICATORS.items()
        if (row := found.so_far.get(name))
    ] + [
        [period, f"{one.symbol}, {tr(*one.measure.of_scope)}", *_compared(row, one.measure.scope_digits)]
        for name, one in INDICATORS.items()
        if (row := found.own.get(name))
    ]
    yield from table(["", "", *phrases.scope_headings(), ""], rows)
    yield from paragraph(phrases.pooled_norm())
    if found.risk:
        yield f"  {phrases.scope_risk(found.risk)}"


def _what_broke(found: Figures, whole: bool) -> Iterator[str]:
    def counted(row: Row) -> str:
        before = row["events_before"]
        earlier = "" if before is None else tr(f" (a year before: {before})", f" (годом ранее: {before})")
        return f"  {phrases.what_broke(row)}: {row['events']}{earlier}"

    if found.what_broke:
        yield from ("", phrases.what_broke_title(found))
        yield from first([counted(row) for row in found.what_broke], whole=whole)
    if found.repeats:
        yield phrases.repeats(found.repeats)


def _changes(con: Connection, whole: bool) -> Iterator[str]:
    if changes := rows_of(con, _CHANGES):
        yield tr("Changes in the register:", "Изменения в реестре:")
        told = [f"  {row['day']:%Y-%m-%d}  {row['object']}: {tr(*_CHANGE_WORDS[row['what']])}" for row in changes]
        yield from first(told, whole=whole)
    query = f"FROM corrections WHERE {corrections.WHEN} >= {_SINCE_NEW_YEAR} ORDER BY started_at, file, sheet, row"
    yield from corrections.lines(rows_of(con, query), whole=whole)
    yield from corrections.written_off_by_scope(con, whole=whole)


def _parts(found: Figures) -> Iterator[str]:
    """The units of a railway, or the sections of a unit."""
    rows = [
        [
            Focus(row["scope"], None, row["unit"], row["section"]).title,
            f"{one.symbol}, {tr(*one.measure.of_scope)}",
            *_compared(row, one.measure.scope_digits),
        ]
        for row in found.scopes
        if row["scope_id"] and (one := INDICATORS[row["indicator"]])
    ]
    if rows:
        yield from ("", tr("Its parts", "Подразделения"), *table(["", "", *phrases.scope_headings(), ""], rows))
