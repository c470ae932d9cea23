"""Write the workbook: the sheets that are made for print, and the lists of `sheets/`."""

import math
from bisect import bisect
from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import pyarrow as pa
from xlsxwriter.worksheet import Worksheet

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report import figures, phrases, standing, views
from railrel_pipeline.report.columns import PERIODS_OF_OBJECTS
from railrel_pipeline.report.contents import Contents
from railrel_pipeline.report.extract import is_withheld
from railrel_pipeline.report.focus import EVERYTHING, Focus
from railrel_pipeline.report.gaps import all_gaps
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.parts import Sheet, all_sheets, fetch
from railrel_pipeline.report.printed import actions, norms
from railrel_pipeline.report.printed.comparison import add_comparison
from railrel_pipeline.report.printed.paper import FONT_SIZE, LANDSCAPE_WIDTH, set_up_page, text_height
from railrel_pipeline.report.printed.summary import add_summary
from railrel_pipeline.report.words import NORM_STATUSES
from railrel_pipeline.report.xlsx import COLOURS, GREY, MOST_ROWS, Book

HEADING_ROW = 2
"""Counted from 0, under the title and the note."""
_LIST_WIDTH = LANDSCAPE_WIDTH * 1.1
"""A list is in 10 pt, and may shrink to 8 pt to save a page."""


def workbook_reads(scope: str = "network") -> list[str]:
    printed = {*views.READS, *figures.READS, *standing.READS, *actions.READS, *norms.READS}
    return sorted(printed.union(*(sheet.reads for sheet in _sheets(scope))))


def _sheets(scope: str) -> list[Sheet]:
    if scope == "network":
        return all_sheets()
    return [sheet for sheet in all_sheets() if not sheet.network_only and not any(map(is_withheld, sheet.reads))]


def write_workbook(con: Connection, path: Path, marks: Marks, focus: Focus = EVERYTHING) -> None:
    """The contents, the sheets that people read, and then the others. One for a scope and period is not cut."""
    book, sheets = Book(), _sheets(focus.scope)
    with views.report_views(con, focus):
        marks = replace(marks, synthetic=_has_synthetic_data(con))
        contents, lists = Contents(book, marks), _Lists(book, con, focus, marks)
        found = figures.read_figures(con)
        if found and focus.period in (None, found.period["period"]):  # else the year has norms and no actuals yet
            add_summary(book, con, found, focus, marks)
            add_comparison(book, con, found, focus, marks)
        if focus != EVERYTHING:
            norms.add_norms(book, con, focus, marks)
        lists.add(sheet for sheet in sheets if sheet.for_reading)
        for_reading = len(book.contents)
        lists.add(sheet for sheet in sheets if not sheet.for_reading)
        contents.write(_title(focus, found), f"{lists.standing} {marks.provenance}", for_reading)
    book.save(path)


def _title(focus: Focus, found: figures.Figures | None) -> str:
    title = tr(f"Reliability report. {focus.title}", f"Отчёт о надёжности. {focus.title}")
    if found and focus.period == found.period["period"]:
        return f"{title}: {phrases.period_name(found.period)}"
    return f"{title}: {focus.period}" if focus.period else title


def _has_synthetic_data(con: Connection) -> bool:
    query = "FROM (SELECT synthetic FROM input_files UNION SELECT synthetic FROM approved_norms) WHERE synthetic"
    return bool(con.sql(query).fetchall())


