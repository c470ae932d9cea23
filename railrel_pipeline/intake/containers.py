"""Tell what a file is from its content, and open it as sheets."""

from collections.abc import Iterator
from pathlib import Path

from railrel_pipeline.intake.delimited import DelimitedFile
from railrel_pipeline.intake.encodings import SAMPLE_BYTES, detect_encoding
from railrel_pipeline.intake.grid import BadFile, Sheet
from railrel_pipeline.messages import tr
from railrel_pipeline.source_settings import SourceSettings


def readings(path: Path, settings: SourceSettings) -> Iterator[list[Sheet]]:
    """The file's sheets. A text file is offered once for each delimiter that it may have."""
    with path.open("rb") as file:
        start = file.read(SAMPLE_BYTES)
    if not start.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise BadFile(
            tr("the file is empty; export it again or remove it", "файл пуст; выгрузите его заново или удалите")
        )
    encoding = settings.encoding or detect_encoding(path, start)
    for sheet in DelimitedFile(path, encoding, settings.delimiter or "").sheets():
        yield [sheet]
