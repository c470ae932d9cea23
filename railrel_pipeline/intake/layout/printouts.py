"""Text that a database's client prints for people, and that has no columns to read. It is named, and not guessed at:
such output wraps and cuts its values."""

import re
from collections.abc import Iterable

from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import OtherForm, Sheet, other_form
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.layout.headings import HeaderFinder

_RULER_WITH_GAPS = re.compile(r"\s*[-=]{2,}(\s+[-=]+)+\s*")
_GAP = re.compile(r"\s{2,}|[│┃║]")
_RECORD_MARK = re.compile(r"-\[ RECORD \d+ \]|\*+ \d+\. row \*")
_STATEMENT = re.compile(r"\s*(insert\s+into|create\s+table)\s", re.I)
_MOMENT = re.compile(r"\d[-./]\d+[-./]\d+[ T]+\d\d?:\d\d")


def printout(sheet: Sheet, finder: HeaderFinder) -> OtherForm | None:
    """Why a text has no header, if the reason is its form."""
    starts = [row[0] for row in sheet.head if row]
    if any(map(_STATEMENT.match, starts)):
        return other_form("a script of SQL statements", "сценарий из команд SQL")
    if any(map(_RECORD_MARK.match, starts)):
        return other_form(
            "a listing with each value on a line of its own", "список, где каждое значение в своей строке"
        )
    lines = [filled[0] for row in sheet.head if len(filled := list(filter(str.strip, row))) == 1]
    if any(map(_RULER_WITH_GAPS.fullmatch, lines)) or _has_spaced_header(lines, finder):
        advice = tr(
            "In SQL*Plus, use SET MARKUP CSV ON; in SSMS, Save Results As",
            "В SQL*Plus для этого есть SET MARKUP CSV ON, в SSMS — «Сохранить результаты как»",
        )
        form = other_form("text in columns of fixed width", "текст со столбцами фиксированной ширины")
        return OtherForm(f"{form}. {advice}")
    return None


def _has_spaced_header(lines: Iterable[str], finder: HeaderFinder) -> bool:
    rows = [cells for line in lines for cells in (_GAP.split(line.strip()), line.split()) if len(cells) > 2]
    return any((layout := finder.find([row])) and len(layout.columns) > 2 for row in rows)


def refuse_headings_in_each_row(sheet: Sheet, layout: Layout) -> None:
    """Crystal Reports writes the whole page on each line: its title, the headings, one record and the totals."""
    header, *below = [row for row in sheet.head[layout.first_row :] if any(row)]
    read = [index for index in layout.read_indexes if index < len(header)]
    has_values = any(row != header for row in below) or any(map(_MOMENT.search, header))
    if (
        layout.height == 1
        and read
        and has_values
        and all(index < len(row) and row[index] == header[index] for row in below for index in read)
    ):
        raise other_form(
            "a report that repeats its headings in each row, beside the values",
            "отчёт, в каждой строке которого рядом со значениями повторены заголовки",
        )
