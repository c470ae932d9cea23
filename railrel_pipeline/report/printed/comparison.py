"""The form ЦНОТС-ЦШ (figure 4.2) for one period, to sign: the scope as a whole, then its units or its objects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from railrel_pipeline.catalog.indicators import INDICATORS, Indicator
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report import phrases
from railrel_pipeline.report.columns import IN_FORM_ORDER, decimals
from railrel_pipeline.report.decisions import DECISIONS, LEGEND, MARK
from railrel_pipeline.report.figures import Figures
from railrel_pipeline.report.focus import PATH, Focus
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.printed.paper import LANDSCAPE_WIDTH, Cell, Paper, text_width
from railrel_pipeline.report.views import MAIN_PERIOD
from railrel_pipeline.report.xlsx import Book

_NARROWEST_NAME = 21
_PADDING = 0.9
_FIELDS = ("norm", "actual", "percent")


@dataclass
class _Line:
    name: str
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    """Norm, actual and per cent, by indicator."""
    style: dict[str, object] = field(default_factory=dict)


def add_comparison(book: Book, con: Connection, figures: Figures, focus: Focus, marks: Marks) -> None:
    """One sheet, or more if the indicators would not fit across a page."""
    scopes = list(_scope_lines(con, figures, focus))
    objects = _object_lines(con) if focus.scope in ("unit", "section") else []
    widths = {name: _widths(name, [*scopes, *objects]) for name in INDICATORS}
    for number, indicators in enumerate(_pages_across(widths), 1):
        own = [width for indicator in indicators for width in widths[indicator.name]]
        tab = tr("Form ЦНОТС-ЦШ", "Форма ЦНОТС-ЦШ") + (f" ({number})" if number > 1 else "")
        holds = tr("Norm, actual and per cent, to print and sign", "Норма, факт и процент, для печати и подписи")
        paper = Paper(book.add_sheet(tab, holds), book, [LANDSCAPE_WIDTH - sum(own), *own], marks)
        period = phrases.period_name(figures.period)
        paper.title(tr(f"Form ЦНОТС-ЦШ. {focus.title}: {period}", f"Форма ЦНОТС-ЦШ. {focus.title}: {period}"))
        paper.note(f"{phrases.standing(figures.period)} {marks.provenance}")
        paper.warning(" ".join(figures.gaps))
        paper.subtitle(tr(f"Against norms pro-rated to {period}", f"По нормам, приведённым к периоду: {period}"))
        _table(paper, scopes, indicators, of_objects=False)
        if objects:
            paper.subtitle(_objects_title(figures.period))
            _table(paper, objects, indicators, of_objects=True)
            paper.note(phrases.partly_held(figures))
            paper.note(tr(*LEGEND) if figures.period["decisions"] else "")
        paper.note(_legend(indicators))
        paper.signatures(tr("Prepared by", "Составил"), tr("Head", "Руководитель"))


def _objects_title(period: Row) -> str:
    if period["last_month"]:
        return tr("{}: objects against their yearly norms", "{}: объекты и их годовые нормы").format(
            phrases.year_so_far(period)
        )
    if period["kind"] == "window":
        return tr("Objects: yearly means against yearly norms", "Объекты: среднее за год и годовые нормы")
    return tr("Objects against their yearly norms", "Объекты и их годовые нормы")


def _legend(indicators: Sequence[Indicator]) -> str:
    names = "; ".join(f"{indicator.symbol} — {tr(*indicator.words)}" for indicator in indicators)
    signs = tr("✗: the norm is not met. —: {}.", "✗ — норма не выполнена. Прочерк — {}.").format(phrases.verdict(None))
    return f"{names}. {signs}"


def _judged(row: Row, indicator: Indicator, digits: int) -> list[Cell]:
    """Per cents are whole, to save room, unless they would then all read 100."""
    row, digits, percent_digits = phrases.as_shown(row, digits)
    met, norm, percent = row["met"], row["norm"], row["percent"]
    if indicator.as_downtime or not indicator.higher_is_better:
        percent_digits = phrases.digits_of_percent(row, 0)
    whole = row["actual"] is None or row["actual"] == round(row["actual"])
    actual_digits = digits or (0 if whole else phrases.digits_of_verdict(row, 1))
    tone = False if met is False else None
    no_percent = "✗" if met is False else "—"
    return [
        Cell("—" if norm is None else norm, decimals(digits)),
        Cell("—" if row["actual"] is None else row["actual"], decimals(actual_digits), tone),
        Cell(no_percent if percent is None else percent, decimals(percent_digits), tone, marked=True),
    ]


def _scope_lines(con: Connection, figures: Figures, focus: Focus) -> Iterator[_Line]:
    by_scope: dict[int, list[Row]] = {}
    for row in figures.scopes:
        by_scope.setdefault(row["scope_id"], []).append(row)
    [(railways,)] = con.sql("SELECT count(*) FROM report_scopes WHERE scope = 'railway'").fetchall()
    # A single railway would only repeat the network, and sections are for their own unit's form.
    passed_over = {"railway" if railways == 1 else "", "" if focus.scope == "unit" else "section"}
    for scope_id, rows in by_scope.items():
        kind = rows[0]["scope"]
        if scope_id and kind in passed_over:
            continue
        name = rows[0][kind] if kind in PATH else focus.title
        whole = _Line(name or tr("not named", "без названия"))
        if not scope_id or kind == "railway":
            whole.style = {"top": 2}
        for row in rows:
            indicator = INDICATORS[row["indicator"]]
            whole.cells[indicator.name] = _judged(row, indicator, indicator.measure.scope_digits)
        yield whole


def _object_lines(con: Connection) -> list[_Line]:
    lines: dict[str, _Line] = {}
    query = f"FROM {DECISIONS} SEMI JOIN {MAIN_PERIOD} USING (norm_year)"
    decisions = {row["object"]: row for row in fetch_rows(con, query)}
    for row in fetch_rows(con, "FROM main_results ORDER BY object"):
        indicator = INDICATORS[row["indicator"]]
        line = lines.setdefault(row["object"], _Line(row["object"]))
        line.cells[indicator.name] = _judged(row, indicator, indicator.measure.object_digits)
        if decisions.get(row["object"], {}).get(f"{indicator.name}_computed") is not None:
            norm = line.cells[indicator.name][0]
            line.cells[indicator.name][0] = norm._replace(format=f'"{MARK} "{norm.format}')
    return list(lines.values())


def _field_names() -> list[str]:
    return [tr("norm", "норма"), tr("actual", "факт"), "%"]


def _widths(name: str, lines: Sequence[_Line]) -> list[float]:
    def shown(cell: Cell) -> str:
        if cell.value is None or isinstance(cell.value, str):
            return cell.value or ""
        digits = len(cell.format.partition(".")[2])
        signed = (cell.marked and cell.tone is False) or MARK in cell.format
        return f"{cell.value:,.{digits}f}" + (" X" if signed else "")

    columns = zip(_field_names(), *(map(shown, line.cells[name]) for line in lines if name in line.cells), strict=True)
    return [max(4, *map(text_width, texts)) + _PADDING for texts in columns]


def _pages_across(widths: dict[str, list[float]]) -> list[list[Indicator]]:
    def fits(indicators: Sequence[Indicator]) -> bool:
        return sum(sum(widths[indicator.name]) for indicator in indicators) <= LANDSCAPE_WIDTH - _NARROWEST_NAME

    if fits(IN_FORM_ORDER):
        return [IN_FORM_ORDER]
    pages: list[list[Indicator]] = []
    for indicator in sorted(IN_FORM_ORDER, key=lambda indicator: indicator.side):
        if pages and pages[-1][0].side == indicator.side and fits([*pages[-1], indicator]):
            pages[-1].append(indicator)
        else:
            pages.append([indicator])
    return pages


def _heading(indicator: Indicator, *, of_objects: bool) -> str:
    name = phrases.capital(phrases.name_of(indicator, of_objects=of_objects))
    return f"{name}\n{indicator.symbol}, {phrases.measure(indicator, of_objects=of_objects)}"


def _table(paper: Paper, lines: Sequence[_Line], indicators: Sequence[Indicator], *, of_objects: bool) -> None:
    """The headings of a sheet's last table are the ones that repeat on each page."""
    paper.repeat_headings(2)
    groups = [Cell(_heading(indicator, of_objects=of_objects), span=len(_FIELDS)) for indicator in indicators]
    paper.headings([tr("Object", "Объект") if of_objects else tr("Scope", "Подразделение"), *groups])
    paper.headings(["", *_field_names() * len(indicators)])
    for line in lines:
        cells = [cell for one in indicators for cell in line.cells.get(one.name, [Cell()] * len(_FIELDS))]
        paper.cells([Cell(line.name), *cells], **line.style)
