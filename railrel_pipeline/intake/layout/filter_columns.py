"""Find the columns that `ours`, `keep` and `skip` name."""

from collections.abc import Iterator
from dataclasses import replace

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.text import shown
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, column_letter
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.vocabulary import heading_key, lettered_index, resolve_key


def with_filters(layout: Layout, above: list[list[str]], finder: HeaderFinder, notes: list[str]) -> Layout:
    """`above` holds the titles and the header. Without its column, `keep` or `ours` would take every row or none, so
    the file is refused."""
    filters = {}
    for part, headings in finder.settings.filters.items():
        for heading in headings:
            if indexes := _columns_headed(finder.source, layout, above, heading):
                filters[heading] = indexes
                notes += _repeated_heading_notes(layout, f"{part}.{heading}", indexes)
                continue
            where, row = f"{part} [sources.{finder.source.name}]", layout.first_row + 1
            known = "; ".join(filter(None, layout.headings[:30]))
            message = tr(
                f"row {row}: no column is headed '{heading}', which railrel.toml names in {where}; there are: {known}",
                f"строка {row}: нет столбца «{heading}», который назван в railrel.toml в {where}; есть: {known}",
            )
            if part != "skip":
                raise BadFile(message)
            notes.append(message)
    return replace(layout, filters=filters)


def _repeated_heading_notes(layout: Layout, rule: str, indexes: tuple[int, ...]) -> Iterator[str]:
    if len(indexes) > 1 and not any(column.indexes == indexes for column in layout.columns.values()):
        letters = [column_letter(index) for index in indexes]
        yield tr(
            f"{rule} in railrel.toml fits the columns {', '.join(letters)}, and looks at the first of them that is "
            f'filled; to choose one, write its letter in place of the heading, such as "@{letters[-1]}"',
            f"правило {rule} в railrel.toml подходит к столбцам {', '.join(letters)} и проверяет первый заполненный "
            f'из них; чтобы выбрать один, напишите вместо заголовка его букву, например "@{letters[-1]}"',
        )


def _columns_headed(source: Source, layout: Layout, above: list[list[str]], heading: str) -> tuple[int, ...]:
    """By the whole heading, else by its cell in a row of the header, else by letter or by the name of the field."""
    key = heading_key(heading)
    for row in (layout.headings, *reversed(above[layout.first_row :])):
        if indexes := tuple(index for index, cell in enumerate(row) if cell and heading_key(shown(cell)) == key):
            spread = (one.indexes for one in layout.columns.values() if one.joined_as == "either")
            return next((own for own in spread if own[0] == indexes[0] and not layout.headings[own[1]]), indexes)
    if (index := lettered_index(heading)) is not None:
        return (index,) if index < layout.width else ()
    found = resolve_key(source, heading)
    return layout.columns[found[0].name].indexes if found and found[0].name in layout.columns else ()
