"""The SQL folder as tables: one SELECT a file, one folder a stage, lineage from `ref()`.

A file is a template (see `sql_rendering`), and its leading comment is its `header`.
"""

import itertools
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import duckdb
import jinja2

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import SQL_DIR
from railrel_pipeline.core.warehouse import quote_name, quote_text
from railrel_pipeline.engine.code_versions import code_version, digest
from railrel_pipeline.engine.header import header
from railrel_pipeline.engine.slices import write_slices
from railrel_pipeline.engine.sql_rendering import INLINED_FOLDERS, Rendering
from railrel_pipeline.engine.table import SETTING_NAMES, Build, Table, Written
from railrel_pipeline.schemas.base import Schema, enum_types, fact, sql_types


def literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, date):
        return f"TIMESTAMP '{value.isoformat()}'"
    return f"CAST({value!r} AS DOUBLE)" if isinstance(value, int | float) else quote_text(value)


def checked_setting(name: str) -> str:
    if name not in SETTING_NAMES:
        raise jinja2.TemplateError(tr(f"var('{name}') is no setting", f"var('{name}'): нет такого параметра"))
    return name


def leading_comment(sql: str) -> str:
    lines = itertools.takewhile(lambda line: line.startswith("--"), sql.lstrip("\ufeff \r\n").splitlines())
    return "\n".join(line[2:].strip() for line in lines)


def load_sql_models(folder: Path, schemas: Mapping[str, Schema]) -> list[Table]:
    paths = [path for path in sorted(folder.rglob("*.sql")) if not path.parent.name.startswith("_")]
    files = [path.relative_to(folder).as_posix() for path in paths if path.parent.name not in INLINED_FOLDERS]
    return [_Model(folder, file, schemas.get(Path(file).stem)).table() for file in files]


def whole_select(name: str, schema: Schema, settings: Mapping[str, object]) -> tuple[str, list[str]] | None:
    """The SELECT of one of railrel's own models with these settings, and the tables that it reads; None if the table
    is no SQL model."""
    path = next(SQL_DIR.glob(f"*/{name}.sql"), None)
    if path is None:
        return None
    rendering = Rendering(SQL_DIR, lambda setting: literal(settings[setting]))
    select = rendering.render(path.relative_to(SQL_DIR).as_posix())
    return _typed(select, sql_types(schema)), list(rendering.reads)


class _Model:
    """A file is rendered once to learn what it reads, and again, with the settings' values, whenever it is built."""

    def __init__(self, folder: Path, file: str, schema: Schema | None) -> None:
        self.folder, self.file, self.path, self.schema = folder, file, folder / file, schema
        self.first = Rendering(folder, lambda name: f"${checked_setting(name)}")
        self.sql = self.first.render(file)
        self.header = header(leading_comment(self.sql))

    def table(self) -> Table:
        return Table(
            name=self.path.stem,
            stage=self.path.parent.name if self.path.parent != self.folder else "custom",
            write=self.write,
            code=self.path,
            schema=self.schema,
            reads=tuple(self.first.reads),
            settings=tuple(self.first.settings),
            sql=self.sql,
            sql_files=tuple(self.first.files) if self.folder == SQL_DIR else (),
            **self.header,
        )

    def write(self, build: Build) -> Written | None:
        name, slicing = self.path.stem, self.header.get("updated_by")
        types = _stored_types(build, self.schema)

        def rendering(slices: Sequence[str] | None) -> Rendering:
            return Rendering(self.folder, lambda setting: literal(build.setting(setting)), slicing, slices, types)

        try:
            whole = rendering(None)
            everything = _typed(whole.render(self.file), types)
            if not slicing:
                build.con.execute(f"CREATE OR REPLACE TABLE {quote_name(name)} AS {everything}")
                return None

            def select(slices: Sequence[str] | None) -> str:
                return everything if slices is None else _typed(rendering(slices).render(self.file), types)

            tables = [build.contents[table] for table, entire in whole.reads.items() if entire]
            settings = [build.setting(setting) for setting, entire in whole.settings.items() if entire]
            rest = code_version(self.path), self.sql, types, tables, settings
            return write_slices(build, name, slicing, list(whole.inputs), rest, select)
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            raise UserError(f"{self.path}: {error}") from None


def _stored_types(build: Build, schema: Schema | None) -> dict[str, str]:
    """An enum is named by a hash of its values, so the types change whenever those do."""
    if schema is None:
        return {}
    types = sql_types(schema)
    if coded := fact(schema, "coded"):
        types |= enum_types(schema)
        for name, source in coded.items():
            if not source:  # the model casts this column to an enum itself
                del types[name]
                continue
            values = f"SELECT DISTINCT {quote_name(name)} FROM {source} ORDER BY 1"
            if listed := build.con.sql(values).to_arrow_table()[0].to_pylist():
                types[name] = f"enum_{digest(listed)}"
                build.con.execute(f"CREATE OR REPLACE TEMPORARY TYPE {types[name]} AS ENUM ({values})")
    return types


def _typed(select: str, types: Mapping[str, str]) -> str:
    """The SELECT with its columns in these types. An extra column is left for the schema check."""
    casts = ", ".join(f"CAST({quote_name(name)} AS {kind}) AS {quote_name(name)}" for name, kind in types.items())
    return f"SELECT * REPLACE ({casts}) FROM (\n{select}\n)" if types else select
