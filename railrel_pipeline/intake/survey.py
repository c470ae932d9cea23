"""Read a project's inputs as a run would, but without the warehouse. `check` and `names` are built on this."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import pyarrow as pa

from railrel_pipeline.catalog.sources import all_sources, sources_in
from railrel_pipeline.catalog.sources.reference import ALIASES
from railrel_pipeline.catalog.spec import PLACE_COLUMNS, Source
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import is_blank, is_error, tidy
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.folders import inbox_files
from railrel_pipeline.intake.formats.archives import InputFile
from railrel_pipeline.intake.reader import Reader
from railrel_pipeline.intake.reference import reference_rows
from railrel_pipeline.intake.rows.convert import cannot_count

Row = dict[str, Any]


class Survey:
    def __init__(self, project: Project, sources: Mapping[str, SourceSettings], timezone: str) -> None:
        self.project, self.sources, self.timezone = project, sources, timezone
        self.reader = cache(self._reader)
        self.aliases = cache(self._aliases)
        self._registered_by = cache(self._rows_of_register)

    def settings(self, source: Source) -> SourceSettings:
        return self.sources.get(source.name, SourceSettings())

    def files(self, source: Source) -> dict[str, InputFile]:
        return inbox_files(self.project, source, self.settings(source))

    def registered(self, source: Source) -> list[Row]:
        """The source, place, object and holder of each row of the first of this source's registers that has any."""
        return next(filter(None, map(self._registered_by, source.register)), [])

    def register(self, source: Source) -> Register | None:
        rows = self.registered(source)
        return Register([row["object"] for row in rows], self.aliases()) if rows else None

    def spellings(self) -> Iterator[tuple[str, str, Counter[str]]]:
        """For each file of a source that needs a register: the source, the file, and the rows of each name as it is
        written. Rows that are filtered, or that could not count, are left out."""
        for source in sources_in("inbox"):
            if not source.register:
                continue
            reader = Reader(source, self.settings(source), None, self.timezone)
            for name, file in self.files(source).items():
                found: Counter[str] = Counter()
                for rows in reader.read([(name, file)]):
                    columns = {column: rows[column].combine_chunks() for column in source.counts_only}
                    objects = rows["object"].filter(~cannot_count(source, columns, len(rows)))
                    counts = objects.cast(pa.string()).value_counts().to_pylist()
                    found.update({one["values"]: one["counts"] for one in counts})
                rejected = reader.reports.pop(name).rejected.to_pylist()
                cells = (tidy(row["value"] or "") for row in rejected if row["column"] == "object")
                found.update(cell for cell in cells if not is_blank(cell) and not is_error(cell))
                yield source.name, name, found

    def _reader(self, source: Source) -> Reader:
        return Reader(source, self.settings(source), self.register(source), self.timezone)

    def _aliases(self) -> list[Row]:
        return reference_rows(self.project, ALIASES, self.settings(ALIASES), self.timezone).to_pylist()

    def _rows_of_register(self, name: str) -> list[Row]:
        """A file that cannot be read is passed over here; `check` reports it in its own turn."""
        source, rows = all_sources()[name], []
        reader = self.reader(source)
        kept = [name for name in (*PLACE_COLUMNS, "object", "railway", "unit") if name in source.schema.columns]
        for file in self.files(source).items():
            try:
                rows += reader.whole(reader.read([file])).select(kept).to_pylist()
            except UserError:
                continue
        return [{"source": name, **row} for row in rows]
