"""Tell what a file is from its content, and open it as sheets."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.formats.delimited import DelimitedFile
from railrel_pipeline.intake.formats.encodings import SAMPLE_BYTES, detect_encoding, encoding_of
from railrel_pipeline.intake.formats.grid import BadFile, Sheet, other_form

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_XLS = re.compile(
    rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00..[\x05\x10]\x00|\x09\x08..\x00\x05", re.S
)
"""A compound document, or the first record of a workbook that stands without one."""
_MHTML = re.compile(rb"(?:\xef\xbb\xbf)?\s*((?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}?MIME-Version:)", re.I)
_OTHER_ARCHIVES = (b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b")
_FOREIGN = (b"%PDF", b"{\\rtf", b"\x89PNG", b"\xff\xd8\xff")
_MARKUP = re.compile(r"\ufeff?\s*<(?:[?!]|[a-z][\w:]*[\s>/])", re.I)
_JSON = re.compile(r'\ufeff?\s*(\[\s*[\[{\]"]|\{\s*["}])')
_PAGE = re.compile(r"<(html|body|td|th)[\s>]", re.I)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")
_OPENING_BYTES = 4000
_MOST_CONTROLS = 0.05
"""A larger share of control characters marks a file that is not text."""


def readings(path: Path, settings: SourceSettings) -> Iterator[list[Sheet]]:
    """The file's sheets. A text file is offered once for each delimiter that it may have."""
    with path.open("rb") as file:
        start = file.read(SAMPLE_BYTES)
        _check_size(file.seek(0, 2), limits.STREAMED_FILE_BYTES)
    if not start.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise BadFile(
            tr("the file is empty; export it again or remove it", "файл пуст; выгрузите его заново или удалите")
        )
    if (sheets := _binary_sheets(path, start, settings)) is not None:
        yield sheets
        return
    encoding = detect_encoding(path, start, settings.encoding)
    opening = start[:_OPENING_BYTES].decode(encoding, "replace")
    _refuse_other_kinds(start, opening)
    if _MARKUP.match(opening):
        yield _markup_sheets(_whole(path), opening, encoding, settings)
        return
    for sheet in DelimitedFile(path, encoding, settings.delimiter or "").sheets():
        yield [sheet]


def _binary_sheets(path: Path, start: bytes, settings: SourceSettings) -> list[Sheet] | None:
    """Each reader is imported only when a file needs it."""
    if start.startswith(b"PAR1"):
        from railrel_pipeline.intake.formats.parquet import parquet_sheet

        return [parquet_sheet(path)]
    if start.startswith(_ZIP):
        from railrel_pipeline.intake.formats.workbook import workbook_sheets

        return workbook_sheets(_whole(path))
    if _XLS.match(start):
        from railrel_pipeline.intake.formats.xls import xls_sheets

        return xls_sheets(_whole(path), settings.encoding)
    if found := _MHTML.match(start[:_OPENING_BYTES]):
        from railrel_pipeline.intake.formats.web_pages import html_sheets, mhtml_pages

        pages = mhtml_pages(_whole(path)[found.start(1) :])
        return html_sheets([_decoded(one, encoding_of(one, settings.encoding), settings)[0] for one in pages], "MHTML")
    return None


def _refuse_other_kinds(start: bytes, opening: str) -> None:
    if start.startswith(_OTHER_ARCHIVES):
        raise BadFile(
            tr(
                "this is an archive, and railrel opens only ZIP; unpack it",
                "это архив, а railrel открывает только ZIP; распакуйте его",
            )
        )
    if _JSON.match(opening):
        raise other_form("JSON", "JSON")
    if start.startswith(_FOREIGN) or len(_CONTROLS.findall(opening.rstrip("\0"))) > _MOST_CONTROLS * len(opening) + 2:
        raise BadFile(
            tr(
                "this is not a table in a form that railrel reads; if Excel opens it, save it as XLSX or CSV",
                "это не таблица в известном railrel виде; если Excel её открывает, сохраните её как XLSX или CSV",
            )
        )


def _markup_sheets(content: bytes, opening: str, encoding: str, settings: SourceSettings) -> list[Sheet]:
    from railrel_pipeline.intake.formats.excel_xml import xml_sheets
    from railrel_pipeline.intake.formats.web_pages import html_sheets

    text, encoding = _decoded(content, encoding, settings)
    if re.search(r"<(\w+:)?Workbook\b", opening):
        return xml_sheets(text)
    if not _PAGE.search(text):
        raise other_form("XML", "XML")
    return html_sheets([text], f"HTML, {encoding}")


def _decoded(markup: bytes, encoding: str, settings: SourceSettings) -> tuple[str, str]:
    """The text and its encoding. A page keeps its declaration when it is saved again in another encoding, so the
    declaration only chooses among code pages."""
    declared = re.search(
        rb"""(?:charset|encoding)\s*=\s*["']?(windows-125\d|iso-8859-\d+|koi8-\w)""", markup[:_OPENING_BYTES], re.I
    )
    if declared and not settings.encoding and encoding in ("cp1251", "cp1252"):
        with suppress(LookupError):
            encoding = codecs.lookup(declared[1].decode()).name
    return markup.decode(encoding, "replace").removeprefix("\ufeff"), encoding


def _whole(path: Path) -> bytes:
    _check_size(path.stat().st_size, limits.WHOLE_FILE_BYTES)
    return path.read_bytes()


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise BadFile(
            tr(
                f"the file is larger than {limit // limits.MB} MB, the limit for its format; split it",
                f"файл больше {limit // limits.MB} МБ, предела для этого формата; разделите его",
            )
        )
