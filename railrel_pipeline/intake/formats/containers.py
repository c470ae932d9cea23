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
from railrel_pipeline.intake.formats.encodings import SAMPLE_BYTES, detect_encoding
from railrel_pipeline.intake.formats.grid import BadFile, Sheet

_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_FOREIGN = (b"%PDF", b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b", b"{\\rtf", b"\x89PNG", b"\xff\xd8\xff", b"MIME-Version")
_MARKUP = re.compile(r"\ufeff?\s*<(?:[?!]|[a-z][\w:]*[\s>/])", re.I)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")


def readings(path: Path, settings: SourceSettings) -> Iterator[list[Sheet]]:
    """The file's sheets. A text file is offered once for each delimiter that it may have."""
    with path.open("rb") as file:
        start = file.read(SAMPLE_BYTES)
        size = file.seek(0, 2)
    _within(size, limits.STREAMED_FILE_BYTES)
    if not start.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise BadFile(
            tr("the file is empty; export it again or remove it", "файл пуст; выгрузите его заново или удалите")
        )
    if start.startswith(b"PAR1"):
        from railrel_pipeline.intake.formats.parquet import parquet_sheet

        yield [parquet_sheet(path)]
        return
    if start.startswith(_WORKBOOKS):
        from railrel_pipeline.intake.formats.workbook import workbook_sheets

        _within(size, limits.WHOLE_FILE_BYTES)
        yield workbook_sheets(path)
        return
    encoding = detect_encoding(path, start, settings.encoding)
    opening = start[:4000].decode(encoding, "replace")
    if start.startswith(_FOREIGN) or len(_CONTROLS.findall(opening.rstrip("\0"))) > 0.05 * len(opening) + 2:
        raise BadFile(
            tr(
                "this is not a table; railrel reads CSV, XLSX, XLS, ODS, HTML and Parquet",
                "это не таблица; railrel читает CSV, XLSX, XLS, ODS, HTML и Parquet",
            )
        )
    if _MARKUP.match(opening):
        _within(size, limits.WHOLE_FILE_BYTES)
        yield _markup_sheets(path, opening, encoding, settled=bool(settings.encoding))
        return
    for sheet in DelimitedFile(path, encoding, settings.delimiter or "").sheets():
        yield [sheet]


def _markup_sheets(path: Path, opening: str, encoding: str, *, settled: bool) -> list[Sheet]:
    from railrel_pipeline.intake.formats.markup import html_sheets, xml_sheets

    # A page keeps its declaration when it is saved again in another encoding, so that only chooses among code pages.
    declared = re.search(r"""(?:charset|encoding)\s*=\s*["']?(windows-125\d|iso-8859-\d+|koi8-\w)""", opening, re.I)
    if declared and not settled and encoding in ("cp1251", "cp1252"):
        with suppress(LookupError):
            encoding = codecs.lookup(declared[1]).name
    text = path.read_bytes().decode(encoding, "replace").removeprefix("\ufeff")
    return xml_sheets(text) if re.search(r"<(\w+:)?Workbook\b", opening) else html_sheets(text, encoding)


def _within(size: int, limit: int) -> None:
    if size > limit:
        raise BadFile(
            tr(
                f"the file is larger than {limit // limits.MB} MB, the limit for its format; split it",
                f"файл больше {limit // limits.MB} МБ, предела для этого формата; разделите его",
            )
        )
