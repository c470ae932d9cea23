"""Which columns of a query say what event a row is. They are found as a run finds them."""

from dataclasses import dataclass

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.layout.headings import HeaderFinder

_START = "started_at"


@dataclass(frozen=True)
class Roles:
    readable: bool
    """A run finds all the columns that it needs."""
    start: str | None
    """The start of the event, or its date."""
    object: tuple[str, ...]
    id: str | None
    figures: tuple[str, ...]
    """The columns that bear on a figure."""


@dataclass(frozen=True)
class Reading:
    """How one source is read."""

    source: Source
    settings: SourceSettings

    @property
    def of_events(self) -> bool:
        """Events are history, which a database may purge. A register says only how things stand."""
        return self.source.field(_START) is not None

    def roles(self, headings: list[str]) -> Roles:
        layout = HeaderFinder(self.source, self.settings).find([headings])
        if layout is None:
            return Roles(False, None, (), None, ())
        found = {name: tuple(headings[at] for at in column.indexes) for name, column in layout.columns.items()}
        fields = [field for field in self.source.fields if field.name in found]
        return Roles(
            readable=not layout.missing,
            start=next((found[name][0] for name in ("date", _START) if name in found and self.of_events), None),
            object=found.get("object", ()),
            id=next(iter(found.get("id", ())), None),
            figures=tuple(heading for field in fields if not field.descriptive for heading in found[field.name]),
        )