class _Lists:
    def __init__(self, book: Book, con: Connection, focus: Focus, marks: Marks) -> None:
        self.book, self.con, self.focus, self.marks = book, con, focus, marks
        self.standing = self._standing()
        self.periods = self._periods()

    def _standing(self) -> str:
        """What every sheet says of the norms and the data."""
        years = self.con.sql(f"SELECT norm_year, norm_status FROM ({views.NORM_YEARS}) ORDER BY norm_year").fetchall()
        norms = "; ".join(f"{year} — {tr(*NORM_STATUSES[status])}" for year, status in years) or tr("none", "нет")
        warning = tr("CONTAINS SYNTHETIC DATA. ", "СОДЕРЖИТ СИНТЕТИЧЕСКИЕ ДАННЫЕ. ") if self.marks.synthetic else ""
        return " ".join([warning + tr(f"Norms: {norms}.", f"Нормы: {norms}."), *all_gaps(self.con)])

    def _periods(self) -> str:
        """What a sheet of objects says when it has no room for some periods."""
        query = f"SELECT period, (SELECT count(*) FROM periods) FROM {PERIODS_OF_OBJECTS} ORDER BY priority"
        rows = self.con.sql(query).fetchall()
        if self.focus.period or not rows or len(rows) == rows[0][1]:
            return ""
        names = ", ".join(name for name, _ in rows)
        return tr(
            f"ONLY {len(rows)} OF {rows[0][1]} PERIODS: {names}. For another, run `railrel report` with --period.",
            f"ТОЛЬКО ЧАСТЬ ПЕРИОДОВ ({len(rows)} из {rows[0][1]}): {names}. "
            "Любой другой даст `railrel report` с --period.",
        )

    def add(self, sheets: Iterable[Sheet]) -> None:
        for sheet in sheets:
            if not (sheet.optional and self._has_nothing_to_list(sheet)):
                self._add(sheet)

    def _has_nothing_to_list(self, sheet: Sheet) -> bool:
        """Far cheaper to learn than by its query, and true of many sheets of a small project."""
        return any(not self.con.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchall() for table in sheet.reads[:1])

    def _add(self, sheet: Sheet) -> None:
        rows = fetch(self.con, sheet.query)
        if sheet.optional and not len(rows):
            return
        shown = [c for c in sheet.columns if not c.hidden_if_empty or rows[c.name].null_count < len(rows)]
        sheet = replace(sheet, columns=shown)
        most_rows = sheet.most_rows if self.focus == EVERYTHING else MOST_ROWS - HEADING_ROW - 1
        page = self.book.add_sheet(tr(*sheet.tab), tr(*sheet.title))
        title = tr(*sheet.title) if self.focus == EVERYTHING else f"{self.focus.title}. {tr(*sheet.title)}"
        colour = {"font_color": COLOURS["false"]["font_color"]} if self.marks.what_if else {}
        page.write_string(0, 0, self.marks.titled(title), self.book.style(bold=True, font_size=14, **colour))
        self._write_note(page, sheet, self._note(sheet, rows, most_rows))
        page.set_row(HEADING_ROW, 66)
        self.book.add_table(page, rows.slice(0, most_rows), sheet.columns, HEADING_ROW)
        page.freeze_panes(HEADING_ROW + 1, sheet.frozen_columns)
        set_up_page(page, self.marks, landscape=True)
        page.fit_to_pages(_pages_across(sheet), 0)
        page.repeat_rows(0, HEADING_ROW)
        page.repeat_columns(0, sheet.frozen_columns - 1)

    def _write_note(self, page: Worksheet, sheet: Sheet, note: str) -> None:
        """It is wrapped within the columns that fit a screen."""
        ends = list(accumulate(column.width + 2 for column in sheet.columns))
        last = max(bisect(ends, LANDSCAPE_WIDTH) - 1, 1)
        style = {"font_color": GREY, "font_size": FONT_SIZE, "text_wrap": True, "valign": "top"}
        page.merge_range(1, 0, 1, last, "", self.book.style(**style))
        page.write_string(1, 0, note, self.book.style(**style))
        page.set_row(1, text_height(note, ends[last]))

    def _note(self, sheet: Sheet, rows: pa.Table, most_rows: int) -> str:
        cut = "" if len(rows) else tr("There are no rows.", "Строк нет.")
        if len(rows) > most_rows:
            cut = tr(
                f"Only the first {most_rows} of {len(rows)} rows; all are in out/tables.",
                f"Только первые {most_rows} строк из {len(rows)}; все строки — в out/tables.",
            )
        periods = self.periods if sheet.by_period else ""
        return " ".join(filter(None, [cut, periods, self.standing, tr(*sheet.note), self.marks.provenance]))


def _pages_across(sheet: Sheet) -> int:
    widths = [column.width + 3 for column in sheet.columns]
    repeated = sum(widths[: sheet.frozen_columns])
    return math.ceil((sum(widths) - repeated) / (_LIST_WIDTH - repeated)) or 1
