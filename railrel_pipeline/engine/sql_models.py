"""The SQL folder as tables: one SELECT a file, one folder a stage, lineage from `ref()`.

A file is a Jinja template with `ref('table')`, `var('setting')` and the macros of `_macros/`; for `sliced()` see
`slices`. Its leading comment is its `header`.
"""

import itertools
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path

import duckdb
import jinja2

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.catalog.sources import event_sources
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import SQL_DIR
from railrel_pipeline.core.warehouse import quote_name, quote_text
from railrel_pipeline.engine.code_versions import code_version, digest
from railrel_pipeline.engine.header import header
from railrel_pipeline.engine.slices import Input, write_slices
from railrel_pipeline.engine.slicing import Slicing
from railrel_pipeline.engine.table import SETTING_NAMES, Build, Table, Written
from railrel_pipeline.method.rounding import NOISE, SHARE_NOISE
from railrel_pipeline.schemas.base import Schema, enum_types, fact, sql_types
from railrel_pipeline.schemas.events import REPEAT_DAYS
from railrel_pipeline.schemas.remarks import REMARKS

INLINED_FOLDERS = ("staging", "intermediate")
"""Their files make no table: `ref()` of one gives its SELECT in brackets. Those of `staging` only put the rows of raw
tables together."""


def literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, date):
        return f"TIMESTAMP '{value.isoformat()}'"
    return f"CAST({value!r} AS DOUBLE)" if isinstance(value, int | float) else quote_text(value)


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Kept in the user's own temporary folder, by a checksum of the source. Compiling takes a tenth of a short run,
    and a run that cannot read or write these files just compiles again."""

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError, EOFError, ValueError, pickle.PickleError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _templates(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(folder), undefined=jinja2.StrictUndefined)
    if folder == SQL_DIR:
        with suppress(OSError, RuntimeError):  # there may be no temporary folder that is safe
            environment.bytecode_cache = _CompiledTemplates(pattern=f"railrel-{jinja2.__version__}-%s.cache")
    environment.globals.update(indicators=INDICATORS, sources=event_sources, noise=NOISE, share_noise=SHARE_NOISE)
    environment.globals.update(remarks=REMARKS, repeat_days=REPEAT_DAYS)
    return environment


def checked_setting(name: str) -> str:
    if name not in SETTING_NAMES:
        raise jinja2.TemplateError(tr(f"var('{name}') is no setting", f"var('{name}'): нет такого параметра"))
    return name


def leading_comment(sql: str) -> str:
    lines = itertools.takewhile(lambda line: line.startswith("--"), sql.lstrip("\ufeff \r\n").splitlines())
    return "\n".join(line[2:].strip() for line in lines)


@cache
def inlined_models(folder: Path) -> dict[str, str]:
    """The file of each, by its name."""
    files = [path for stage in INLINED_FOLDERS for path in sorted((folder / stage).glob("*.sql"))]
    return {path.stem: path.relative_to(folder).as_posix() for path in files}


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
    rendering = _Rendering(SQL_DIR, lambda setting: literal(settings[setting]))
    select = rendering.render(path.relative_to(SQL_DIR).as_posix())
    return _typed(select, sql_types(schema)), list(rendering.reads)


class _Model:
    """A file is rendered once to learn what it reads, and again, with the settings' values, whenever it is built."""

    def __init__(self, folder: Path, file: str, schema: Schema | None) -> None:
        self.folder, self.file, self.path, self.schema = folder, file, folder / file, schema
        self.first = _Rendering(folder, lambda name: f"${checked_setting(name)}")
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

        def rendering(slices: Sequence[str] | None) -> _Rendering:
            return _Rendering(self.folder, lambda setting: literal(build.setting(setting)), slicing, slices, types)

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


@dataclass
class _Rendering:
    """One rendering of a file, with a note of all that it reads."""

    folder: Path
    value_of: Callable[[str], str]
    """The SQL of a setting."""
    slicing: Slicing | None = None
    slices: Sequence[str] | None = None
    """Those that the SQL is to compute; all if None."""
    types: Mapping[str, str] = field(default_factory=dict)
    files: dict[str, None] = field(default_factory=dict)
    reads: dict[str, bool] = field(default_factory=dict)
    """For each table: whether it is read whole, that is anywhere outside `sliced()`."""
    settings: dict[str, bool] = field(default_factory=dict)
    """The same for each setting."""
    inputs: dict[Input, None] = field(default_factory=dict)
    _within: list[str] | None = None
    """The tables that the `sliced()` under way has read."""

    def render(self, file: str) -> str:
        self.files[file] = None
        try:
            template = _templates(self.folder).get_template(file)
            text = template.render(
                ref=self._ref, var=self._var, sliced=self._sliced, sliced_through=self._through, type_of=self._type_of
            )
            return text.strip().rstrip(";")
        except (jinja2.TemplateError, TypeError) as error:
            raise UserError(f"{self.folder / file}: {error}") from None

    def _ref(self, name: str) -> str:
        if inlined := inlined_models(self.folder).get(name):
            return f"(\n{self.render(inlined)}\n)"
        self.reads[name] = self.reads.get(name) or self._within is None
        if self._within is not None:
            self._within.append(name)
        return quote_name(name)

    def _var(self, name: str) -> str:
        self.settings[name] = self.settings.get(name) or self._within is None
        return self.value_of(name)

    def _sliced(self, table: str = "", by: str = "", caller: Callable[[], str] | None = None) -> str:
        """A table, or the SELECT of a call block, cut to the slices that are being computed. `by` places its rows, if
        the model's own column does not. In a model without slices, and within another `sliced()`, nothing is cut."""
        if not self.slicing or self._within is not None:
            return f"({caller()})" if caller else self._ref(table)
        self._within = []
        select = caller().strip() if caller else f"FROM {self._ref(table)}"
        plain = not caller and inlined_models(self.folder).get(table, "staging/").startswith("staging/")
        one = Input(select, self.slicing.by(by), tuple(dict.fromkeys(self._within)), plain)
        self.inputs[one], self._within = None, None
        return f"({one.narrowed(self.slices)})"

    def _through(self, table: str, on: str, caller: Callable[[], str]) -> str:
        """A table of which several slices read the same rows, as all periods of a year read its norms. The SELECT of
        the call block pairs each slice with each value of the column `on` that it reads, as `needed`."""
        if not self.slicing or self._within is not None:
            return self._ref(table)
        self._within = []
        select, needs = f"FROM {self._ref(table)}", caller().strip()
        one = Input(select, self.slicing, tuple(dict.fromkeys(self._within)), through=(on, needs))
        self.inputs[one], self._within = None, None
        return f"({one.narrowed(self.slices)})"

    def _type_of(self, column: str) -> str:
        """That of a text column of the result. Making it an enum before its rows are multiplied saves time."""
        return self.types.get(column, "VARCHAR")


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
