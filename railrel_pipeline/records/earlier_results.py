"""Results that an earlier railrel published or kept, read as if today's had written them."""

from collections.abc import Callable
from datetime import date
from functools import cache
from typing import TypeVar

from railrel_pipeline import schemas
from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.modules import declared
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import quote_name
from railrel_pipeline.engine.sql_models import whole_select
from railrel_pipeline.publishing.published import Published, read_published
from railrel_pipeline.schemas.base import Schema, sql_types
from railrel_pipeline.settings.model import Settings

T = TypeVar("T")


@cache
def _schemas() -> dict[str, Schema]:
    of_sources = {source.table: source.schema for source in all_sources().values()}
    return {str(schema.name): schema for schema in declared(schemas, Schema)} | of_sources


def _empty_columns(types: dict[str, str]) -> str:
    return ", ".join(f"NULL::{kind} AS {quote_name(name)}" for name, kind in types.items())


class Edition(Published):
    """A column that was added since is empty. A SQL model that was added since is computed from the edition's own
    tables and settings, and any other such table is left empty."""

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self._left_out: list[str] = []

    def _select(self, name: str) -> str:
        stored = super()._select(name)
        if name not in _schemas():
            return stored
        held = self.con.sql(stored).columns
        added = {column: kind for column, kind in sql_types(_schemas()[name]).items() if column not in held}
        return f"SELECT *, {_empty_columns(added)} {stored}" if added else stored

    def _attach(self, name: str) -> None:
        if name in self.tables or name not in _schemas():
            super()._attach(name)
            return
        schema = _schemas()[name]
        if model := whole_select(name, schema, self._settings()):
            select, reads = model
            self.attach(*reads)
        else:
            select = f"SELECT {_empty_columns(sql_types(schema))} WHERE false"
            self._left_out.append(name)
        self.con.execute(f"CREATE TABLE rows_of_{name} AS {select}; CREATE VIEW {name} AS FROM rows_of_{name}")

    def _settings(self) -> dict[str, object]:
        """What the edition was computed with. A SQL model reads no table of settings, such as [sources]."""
        used = {key: value for key, value in self.manifest.settings.items() if not isinstance(value, dict)}
        return {**dict(Settings.model_validate(used)), "as_of": date.fromisoformat(self.manifest.as_of)}

    def remarks(self) -> list[str]:
        names = ", ".join(sorted(self._left_out))
        remark = tr(
            f"This edition was kept by an earlier railrel. What it did not compute is left out: {names}.",
            f"Этот выпуск сохранён более ранней версией railrel. Не показано то, чего она не рассчитывала: {names}.",
        )
        return [remark] if names else []


def read_results(project: Project, read: Callable[[Published], T]) -> T:
    """As `read_published`, for a project or one of its editions."""
    return read_published(project, read, Edition if project.is_edition else Published)
