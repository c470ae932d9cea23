"""Write `report.xlsx`."""

from pathlib import Path

import pyarrow as pa

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report.parts import Sheet, all_sheets, fetch
from railrel_pipeline.report.views import NORM_YEARS, report_views
from railrel_pipeline.report.words import NORM_STATUSES
from railrel_pipeline.report.xlsx import GREY, Book

HEADING_ROW = 2
"""Counted from 0, under the title and the note."""
A4 = 9


def write_workbook(con: Connection, path: Path) -> None:
    book = Book()
    with report_views(con):
        standing = _standing(con)
        for sheet in all_sheets():
            rows = fetch(con, sheet.query)
            if len(rows) or not sheet.optional:
                _add_list(book, sheet, rows, standing)
    book.save(path)


def _standing(con: Connection) -> str:
    """What every sheet says of the norms and the data."""
    years = con.sql(f"SELECT norm_year, norm_status FROM ({NORM_YEARS}) ORDER BY norm_year").fetchall()
    norms = "; ".join(f"{year} — {tr(*NORM_STATUSES[status])}" for year, status in years) or tr("none", "нет")
    [(synthetic,)] = con.sql(
        "SELECT bool_or(synthetic) FROM (SELECT synthetic FROM input_files UNION SELECT synthetic FROM approved_norms)"
    ).fetchall()
    warning = tr("CONTAINS SYNTHETIC DATA. ", "СОДЕРЖИТ СИНТЕТИЧЕСКИЕ ДАННЫЕ. ") if synthetic else ""
    return warning + tr(f"Norms: {norms}.", f"Нормы: {norms}.")


def _add_list(book: Book, sheet: Sheet, rows: pa.Table, standing: str) -> None:
    page = book.workbook.add_worksheet(tr(*sheet.tab))
    notes = [standing, tr(*sheet.note)]
    if len(rows) > sheet.most_rows:
        english = f"Only the first {sheet.most_rows} of {len(rows)} rows; all are in out/tables."
        notes.insert(0, tr(english, f"Только первые {sheet.most_rows} строк из {len(rows)}; все — в out/tables."))
    elif not len(rows):
        notes.insert(0, tr("There are no rows.", "Строк нет."))
    page.write_string(0, 0, tr(*sheet.title), book.style(bold=True, font_size=14))
    page.write_string(1, 0, " ".join(filter(None, notes)), book.style(font_color=GREY))
    page.set_row(HEADING_ROW, 62)
    book.add_table(page, rows.slice(0, sheet.most_rows), sheet.columns, HEADING_ROW)
    page.freeze_panes(HEADING_ROW + 1, sheet.frozen_columns)
    page.set_landscape()
    page.set_paper(A4)
    page.fit_to_pages(1, 0)
    page.repeat_rows(0, HEADING_ROW)
