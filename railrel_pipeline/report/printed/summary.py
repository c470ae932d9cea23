"""One page for the head of a unit: how the year is going, which objects are over their norms, and what broke."""

from railrel_pipeline.catalog.indicators import INDICATORS, Indicator
from railrel_pipeline.core.messages import tr
from railrel_pipeline.report import phrases
from railrel_pipeline.report.columns import WHOLE, decimals
from railrel_pipeline.report.figures import Figures, Row
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.printed.charts import add_charts
from railrel_pipeline.report.printed.paper import PORTRAIT_WIDTH, Cell, Paper
from railrel_pipeline.report.xlsx import Book

MOST_OBJECTS = 7
_FIGURE_WIDTHS = (9.5, 9.5, 11.5, 13.5, 10.5)
_WIDTHS = [PORTRAIT_WIDTH - sum(_FIGURE_WIDTHS), *_FIGURE_WIDTHS]


def add_summary(book: Book, figures: Figures, focus: Focus, marks: Marks) -> None:
    paper = Paper(book, tr("Summary", "Сводка"), _WIDTHS, marks)
    paper.page.fit_to_pages(1, 1)
    paper.title(f"{focus.title}: {phrases.period_name(figures.period)}")
    paper.note(f"{phrases.standing(figures.period)} {marks.provenance}")
    paper.warning(" ".join(figures.gaps))
    if figures.counts:
        _objects(paper, figures)
    _as_a_whole(paper, figures)
    add_charts(paper, figures)
    _worst(paper, figures)
    paper.end()


def _named(indicator: Indicator, measure: tuple[str, str] | None = None) -> Cell:
    return Cell(f"{indicator.symbol}: {tr(*indicator.words)}" + (f", {tr(*measure)}" if measure else ""))


def _count(objects: int | None, tone: bool | None = None) -> Cell:
    return Cell("—" if objects is None else objects, WHOLE, tone)


def _objects(paper: Paper, figures: Figures) -> None:
    paper.subtitle(phrases.objects_over(figures))
    paper.headings(["", *phrases.count_headings()])
    for name, indicator in INDICATORS.items():
        if name in figures.counts:
            judged, over, *others = phrases.counts(figures, name)
            tone = None if over is None else not over
            paper.cells([_named(indicator), _count(judged), _count(over, tone), *map(_count, others)])
    paper.note(phrases.why_not_judged(figures))
    paper.text(phrases.newly_over(figures))
    paper.note(phrases.partly_held(figures, most=2))


def _as_a_whole(paper: Paper, figures: Figures) -> None:
    paper.subtitle(phrases.as_a_whole())
    headings = phrases.scope_headings()
    if figures.so_far:
        paper.headings([phrases.year_so_far(figures.period), *headings])
        for name, indicator in INDICATORS.items():
            if row := figures.so_far.get(name):
                actual_digits = indicator.measure.object_digits
                cells = _compared(row, actual_digits, actual_digits or 1, indicator.measure.percent_digits)
                paper.cells([_named(indicator, indicator.measure.of_object), *cells])
    paper.headings([phrases.capital(phrases.period_name(figures.period)), *headings])
    for name, indicator in INDICATORS.items():
        if row := figures.own.get(name):
            measure = indicator.measure
            cells = _compared(row, measure.scope_digits, measure.scope_digits, measure.percent_digits)
            paper.cells([_named(indicator, measure.of_scope), *cells])
    paper.note(phrases.pooled_norm())
    if figures.risk:
        paper.text(phrases.scope_risk(figures.risk))


def _compared(row: Row, actual_digits: int, norm_digits: int, percent_digits: int) -> list[Cell]:
    def against(prefix: str) -> list[Cell]:
        met, percent = row[f"{prefix}met"], row[f"{prefix}percent"]
        return [
            Cell(row[f"{prefix}norm"], decimals(norm_digits)),
            Cell(percent, decimals(percent_digits), met, marked=True),
        ]

    plain = against("")
    if row["met"] is None:
        plain[-1] = Cell(phrases.verdict(None), WHOLE)
    return [Cell(row["actual"], decimals(actual_digits)), *plain, *against("pooled_")]


def _worst(paper: Paper, figures: Figures) -> None:
    if figures.worst:
        paper.subtitle(
            tr("Objects over a norm, by train-hours lost", "Объекты сверх нормы, по убыванию потерь поездо-часов")
        )
    for missed in figures.worst[:MOST_OBJECTS]:
        norms = "; ".join(map(phrases.missed_norm, missed))
        paper.cells([Cell(missed[0]["object"]), Cell(norms, span=len(_FIGURE_WIDTHS))])
    if (more := len(figures.worst) - MOST_OBJECTS) > 0:
        paper.note(tr(f"The other {more} are on the sheets that follow.", f"Остальные ({more}) — на других листах."))
    if figures.repeats:
        paper.text(phrases.repeats(figures.repeats))
