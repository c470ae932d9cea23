"""XLSX, XLSB and ODS. Calamine reads the values; each format's own module finds what calamine does not tell."""

import io
import struct
import zipfile
import zlib
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.details import BookDetails
from railrel_pipeline.intake.formats.grid import BadFile, Sheet, check_cells, damaged, protected
from railrel_pipeline.intake.formats.ods import ods_details
from railrel_pipeline.intake.formats.office_package import OfficePackage
from railrel_pipeline.intake.formats.typed_cells import cell_text
from railrel_pipeline.intake.formats.xlsb import xlsb_details
from railrel_pipeline.intake.formats.xlsx import xlsx_details

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error),
    *(EOFError, LookupError, ValueError, OverflowError, NotImplementedError),
)


def workbook_sheets(content: bytes) -> list[Sheet]:
    try:
        content, details = _opened(content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            return [
                _sheet(book, about.name, details, hidden=about.visible != SheetVisibleEnum.Visible)
                for about in book.sheets_metadata
                if about.typ == SheetTypeEnum.WorkSheet
            ]
    except PasswordError:
        raise protected() from None
    except _DAMAGE:
        raise damaged() from None
    except BaseException as error:
        # A panic in calamine arrives as this class, which no module exports.
        if type(error).__name__ == "PanicException":
            raise damaged() from None
        raise


def _sheet(book: CalamineWorkbook, name: str, details: BookDetails, *, hidden: bool) -> Sheet:
    sheet = book.get_sheet_by_name(name)
    check_cells((sheet.total_height + 1) * (sheet.total_width + 1))
    rows = [
        [cell if type(cell) is str else cell_text(cell, details.day_zero) for cell in row]
        for row in sheet.to_python(skip_empty_area=False)
    ]
    if sheet.merged_cell_ranges and name in details.sheets:
        details.sheets[name].merges = [(*first, *last) for first, last in sheet.merged_cell_ranges]
    return details.sheet(name, rows, hidden=hidden)


def _opened(content: bytes) -> tuple[bytes, BookDetails]:
    """The workbook in a form that calamine opens, and its details."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_parts(archive)
        if "content.xml" in archive.namelist():
            return content, ods_details(archive)
        package = OfficePackage(archive)
        details = xlsb_details(package) if package.is_binary else xlsx_details(package)
        return content if package.has_usual_names else package.with_usual_names(), details


def _check_parts(archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        size = limits.UNPACKED_BYTES // limits.MB
        raise BadFile(
            tr(
                f"it unpacks to more than {size} MB; split it or save it as CSV",
                f"в распакованном виде книга больше {size} МБ; разделите её или сохраните как CSV",
            )
        )
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise protected()
    if archive.testzip():
        raise damaged()
