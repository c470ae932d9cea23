"""A year's norms of each object, as the sheet that goes for approval."""

from collections.abc import Iterator

from railrel_pipeline.catalog.indicators import INDICATORS, Indicator
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report.columns import decimals
from railrel_pipeline.report.decisions import LEGEND, MARK
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.gaps import gaps_behind_norms
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.phrases import capital, name_of_norm
from railrel_pipeline.report.printed.norm_review import add_decisions, add_moves_and_hopeless
from railrel_pipeline.report.printed.paper import LANDSCAPE_WIDTH, PORTRAIT_WIDTH, Cell, Paper, unbroken_width
from railrel_pipeline.report.views import NORM_YEARS, holders_by_year, in_natural_order
from railrel_pipeline.report.words import NORM_STATUSES
from railrel_pipeline.report.xlsx import GREY, Book
from railrel_pipeline.schemas.reviews import YEARS_BACK

READS = ("norm_reviews", "norm_moves", "hopeless_norms", "waiting_decisions")
_NUMBER_WIDTH, _GROUP_WIDTH, _NORM_WIDTH, _NARROWEST_NAME = 5, 7.5, 8, 22

Reviews = dict[str, Row]
"""One object's rows of `norm_reviews`, by indicator."""


def add_norms(book: Book, con: Connection, focus: Focus, marks: Marks) -> None:
    """The norms that judge the report's period. A year that has no actuals yet is no period, and has its own.

    A report for a part of a year only lists them: it is sent every month, and they are not approved from it.
    """
    asked = f"""coalesce(
        (SELECT norm_year FROM report_periods WHERE asked), try_cast({quote_text(focus.period)} AS INTEGER)
    )"""
    listed_only = bool(fetch_rows(con, "FROM report_periods WHERE asked AND last_month IS NOT NULL"))
    for year in fetch_rows(con, f"FROM ({NORM_YEARS}) WHERE norm_year = {asked}"):
        number = year["norm_year"]
        paper = _headed_paper(book, year, focus, marks)
        # Approved norms may have come from other exports than today's.
        paper.warning("" if year["norm_status"] == "approved" else " ".join(gaps_behind_norms(con, number)))
        if not listed_only:
            add_moves_and_hopeless(paper, con, number)
        add_decisions(paper, con, number)
        _add_table(paper, con, year, focus, with_past=not listed_only)
        paper.signatures(tr("Prepared by", "Составил"), tr("Approved by", "Утверждаю"))


def _headed_paper(book: Book, year: Row, focus: Focus, marks: Marks) -> Paper:
    number = year["norm_year"]
    others = [_GROUP_WIDTH, *(max(_NORM_WIDTH, unbroken_width(_heading(one))) for one in INDICATORS.values())]
    taken = _NUMBER_WIDTH + sum(others)
    width = PORTRAIT_WIDTH if taken + _NARROWEST_NAME <= PORTRAIT_WIDTH else LANDSCAPE_WIDTH
    widths = [_NUMBER_WIDTH, max(width - taken, _NARROWEST_NAME), *others]
    holds = tr("Each object's norms, to print and approve", "Нормы каждого объекта, для печати и утверждения")
    paper = Paper(book.add_sheet(tr(f"Norms for {number}", f"Нормы на {number} год"), holds), book, widths, marks)
    paper.title(
        tr(f"Reliability norms for {number}. {focus.title}", f"Нормы надёжности на {number} год. {focus.title}")
    )
    paper.note(f"{_standing(year)} {marks.provenance}")
    return paper


def _heading(indicator: Indicator) -> str:
    name = capital(name_of_norm(indicator)).replace(" 1–2", "\n1–2")  # else a line may end at the dash
    return f"{name}\n{indicator.symbol}, {tr(*indicator.measure.of_object)}"


def _objects(year: int) -> str:
    return f"""
        SELECT object, railway, unit, line_group, norm_status
        FROM norms_in_force AS n JOIN {holders_by_year(f"(SELECT {year} AS norm_year)", "norm_year")}
            USING (norm_year, object)
        ORDER BY railway, {in_natural_order("unit")}, object
    """


