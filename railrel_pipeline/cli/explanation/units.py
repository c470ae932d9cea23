"""How a unit, a railway or a section stands: the meeting's sheet as text, and the figures behind it."""

from collections.abc import Iterator

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.cli.explanation import actions, corrections
from railrel_pipeline.cli.explanation.text import first, paragraph, provenance, table
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Published, Row, fetch_rows
from railrel_pipeline.report import figures, phrases, standing
from railrel_pipeline.report.extract import Extractor
from railrel_pipeline.report.figures import Figures
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.standing import Standing
from railrel_pipeline.report.views import MAIN_PERIOD, report_views

SOURCES = (*figures.READS, *standing.READS, *actions.OF_SCOPES, "corrections", "written_off", "written_off_shares")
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
    with Extractor(published, SOURCES, [focus]).extract(focus) as con, report_views(con, focus):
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
        stands = standing.read_standing(con)
        yield from _standing(stands, found.period, divisions=whole or focus.scope in ("network", "railway"))
        if found.period["kind"] != "window":
            yield from _why(stands)
        yield from _objects(found, whole)
        yield from _as_a_whole(found)
        yield from _what_broke(found, whole)
        yield from _changes(con, whole)
        yield from actions.of_scope(con, focus.scope, published.manifest.as_of, whole=whole)
        if whole:
            yield from _parts(found)
        else:
            yield tr("--all gives the whole lists.", "Полные списки даст --all.")


def _standing(stands: Standing, period: Row, *, divisions: bool) -> Iterator[str]:
    if stands.own:
        yield standing.title(period)
        for headline, grounds in standing.statements(stands.own):
            yield from paragraph(f"{headline}. {grounds}")
        yield ""
    headings = list(map(standing.heading, standing.COLUMNS))
    if divisions and len(stands.parts) > 1:
        rows = [[standing.part_name(row), *standing.cells(row)] for row in stands.parts]
        yield from (standing.heading("units"), *table(["", *headings], rows), "")
    if len(stands.years) > 1:
        rows = [[standing.year_name(row), *standing.cells(row)] for row in stands.years]
        yield from (
            standing.heading("years"),
            *table(["", *headings], rows),
            *paragraph(standing.part_years(stands)),
            "",
        )


def _why(stands: Standing) -> Iterator[str]:
    yield from (standing.heading("why"), *paragraph(" ".join(standing.change_sentences(stands))))
    change = "change_h" if stands.costed else "change"
    for by in ("object", "device"):
        yield from table(list(map(standing.heading, (by, "failures12", change))), standing.change_rows(stands, by))
    yield from (*paragraph(standing.costliest_events(stands)), "")


def _objects(found: Figures, whole: bool) -> Iterator[str]:
    yield phrases.objects_over(found)
    shown = [name for name in INDICATORS if name in found.counts and name not in found.echoes]
    rows = [(phrases.label(INDICATORS[name]), *phrases.counts(found, name)) for name in shown]
    yield from table(["", *phrases.count_headings()], rows)
    for note in (phrases.echoes, phrases.why_not_judged, phrases.newly_over, phrases.used_up):
        yield from paragraph(note(found))
    worst = [f"  {missed[0]['object']}: {'; '.join(map(phrases.missed_norm, missed))}" for missed in found.worst]
    yield from first(worst, whole=whole)


def _compared(row: Row, *, as_amounts: bool = False) -> list[str]:
    """The indicator with its unit, the actual, the norm, the per cent, and why it is not judged."""
    one = INDICATORS[row["indicator"]]
    row, digits, percent_digits = phrases.as_shown(
        row, one.measure.object_digits if as_amounts else one.measure.scope_digits
    )
    actual, norm, percent = (
        "" if row[name] is None else phrases.number(row[name], places)
        for name, places in (("actual", digits), ("norm", digits), ("percent", percent_digits))
    )
    why = phrases.verdict(None, row.get("not_judged")) if row["met"] is None else ""
    name = f"{phrases.label(one, of_objects=as_amounts)}, {phrases.measure(one, of_objects=as_amounts)}"
    return [name, actual, norm, percent + (" ✗" if row["met"] is False else ""), why]


def _as_a_whole(found: Figures) -> Iterator[str]:
    yield from ("", phrases.as_a_whole())
    so_far, period = tr("since 1 January", "с начала года"), found.period["period"]
    shown = [name for name in INDICATORS if name not in found.echoes]
    rows = [[so_far, *_compared(found.so_far[name], as_amounts=True)] for name in shown if name in found.so_far]
    rows += [[period, *_compared(found.own[name])] for name in shown if name in found.own]
    yield from table(["", "", *phrases.scope_headings(), ""], rows)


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
    if changes := fetch_rows(con, _CHANGES):
        yield tr("Changes in the register:", "Изменения в реестре:")
        told = [f"  {row['day']:%Y-%m-%d}  {row['object']}: {tr(*_CHANGE_WORDS[row['what']])}" for row in changes]
        yield from first(told, whole=whole)
    query = f"FROM corrections WHERE {corrections.WHEN} >= {_SINCE_NEW_YEAR} ORDER BY started_at, file, sheet, row"
    yield from corrections.lines(fetch_rows(con, query), whole=whole)
    yield from corrections.written_off_by_scope(con, whole=whole)


def _parts(found: Figures) -> Iterator[str]:
    """The units of a railway, or the sections of a unit."""
    rows = [
        [Focus(row["scope"], None, row["unit"], row["section"]).title, *_compared(row)]
        for row in found.scopes
        if row["scope_id"] and row["indicator"] not in found.echoes
    ]
    if rows:
        yield from ("", tr("Its parts", "Подразделения"), *table(["", "", *phrases.scope_headings(), ""], rows))
