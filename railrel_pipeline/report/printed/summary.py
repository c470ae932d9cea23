"""One page for the monthly meeting: the standing, what changed and why, the objects over their norms, and actions."""

from collections.abc import Sequence
from itertools import zip_longest

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report import phrases
from railrel_pipeline.report import standing as said
from railrel_pipeline.report.columns import WHOLE
from railrel_pipeline.report.figures import Figures
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.printed.actions import add_actions
from railrel_pipeline.report.printed.charts import add_charts
from railrel_pipeline.report.printed.paper import Cell, Paper
from railrel_pipeline.report.standing import Standing
from railrel_pipeline.report.xlsx import Book

MOST_UNITS, MOST_OBJECTS, MOST_USED_UP = 8, 6, 4
_ROOM_FOR_OBJECTS = 140
"""In points. Past it no further object is begun, as the page would else shrink to under 8 pt."""
_LONGEST_NAME = 32
_WIDTHS = (16.5, 13, 9, 8.5, 12, 12, 11.5, 11.5)
_TONES = {"met": True, "better": True, "missed": False, "worse": False}


def add_summary(book: Book, con: Connection, figures: Figures, focus: Focus, marks: Marks) -> None:
    standing = said.read_standing(con)
    holds = tr("One page for the monthly meeting", "Одна страница для ежемесячного совещания")
    paper = Paper(book.add_sheet(tr("Summary", "Сводка"), holds), book, _WIDTHS, marks)
    paper.page.fit_to_pages(1, 1)
    paper.title(f"{focus.title}: {phrases.period_name(figures.period)}")
    paper.note(f"{phrases.standing(figures.period)} {marks.provenance}")
    paper.warning(" ".join(figures.gaps))
    if standing.own:
        _statements(paper, standing.own, figures.period)
    if focus.scope in ("network", "railway") and len(standing.parts) > 1:
        _units(paper, standing.parts)
    else:
        add_charts(paper, figures, standing)
    if figures.period["kind"] != "window":
        _change(paper, standing)
    if figures.counts:
        _objects(paper, figures)
    add_actions(paper, con, focus)
    paper.end()


def _right(text: str, tone: bool | None = None) -> Cell:
    return Cell(text, WHOLE, tone)


def _statements(paper: Paper, own: Row, period: Row) -> None:
    paper.subtitle(said.title(period))
    for question, (headline, grounds) in zip(said.QUESTIONS, said.statements(own), strict=True):
        tone = _TONES.get(own[f"{question}_says"])
        paper.cells([Cell(headline, tone=tone, span=2, bold=True), Cell(grounds, span=len(_WIDTHS) - 2)])


def _units(paper: Paper, parts: Sequence[Row]) -> None:
    units = [row for row in parts if row["unit"]]
    over, past, peers = (
        sum(row[f"{question}_says"] in ("missed", "worse") for row in units) for question in said.QUESTIONS
    )
    paper.subtitle(
        tr(
            f"Units: {len(units)}. Over their norm: {over}; worse than their past: {past}; than their peers: {peers}",
            f"Дистанций: {len(units)}. Не выполнили норму: {over}; хуже своего прошлого: {past}; хуже других: {peers}",
        )
    )
    paper.headings([tr("Unit", "Дистанция"), *map(said.heading, said.COLUMNS)])
    for row in units[:MOST_UNITS]:
        norm, past_tone, peers_tone = (_TONES.get(row[f"{question}_says"]) for question in said.QUESTIONS)
        tones = (None, norm, None, None, None, past_tone, peers_tone)
        paper.cells([Cell(said.part_name(row)), *map(_right, said.cells(row), tones)])
    if len(units) > MOST_UNITS:
        paper.note(tr("The worst are first. The sheet Standings has all.", "Худшие — первыми. Все — на листе «Итоги»."))


def _change(paper: Paper, standing: Standing) -> None:
    paper.subtitle(said.heading("why"))
    paper.text(" ".join(said.change_sentences(standing)))
    objects, devices = (said.change_rows(standing, by) for by in ("object", "device"))
    if objects:
        figures = [tr("failures", "отказов"), tr("train-h", "поездо-ч") if standing.costed else said.heading("change")]
        paper.headings([Cell(said.heading("object"), span=2), *figures, Cell(said.heading("device"), span=2), *figures])
    for pair in zip_longest(objects, devices, fillvalue=("", "", "")):
        paper.cells(
            [
                cell
                for name, failures, hours in pair
                for cell in (Cell(phrases.shortened(name, _LONGEST_NAME), span=2), _right(failures), _right(hours))
            ]
        )
    paper.text(said.costliest_events(standing))


def _objects(paper: Paper, figures: Figures) -> None:
    """Those that went over in the period stand first."""
    paper.subtitle(phrases.objects_over(figures))
    worst = sorted(figures.worst, key=lambda missed: not any(row["newly_exceeded"] for row in missed))
    top, shown = paper.height, 0
    for missed in worst[:MOST_OBJECTS]:
        if paper.height - top > _ROOM_FOR_OBJECTS:
            break
        shown += 1
        norms = phrases.capital("; ".join(map(phrases.missed_norm, missed)))
        paper.cells([Cell(missed[0]["object"], span=2), Cell(norms, span=len(_WIDTHS) - 2)])
    more = len(worst) - shown
    others = tr(f"The other {more} are on the sheets that follow.", f"Остальные ({more}) — на других листах.")
    notes = [phrases.newly_over(figures, most=0), others if more > 0 else "", phrases.used_up(figures, MOST_USED_UP)]
    paper.text(" ".join(filter(None, notes)))
    paper.note(
        " ".join(filter(None, [phrases.why_not_judged(figures, gaps_only=True), phrases.partly_held(figures, most=2)]))
    )