def _add_table(paper: Paper, con: Connection, year: Row, focus: Focus, *, with_past: bool) -> None:
    number = year["norm_year"]
    reviews: dict[str, Reviews] = {}
    for review in fetch_rows(con, f"FROM norm_reviews WHERE norm_year = {number}"):
        reviews.setdefault(review["object"], {})[review["indicator"]] = review
    paper.subtitle(tr(f"The norms for {number}", f"Нормы на {number} год"))
    paper.repeat_headings(1)
    headings = map(_heading, INDICATORS.values())
    paper.headings([tr("No.", "№"), tr("Object", "Объект"), tr("Line group", "Группа линий"), *headings])
    holder = (focus.railway, focus.unit)
    for place, row in enumerate(fetch_rows(con, _objects(number)), 1):
        if focus.scope in ("network", "railway") and holder != (holder := (row["railway"], row["unit"])):
            paper.cells([Cell(Focus("unit", *holder).title, span=len(paper.widths))], bold=True)
        own, first_row = reviews[row["object"]], paper.row
        mark = " *" if year["norm_status"] == "mixed" and row["norm_status"] != "approved" else ""
        norms = [_norm(own[name], with_past=with_past) for name in INDICATORS]
        paper.cells([Cell(place, "0"), Cell(row["object"] + mark), Cell(row["line_group"]), *norms], bold=with_past)
        for title, values in _past(own, year) if with_past else ():
            paper.cells([Cell(), Cell(f"   {title}"), Cell(), *values], font_color=GREY, top=0, bottom=0)
        paper.keep_together(first_row)
    names = "; ".join(f"{one.symbol} — {tr(*one.words)}" for one in INDICATORS.values())
    yearly = tr("Train-hours and counts are allowances for the year.", "Поездо-часы и числа событий — допуск на год.")
    past = tr(
        "↑, ↓: a move of over 25%. —: not measured, or no failure to take a mean of.",
        "↑, ↓ — изменение более чем на 25%. Прочерк — нет данных либо не было отказов для расчёта среднего.",
    )
    marked = any(
        row["decided"] or (with_past and row["previous_decided"]) for own in reviews.values() for row in own.values()
    )
    paper.note(" ".join(filter(None, [f"{names}. {yearly}", past if with_past else "", tr(*LEGEND) if marked else ""])))
    if any(own["loss_h"]["norm"] == 0 for own in reviews.values()):
        paper.text(
            tr(
                "A dash for train-hours means that there is no norm, as the years observed have no recorded losses. "
                "Check that the delays are loaded.",
                "Прочерк у потерь поездо-часов означает, что нормы нет: за годы наблюдения потерь не записано. "
                "Проверьте, загружены ли задержки.",
            )
        )


def _norm(review: Row, *, with_past: bool) -> Cell:
    if review["norm"] == 0 and not review["decided"]:
        return Cell("—", "0")
    sign = MARK if review["decided"] else ""
    if with_past and review["large_move"]:
        sign += "↑" if review["norm"] > review["previous_norm"] else "↓"
    digits = decimals(INDICATORS[review["indicator"]].measure.object_digits)
    return Cell(review["norm"], f'"{sign} "{digits}' if sign else digits)


def _past(own: Reviews, year: Row) -> Iterator[tuple[str, list[Cell]]]:
    """Last year's norms, and the actuals of the years before; a line that would be empty is left out."""
    number = year["norm_year"]
    titles = {"previous_norm": tr(f"norm for {number - 1}", f"норма на {number - 1} год")}
    for back in reversed(YEARS_BACK):
        partly = any(review[f"whole_{back}"] is False for review in own.values())
        part = tr(", a part of the year", ", часть года") if partly else ""
        titles[f"actual_{back}"] = tr(f"actual {number - back}", f"факт {number - back}") + part
    years = f"{year['first_year']}–{year['last_year']}" if year["first_year"] != year["last_year"] else number - 1
    titles["summary_actual"] = tr(f"yearly mean {years}", f"среднее, {years}")
    for column, title in titles.items():
        if any(review[column] is not None for review in own.values()):
            yield title, [_figure(own[name], column) for name in INDICATORS]


def _figure(review: Row, column: str) -> Cell:
    if (value := review[column]) is None or (column == "previous_norm" and value == 0):
        return Cell("—", "0")
    digits = decimals(INDICATORS[review["indicator"]].measure.object_digits or int(value != round(value)))
    return Cell(value, f'"{MARK} "{digits}' if column == "previous_norm" and review["previous_decided"] else digits)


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
