"""The SQL folder as tables: one SELECT a file, one folder a stage, lineage from `ref()`.

A file is a Jinja template with `ref('table')`, `var('setting')` and the macros of `_macros/`; for `per()` see `slices`.
Its leading comment is its `header`.
"""

import itertools
import pickle
from collections.abc import Callable, Mapping
from contextlib import suppress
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
from railrel_pipeline.engine.slices import write_slices
from railrel_pipeline.engine.table import SETTING_NAMES, Build, Table, Written
from railrel_pipeline.method.rounding import NOISE, SHARE_NOISE
from railrel_pipeline.schemas.base import Schema, enum_types, fact, sql_types
from railrel_pipeline.schemas.events import REPEAT_DAYS
from railrel_pipeline.schemas.remarks import REMARKS

Per = Callable[..., str]
INLINED_FOLDERS = ("staging", "intermediate")
"""Their files make no table: `ref()` of one gives its SELECT in brackets."""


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
    model = _Model(SQL_DIR, path.relative_to(SQL_DIR).as_posix(), schema)
    select = model.rendered(lambda setting: literal(settings[setting]), lambda by, caller: f"({caller()})")
    return _typed(select, sql_types(schema)), list(model.reads)


class _Model:
    """A file is rendered once to learn what it reads, and again, with the settings' values, whenever it is built."""

    def __init__(self, folder: Path, file: str, schema: Schema | None) -> None:
        self.folder, self.file, self.path, self.schema = folder, file, folder / file, schema
        self.files: dict[str, None] = {}
        # For each table and setting: whether it is read anywhere outside `per()`.
        self.reads: dict[str, bool] = {}
        self.settings: dict[str, bool] = {}
        self.sliced_by = ""
        self._outside = True
        self.sql = self._render(file, self._note_table, self._note_setting, self._note_slices)

    def table(self) -> Table:
        return Table(
            name=self.path.stem,
            stage=self.path.parent.name if self.path.parent != self.folder else "custom",
            write=self.write,
            code=self.path,
            schema=self.schema,
            reads=tuple(self.reads),
            settings=tuple(self.settings),
            sql=self.sql,
            sql_files=tuple(self.files) if self.folder == SQL_DIR else (),
            **header(leading_comment(self.sql)),
        )

    def rendered(self, var: Callable[[str], str], per: Per) -> str:
        return self._render(self.file, quote_name, var, per)

    def _render(self, file: str, ref: Callable[[str], str], var: Callable[[str], str], per: Per) -> str:
        def ref_or_inline(name: str) -> str:
            inlined = inlined_models(self.folder).get(name)
            return f"(\n{self._render(inlined, ref, var, per)}\n)" if inlined else ref(name)

        self.files[file] = None
        try:
            template = _templates(self.folder).get_template(file)
            return template.render(ref=ref_or_inline, var=var, per=per).strip().rstrip(";")
        except (jinja2.TemplateError, TypeError) as error:
            raise UserError(f"{self.folder / file}: {error}") from None

    def _note_table(self, name: str) -> str:
        self.reads[name] = self.reads.get(name) or self._outside
        return name

    def _note_setting(self, name: str) -> str:
        self.settings[checked_setting(name)] = self.settings.get(name) or self._outside
        return f"${name}"

    def _note_slices(self, by: str, caller: Callable[[], str]) -> str:
        if self.sliced_by not in ("", by) or not self._outside:
            raise jinja2.TemplateError(tr("per() takes one expression a file", "в файле допустим один срез per()"))
        self.sliced_by, self._outside = by, False
        select = f"({caller()})"
        self._outside = True
        return select

    def write(self, build: Build) -> Written | None:
        inputs: dict[str, None] = {}

        def select(condition: str) -> str:
            def narrowed(by: str, caller: Callable[[], str]) -> str:
                inputs[query := caller().strip()] = None
                return f"(FROM ({query}) WHERE {condition})"

            return self.rendered(lambda name: literal(build.setting(name)), narrowed)

        name = self.path.stem
        try:
            whole, types = select("true"), _stored_types(build, self.schema)
            if not self.sliced_by:
                build.con.execute(f"CREATE OR REPLACE TABLE {quote_name(name)} AS {_typed(whole, types)}")
                return None
            tables = [build.contents[table] for table, entire in self.reads.items() if entire]
            settings = [build.setting(setting) for setting, entire in self.settings.items() if entire]
            rest = digest(code_version(self.path), self.sql, types, tables, settings)
            return write_slices(build, name, self.sliced_by, list(inputs), rest, lambda c: _typed(select(c), types))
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
            values = f"SELECT DISTINCT {quote_name(name)} FROM {quote_name(source)} ORDER BY 1"
            if listed := build.con.sql(values).to_arrow_table()[0].to_pylist():
                types[name] = f"enum_{digest(listed)}"
                build.con.execute(f"CREATE OR REPLACE TEMPORARY TYPE {types[name]} AS ENUM ({values})")
    return types


def _typed(select: str, types: Mapping[str, str]) -> str:
    """The SELECT with its columns in these types. An extra column is left for the schema check."""
    casts = ", ".join(f"CAST({quote_name(name)} AS {kind}) AS {quote_name(name)}" for name, kind in types.items())
    return f"SELECT * REPLACE ({casts}) FROM (\n{select}\n)" if types else select
