"""The SQL folder as tables: one SELECT a file, one folder a stage, lineage from `ref()`.

A file is a Jinja template with `ref('table')`, `var('setting')` and the macros of `_macros/`; for `per()` see `slices`.
Its leading comment is its description.
"""

import itertools
from collections.abc import Callable, Mapping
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
from railrel_pipeline.engine.slices import write_slices
from railrel_pipeline.engine.table import SETTING_NAMES, Build, Table, Written
from railrel_pipeline.schemas.base import Schema, enum_types, fact, sql_types

Per = Callable[..., str]
INLINED_FOLDERS = ("staging", "intermediate")
"""Their files make no table: `ref()` of one gives its SELECT in brackets."""


def literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, date):
        return f"TIMESTAMP '{value.isoformat()}'"
    return f"CAST({value!r} AS DOUBLE)" if isinstance(value, int | float) else quote_text(value)


def _whole_input(by: str, caller: Callable[[], str]) -> str:
    return f"({caller()})"


@cache
def _templates(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(folder), undefined=jinja2.StrictUndefined)
    environment.globals.update(indicators=INDICATORS, sources=event_sources)
    return environment


def render(
    path: Path, folder: Path, ref: Callable[[str], str], var: Callable[[str], str], per: Per = _whole_input
) -> str:
    def ref_or_inline(name: str) -> str:
        for inlined in (folder / stage / f"{name}.sql" for stage in INLINED_FOLDERS):
            if inlined.is_file():
                return f"(\n{render(inlined, folder, ref, var, per)}\n)"
        return ref(name)

    try:
        template = _templates(folder).get_template(path.relative_to(folder).as_posix())
        return template.render(ref=ref_or_inline, var=var, per=per).strip().rstrip(";")
    except (jinja2.TemplateError, TypeError) as error:
        raise UserError(f"{path}: {error}") from None


def load_sql_models(folder: Path, schemas: Mapping[str, Schema]) -> list[Table]:
    paths = [path for path in sorted(folder.rglob("*.sql")) if not path.parent.name.startswith("_")]
    return [_model(path, folder, schemas.get(path.stem)) for path in paths if path.parent.name not in INLINED_FOLDERS]


def _model(path: Path, folder: Path, schema: Schema | None) -> Table:  # noqa: C901
    # For each table and setting: whether it is read anywhere outside `per()`.
    reads: dict[str, bool] = {}
    settings: dict[str, bool] = {}
    sliced_by: set[str] = set()
    outside = True

    def ref(name: str) -> str:
        reads[name] = reads.get(name) or outside
        return name

    def var(name: str) -> str:
        if name not in SETTING_NAMES:
            raise UserError(tr(f"{path}: var('{name}') is no setting", f"{path}: var('{name}'): нет такого параметра"))
        settings[name] = settings.get(name) or outside
        return f"${name}"

    def per(by: str, caller: Callable[[], str]) -> str:
        nonlocal outside
        sliced_by.add(by)
        if len(sliced_by) > 1 or not outside:
            raise UserError(f"{path}: " + tr("per() takes one expression a file", "в файле допустим один срез per()"))
        outside = False
        select = _whole_input(by, caller)
        outside = True
        return select

    def write(build: Build) -> Written | None:
        inputs: dict[str, None] = {}

        def select(condition: str) -> str:
            def narrowed(by: str, caller: Callable[[], str]) -> str:
                inputs[query := caller().strip()] = None
                return f"(FROM ({query}) WHERE {condition})"

            return render(path, folder, quote_name, lambda name: literal(build.setting(name)), narrowed)

        try:
            whole, types = select("true"), _stored_types(build, schema)
            if not sliced_by:
                build.con.execute(f"CREATE OR REPLACE TABLE {quote_name(path.stem)} AS {_typed(whole, types)}")
                return None
            tables = [build.contents[name] for name, entire in reads.items() if entire]
            rest = digest(
                code_version(path), sql, types, tables, [build.setting(s) for s, entire in settings.items() if entire]
            )
            [by] = sliced_by
            return write_slices(build, path.stem, by, list(inputs), rest, lambda c: _typed(select(c), types))
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            raise UserError(f"{path}: {error}") from None

    sql = render(path, folder, ref, var, per)
    comment = itertools.takewhile(lambda line: line.startswith("--"), sql.lstrip("\ufeff").splitlines())
    return Table(
        name=path.stem,
        stage=path.parent.name if path.parent != folder else "custom",
        description="\n".join(line[2:].strip() for line in comment),
        write=write,
        code=path,
        schema=schema,
        reads=tuple(reads),
        settings=tuple(settings),
        sql=sql,
        sql_files=(path.relative_to(folder).as_posix(),) if folder == SQL_DIR else (),
    )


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
