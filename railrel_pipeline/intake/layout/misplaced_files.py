"""Notice a file that has the columns of its folder's source but fits another source better."""

from functools import lru_cache

from railrel_pipeline.catalog.sources import sources_in
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.formats.grid import BadFile
from railrel_pipeline.intake.layout.headings import HeaderFinder


@lru_cache(maxsize=256)
def _better_fit(
    source: Source, headings: tuple[str, ...], unread: tuple[str, ...]
) -> tuple[str, list[str], bool] | None:
    """That source, the headings that only it knows, and whether one of them is a column that it requires."""
    for other in sources_in("inbox"):
        if other is source or other.register != source.register:
            continue
        layout = HeaderFinder(other, SourceSettings()).find([headings])
        if layout and not layout.missing:
            descriptive = {field.name for field in other.fields if field.descriptive}
            own = {
                name: c.heading
                for name, c in layout.columns.items()
                if c.sure and c.heading in unread and not source.field(name) and name not in descriptive
            }
            if len(own) > 1:
                return other.name, list(own.values()), any(f.required and f.name in own for f in other.fields)
    return None


def misplaced_file_notes(source: Source, headings: tuple[str, ...], unread: tuple[str, ...]) -> list[str]:
    if len(unread) < 2 or not source.register or not (fit := _better_fit(source, headings, unread)):
        return []
    name, own, certain = fit
    message = tr(
        f"with the columns {', '.join(own)} it looks like a file for inbox/{name}; move it there or, if it is in its "
        f"place, name any of its columns under [sources.{source.name}.columns] in railrel.toml",
        f"судя по столбцам {', '.join(own)}, это файл для inbox/{name}; перенесите его туда, а если он на своём месте, "
        f"укажите любой его столбец в [sources.{source.name}.columns] в railrel.toml",
    )
    if certain:
        raise BadFile(message)
    return [message]
