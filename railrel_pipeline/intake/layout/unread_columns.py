"""Warnings of columns that are not read although they look as if they matter."""

import re
from collections.abc import Iterator

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.text import stems
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import column_letter
from railrel_pipeline.intake.layout.columns import Column, Layout
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.sample import NUMBER, TIME, Sample
from railrel_pipeline.intake.layout.vocabulary import bare_unit, keys_of, resembles, stated_unit

_NUMBERING = re.compile(r"№|#|\b(номер|код|поезд|год|id|no|number|code|train|year)\b", re.I)
_OF_CHANGE = re.compile(
    r"\b(действ|измен|перев[ое]д|начал|начин|оконч|выв[ое]д|выбы|закры|ликвид|исключ|спис[аы]|демонт"
    r"|valid|effective|chang|clos|since|until)|^(дата|date|с|с даты|по|до|from|to)$",
    re.I,
)
_DATE = re.compile(r"(\d\d?[./]\d\d?[./]\d\d|\d{4}-\d\d-\d\d).*")


def unread_column_notes(finder: HeaderFinder, layout: Layout, sample: Sample) -> Iterator[str]:
    read = layout.read_indexes
    unread = {
        index: heading
        for index, heading in enumerate(layout.headings)
        if index not in read and not finder.is_unread(heading, index)
    }
    changes = _dates_of_change(finder, sample, unread)
    yield from (_change_not_read(finder.source, unread[index]) for index in changes)
    yield from _like_a_field(finder, layout, sample, {at: own for at, own in unread.items() if at not in changes})
    # The settings chose another column for the same thing in the same unit.
    passed_over = {
        column.index
        for name, column in layout.runners_up
        if layout.columns[name].mapping and layout.columns[name].unit == column.unit
    }
    unexplained = {index: heading for index, heading in unread.items() if index not in passed_over}
    for name, column in layout.columns.items():
        field = finder.source.field(name)
        if field and field.kind == "duration":
            yield from _numbers_beside(finder, column, sample, unexplained)
    for name, column in layout.runners_up:
        field, taken = finder.source.field(name), layout.columns[name]
        if field and not field.descriptive and column.sure and not taken.mapping and column.index in unread:
            yield tr(
                f"the columns '{taken.heading}' and '{column.heading}' both fit {name}, and only the first is read; "
                f"choose one under [sources.{finder.source.name}.columns] in railrel.toml",
                f"столбцы «{taken.heading}» и «{column.heading}» оба подходят для {name}, а читается только первый; "
                f"выберите нужный в [sources.{finder.source.name}.columns] в railrel.toml",
            )


def _dates_of_change(finder: HeaderFinder, sample: Sample, unread: dict[int, str]) -> list[int]:
    """The columns of a dated register that seem to say when a row starts or stops to hold."""
    if not finder.source.registers or not finder.source.field("valid_from"):
        return []
    if finder.dropped & {"valid_from", "decommissioned"}:
        return []
    return [
        index
        for index, heading in unread.items()
        if _OF_CHANGE.search(heading) and sample.holds(index, _DATE.fullmatch)
    ]


def _change_not_read(source: Source, heading: str) -> str:
    table = f"[sources.{source.name}]"
    return tr(
        f"the dates in the column '{heading}' are not read; if a row holds from that day, head the column valid_from; "
        f"if the object is out of service from that day, head it decommissioned; otherwise list its heading under "
        f"unread in {table} in railrel.toml",
        f"даты в столбце «{heading}» не прочитаны; если с этого дня действует строка, назовите столбец «Действует с»; "
        f"если с этого дня объект закрыт — «Выведен из эксплуатации»; иначе укажите его заголовок в unread в разделе "
        f"{table} в railrel.toml",
    )


def _like_a_field(finder: HeaderFinder, layout: Layout, sample: Sample, unread: dict[int, str]) -> Iterator[str]:
    source = finder.source
    settled = {*layout.columns, *finder.constants, *finder.dropped}
    settled |= {one.name for one in source.fields if one.descriptive}
    for one in source.fields:
        if one.part_of and settled & {one.name, one.part_of}:
            settled |= {one.name, one.part_of}
    dates = _dates_without_time_column(finder, layout)
    for index, heading in unread.items():
        likely = resembles(source, heading) - settled if heading else set()
        likely |= {name for name, column in dates.items() if _is_time_of(column, index, heading, sample)}
        for name in sorted(likely):
            title, keys = heading or f"@{column_letter(index)}", keys_of(source, name)
            yield tr(
                f"the column '{title}' is not read; if it is {keys}, say so under [sources.{source.name}.columns] "
                f'in railrel.toml, and if not, write {name} = "" there',
                f"столбец «{title}» не прочитан; если это {keys}, укажите его в [sources.{source.name}.columns] "
                f'в railrel.toml, а если нет, напишите там {name} = ""',
            )


def _dates_without_time_column(finder: HeaderFinder, layout: Layout) -> dict[str, Column]:
    """The columns of the start and the end, each under the name of the time field that has no column."""
    found = {}
    for time, names in (("time", ("date", "started_at")), ("end_time", ("end_date", "ended_at"))):
        column = next((layout.columns[name] for name in names if name in layout.columns), None)
        if column and not column.others and time not in {*layout.columns, *finder.constants, *finder.dropped}:
            found[time] = column
    return found


def _is_time_of(dates: Column, index: int, heading: str, sample: Sample) -> bool:
    """Whether a column may hold the time of day that the dates lack."""
    if not (sample.holds(index, TIME.fullmatch) or (bare_unit(heading) == "h" and index == dates.index + 1)):
        return False
    cells = sample.cells(dates.index)
    return any(cells) and not any(":" in cell for cell in cells)


def _may_be_part(source: Source, column: Column, index: int, heading: str) -> bool:
    if bare_unit(heading) in ("h", "min", "s"):
        return True
    if index not in (min(column.indexes) - 1, max(column.indexes) + 1):
        return False
    if not heading:
        return index > 0
    # A summary table has its derived columns beside the durations.
    if source.dated_by_title:
        return False
    if stated_unit(heading) or stems(heading) >= stems(column.heading.split()[0]):
        return True
    return index > column.index and not _NUMBERING.search(heading)


def _numbers_beside(finder: HeaderFinder, column: Column, sample: Sample, unread: dict[int, str]) -> Iterator[str]:
    """Such a column may hold the hours or the minutes of the duration."""
    for index, heading in unread.items():
        if not _may_be_part(finder.source, column, index, heading) or not sample.holds(index, NUMBER.fullmatch):
            continue
        title, table = heading or f"@{column_letter(index)}", f"[sources.{finder.source.name}]"
        yield tr(
            f"the column '{title}' holds numbers beside '{column.heading}' and is not read; if it is a part of that "
            f"duration, head it with its unit alone, such as min, and if not, list its heading under unread in {table} "
            "in railrel.toml",
            f"столбец «{title}» с числами рядом со столбцом «{column.heading}» не прочитан; если это часть той же "
            "продолжительности, оставьте в его заголовке одну единицу, например «мин», а если нет, укажите его "
            f"заголовок в unread в разделе {table} в railrel.toml",
        )
