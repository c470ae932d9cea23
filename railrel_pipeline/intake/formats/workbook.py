"""XLSX, XLSB, XLS and ODS. Calamine reads the cells; the package is first searched for what it cannot tell or bear."""

import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Sheet, check_cells, damaged, sheet_of
from railrel_pipeline.intake.formats.typed_cells import cell_text

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')
_NO_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>/]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>([^<]*)'
    rb"|(?![^>]* t=\"str\")[^>/]*>(?:<f[^>]*/>|<f[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)"
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class _Extras:
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    """Cells, by row and column, that calamine gives as empty although they hold an error."""
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)


def workbook_sheets(path: Path) -> list[Sheet]:
    content = path.read_bytes()
    try:
        form, extras = _survey(content) if content.startswith(b"PK") else ("XLS", {})
        if form == "XLS" and "EncryptedPackage".encode("utf-16-le") in content:
            raise _protected()
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            return [
                sheet_of(
                    about.name,
                    _rows(book, about.name, extras.get(about.name, _Extras())),
                    form,
                    hidden=about.visible != SheetVisibleEnum.Visible,
                )
                for about in book.sheets_metadata
                if about.typ == SheetTypeEnum.WorkSheet
            ]
    except PasswordError:
        raise _protected() from None
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        EOFError,
        LookupError,
        ValueError,
        OverflowError,
        NotImplementedError,
    ):
        raise damaged() from None
    except BaseException as error:
        # A panic in calamine arrives as this class, which no module exports.
        if type(error).__name__ == "PanicException":
            raise damaged() from None
        raise


def _rows(book: CalamineWorkbook, name: str, extras: _Extras) -> list[list[str]]:
    sheet = book.get_sheet_by_name(name)
    check_cells((sheet.total_height + 1) * (sheet.total_width + 1))
    rows: list[Any] = [
        list(map(cell_text, row)) if row.count("") < len(row) else row for row in sheet.to_python(skip_empty_area=False)
    ]
    for (row, column), error in extras.errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = error
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or extras.merged:
        if top < len(rows) and left < len(rows[top]):
            for below in rows[top + 1 : bottom + 1]:
                below[left] = rows[top][left]
    return rows


def _protected() -> BadFile:
    return BadFile(
        tr("it is protected by a password; save a copy without one", "файл защищён паролем; сохраните копию без пароля")
    )


def _survey(content: bytes) -> tuple[str, dict[str, _Extras]]:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        names = set(package.namelist())
        if not names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}:
            raise BadFile(
                tr(
                    "this is an archive or a document, not a workbook; unpack it, or save the table from Excel",
                    "это архив или документ, а не книга; распакуйте его или сохраните таблицу из Excel",
                )
            )
        if sum(part.file_size for part in package.infolist()) > limits.UNPACKED_BYTES:
            size = limits.UNPACKED_BYTES // limits.MB
            raise BadFile(
                tr(
                    f"it unpacks to more than {size} MB; split it or save it as CSV",
                    f"в распакованном виде книга больше {size} МБ; разделите её или сохраните как CSV",
                )
            )
        if any(part.flag_bits & 1 for part in package.infolist()):
            raise _protected()
        if package.testzip():
            raise damaged()
        if "content.xml" in names:
            if "META-INF/manifest.xml" in names and b"encryption-data" in package.read("META-INF/manifest.xml"):
                raise _protected()
            return "ODS", _survey_ods(package)
        return ("XLSX", _survey_xlsx(package)) if "xl/workbook.xml" in names else ("XLSB", {})


def _survey_xlsx(package: zipfile.ZipFile) -> dict[str, _Extras]:
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    found = {}
    for sheet in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        part = next((parts.get(value) for key, value in sheet.items() if key.endswith("}id")), None)
        if part not in package.namelist():
            continue
        extras = found[sheet.get("name", "")] = _Extras()
        height = width = 0
        with package.open(str(part)) as xml:
            text = b""
            while more := xml.read(8 * limits.MB):
                text = text[-10_000:] + more
                if cells := _FILLED.findall(text):
                    height = max(height, int(cells[-1][1]))
                    width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                    check_cells(height * width)
                if b' t="e"' in text or b"<f" in text:
                    for letters, row, error in _NO_VALUE.findall(text):
                        extras.errors[int(row) - 1, _column_number(letters) - 1] = error.decode() or "#FORMULA!"
    return found


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _survey_ods(package: zipfile.ZipFile) -> dict[str, _Extras]:
    found, extras = {}, _Extras()
    row = width = 0
    with package.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == f"{_ODS}table":
                found[element.get(f"{_ODS}name", "")] = extras
                extras, row, width = _Extras(), 0, 0
            elif element.tag == f"{_ODS}table-row":
                column, repeats = 0, int(element.get(f"{_ODS}number-rows-repeated", 1))
                for cell in element:
                    if (spanned := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                        extras.merged.append(((row, column), (row + spanned - 1, column)))
                    if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                        extras.errors[row, column] = "".join(cell.itertext())
                    column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                    if len(cell) or any(key.endswith("}value-type") for key in cell.attrib):
                        width = max(width, column)
                        check_cells((row + repeats) * width)
                row += repeats
                element.clear()
    return found
