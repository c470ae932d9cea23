"""The SQL folder as tables: one SELECT a file, one folder a stage, lineage from `ref()`.

A file is a Jinja template with `ref('table')`, `var('setting')` and the macros of `_macros/`. Its leading comment
is its description.
"""

import itertools
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache
from pathlib import Path

import duckdb
import jinja2

from railrel_pipeline.engine.table import SETTING_NAMES, Build, Table
from railrel_pipeline.messages import UserError, tr
from railrel_pipeline.schemas.base import Schema, sql_types
from railrel_pipeline.warehouse import quote_name, quote_text


def literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, date):
        return f"TIMESTAMP '{value.isoformat()}'"
    return f"CAST({value!r} AS DOUBLE)" if isinstance(value, int | float) else quote_text(value)


@cache
def _templates(folder: Path) -> jinja2.Environment:
    return jinja2.Environment(loader=jinja2.FileSystemLoader(folder), undefined=jinja2.StrictUndefined)


def render(path: Path, folder: Path, ref: Callable[[str], str], var: Callable[[str], str]) -> str:
    try:
        template = _templates(folder).get_template(path.relative_to(folder).as_posix())
        return template.render(ref=ref, var=var).strip().rstrip(";")
    except (jinja2.TemplateError, TypeError) as error:
        raise UserError(f"{path}: {error}") from None


def load_sql_models(folder: Path, schemas: Mapping[str, Schema]) -> list[Table]:
    paths = [path for path in sorted(folder.rglob("*.sql")) if not path.parent.name.startswith("_")]
    return [_model(path, folder, schemas.get(path.stem)) for path in paths]


def _model(path: Path, folder: Path, schema: Schema | None) -> Table:
    reads: dict[str, None] = {}
    settings: dict[str, None] = {}

    def ref(name: str) -> str:
        reads[name] = None
        return name

    def var(name: str) -> str:
        if name not in SETTING_NAMES:
            raise UserError(tr(f"{path}: var('{name}') is no setting", f"{path}: var('{name}'): нет такого параметра"))
        settings[name] = None
        return f"${name}"

    def write(build: Build) -> None:
        select = render(path, folder, quote_name, lambda name: literal(build.setting(name)))
        try:
            build.con.execute(f"CREATE OR REPLACE TABLE {quote_name(path.stem)} AS {_typed(build, select, schema)}")
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            raise UserError(f"{path}: {error}") from None

    sql = render(path, folder, ref, var)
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
    )


def _typed(build: Build, select: str, schema: Schema | None) -> str:
    """The SELECT with its columns in the schema's types. A missing or extra column is left for the schema check."""
    if schema is None:
        return select
    types = sql_types(schema)
    casts = [
        f"CAST({quote_name(name)} AS {types[name]}) AS {quote_name(name)}" if name in types else quote_name(name)
        for name in build.con.sql(select).columns
    ]
    return f"SELECT {', '.join(casts)} FROM (\n{select}\n)"
