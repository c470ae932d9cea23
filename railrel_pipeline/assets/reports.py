"""The page, the workbook and the hand-over files (§4.2–§4.4)."""

from pathlib import Path

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.kept import Kept
from railrel_pipeline.engine.table import report
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.report import handover, views
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.page import page_reads, page_settings, write_page
from railrel_pipeline.report.workbook import workbook_reads, write_workbook


@report("report.html", reads=page_reads(), settings=page_settings())
def report_page(con: Connection, folder: Path, stamp: Provenance, kept: Kept, **settings: object) -> None:
    """All forms as one page that opens offline, in Russian and English.

    ru: Все формы на одной странице, которая открывается без сети, на русском и английском языках.
    """
    write_page(con, folder / "report.html", settings, stamp=stamp, kept=kept)


@report("report.xlsx", reads=workbook_reads())
def report_workbook(con: Connection, folder: Path, stamp: Provenance) -> None:
    """The same tables for Excel, in the project's language.

    ru: Те же таблицы для Excel, на языке проекта.
    """
    write_workbook(con, folder / "report.xlsx", Marks.of(stamp))


@report(*handover.FILES, reads=[*views.READS, *handover.READS])
def handover_files(con: Connection, folder: Path, kept: Kept) -> None:
    """The functional (1.4) and structural (1.3) results as CSV files, for other systems (§4.2).

    ru: Результаты функциональной (1.4) и структурной (1.3) надёжности в файлах CSV для других систем (§4.2).
    """
    handover.write_handover(con, folder, kept)
