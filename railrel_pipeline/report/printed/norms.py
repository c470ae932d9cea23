"""A year's norms of each object, as the sheet that goes for approval."""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.report.columns import decimals
from railrel_pipeline.report.figures import Row, rows_of
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.gaps import gaps_behind_norms
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.printed.paper import LANDSCAPE_WIDTH, PORTRAIT_WIDTH, Cell, Paper
from railrel_pipeline.report.views import NORM_YEARS, holders_by_year, in_natural_order
from railrel_pipeline.report.words import NORM_STATUSES
from railrel_pipeline.report.xlsx import Book

_NUMBER_WIDTH, _GROUP_WIDTH, _NORM_WIDTH, _NARROWEST_NAME = 5.5, 7.5, 9, 25


def add_norms(book: Book, con: Connection, focus: Focus, marks: Marks) -> None:
    """The norms that judge the report's period. A year that has no actuals yet is no period, and has its own."""
    asked = f"""coalesce(
        (SELECT norm_year FROM report_periods WHERE asked), try_cast({quote_text(focus.period)} AS INTEGER)
    )"""
    for year in rows_of(con, f"FROM ({NORM_YEARS}) WHERE norm_year = {asked}"):
        # Approved norms may have come from other exports than today's.
        gaps = [] if year["norm_status"] == "approved" else gaps_behind_norms(con, year["norm_year"])
        _add_year(book, rows_of(con, _norms(year["norm_year"])), year | {"gaps": gaps}, focus, marks)


def _norms(year: int) -> str:
    norms = ", ".join(f"{indicator.norm} AS {name}" for name, indicator in INDICATORS.items())
    return f"""
        SELECT object, railway, unit, line_group, norm_status, {norms}
        FROM norms_in_force AS n JOIN {holders_by_year(f"(SELECT {year} AS norm_year)", "norm_year")}
            USING (norm_year, object)
        ORDER BY railway, {in_natural_order("unit")}, object
    """


def _add_year(book: Book, rows: list[Row], year: Row, focus: Focus, marks: Marks) -> None:
    number = year["norm_year"]
    others = [_GROUP_WIDTH, *[_NORM_WIDTH] * len(INDICATORS)]
    taken = _NUMBER_WIDTH + sum(others)
    width = PORTRAIT_WIDTH if taken + _NARROWEST_NAME <= PORTRAIT_WIDTH else LANDSCAPE_WIDTH
    widths = [_NUMBER_WIDTH, max(width - taken, _NARROWEST_NAME), *others]
    paper = Paper(book, tr(f"Norms for {number}", f"Нормы на {number} год"), widths, marks)
    paper.title(
        tr(f"Reliability norms for {number}. {focus.title}", f"Нормы надёжности на {number} год. {focus.title}")
    )
    paper.note(f"{_standing(year)} {marks.provenance}")
    paper.warning(" ".join(year["gaps"]))
    paper.gap()
    paper.repeat_headings(1)
    symbols = [f"{one.symbol}, {tr(*one.measure.of_object)}" for one in INDICATORS.values()]
    paper.headings([tr("No.", "№"), tr("Object", "Объект"), tr("Line group", "Группа линий"), *symbols])
    holder = (focus.railway, focus.unit)
    for place, row in enumerate(rows, 1):
        if focus.scope in ("network", "railway") and holder != (holder := (row["railway"], row["unit"])):
            paper.cells([Cell(Focus("unit", *holder).title, span=len(widths))], bold=True)
        mark = " *" if year["norm_status"] == "mixed" and row["norm_status"] != "approved" else ""
        norms = [Cell(row[name], decimals(one.measure.object_digits)) for name, one in INDICATORS.items()]
        paper.cells([Cell(place, "0"), Cell(row["object"] + mark), Cell(row["line_group"]), *norms])
    names = "; ".join(f"{one.symbol} — {tr(*one.words)}" for one in INDICATORS.values())
    yearly = tr("Train-hours and counts are allowances for the year.", "Поездо-часы и числа событий — допуск на год.")
    paper.note(f"{names}. {yearly}")
    if any(row["loss_h"] == 0 for row in rows):
        paper.text(
            tr(
                "По is 0 because the years observed have no recorded losses. Check that the delays are loaded.",
                "Норма По равна 0, так как за годы наблюдения потерь не записано. Проверьте, загружены ли задержки.",
            )
        )
    paper.signatures(tr("Prepared by", "Составил"), tr("Approved by", "Утверждаю"))


def _standing(year: Row) -> str:
    status, first, last = tr(*NORM_STATUSES[year["norm_status"]]), year["first_year"], year["last_year"]
    sentences = [tr(f"The norms are {status}.", f"Нормы {status}.")]
    if year["norm_status"] == "mixed":
        sentences.append(tr("Those marked * are provisional.", "Отмеченные * — предварительные."))
    if year["norm_status"] == "provisional" and last:
        years = f"{first}–{last}" if first != last else last
        sentences.append(tr(f"Years observed: {years}.", f"Годы наблюдения: {years}."))
    if year["synthetic"]:
        sentences.append(tr("SYNTHETIC DATA.", "СИНТЕТИЧЕСКИЕ ДАННЫЕ."))
    return " ".join(sentences)
