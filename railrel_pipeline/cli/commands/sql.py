"""`railrel sql`: one SELECT over the published tables. It can reach no other file, and changes nothing."""

import csv
import json
import math
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Any

import duckdb

from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.publishing.published import Published, read_published
from railrel_pipeline.settings.model import load_settings

TABLE_ROWS = 10_000
_CATALOGUE = re.compile(r"\bshow\b|information_schema|duckdb_|pg_|sqlite_|query_table|query\s*\(", re.IGNORECASE)


def main(project: Project, args: Namespace) -> int:
    settings = load_settings(project)
    query = sys.stdin.read() if args.query == "-" else args.query

    def read(published: Published) -> tuple[Connection, list[str]]:
        named = published.tables.keys() & set(re.findall(r"\w+", query.lower()))
        return _answer(published, query, named), published.doubts(settings, named)

    result, doubts = read_published(project, read)
    for doubt in doubts:
        print(f"{tr('Warning', 'Внимание')}: {doubt}", file=sys.stderr)
    {"table": _table, "csv": _csv, "json": _json}[args.format](result)
    return 0


def _answer(published: Published, query: str, named: set[str]) -> Connection:
    published.require_any()
    con = published.con
    published.attach(*named)
    for name in published.tables if _CATALOGUE.search(query) else ():
        with suppress(UserError):
            published.attach(name)
    allowed = {str(path) for path in published.tables.values()} | set(map(published.pattern, published.tables))
    con.execute(f"SET allowed_paths = [{', '.join(map(quote_text, allowed))}]")
    con.execute("CREATE SCHEMA answer; SET enable_external_access = false; SET lock_configuration = true")
    try:
        if [statement.type for statement in con.extract_statements(query)] != [duckdb.StatementType.SELECT]:
            raise UsageError(
                tr(
                    "give one SELECT, as the tables are read-only; a PIVOT must list its values with IN",
                    "нужен один SELECT: таблицы только для чтения; в PIVOT перечислите значения через IN",
                )
            )
        # Inside query(), a SELECT cannot hold a WITH clause that writes.
        con.execute("CREATE TABLE answer.rows AS FROM query(?)", [query])
        return con.execute("FROM answer.rows")
    except duckdb.PermissionException:
        raise UsageError(
            tr("only the published tables can be read", "доступны только опубликованные таблицы")
        ) from None
    except (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError) as error:
        hint = tr("`railrel sql 'SHOW TABLES'` lists the tables.", 'Перечень таблиц: railrel sql "SHOW TABLES"')
        cause = re.sub(r"\s+LINE \d+: CREATE TABLE answer.*", "", str(error), flags=re.DOTALL)
        raise UsageError(f"{cause}\n{hint}" if "Table with name" in cause else cause) from None


def _columns(result: Connection) -> list[str]:
    return [column[0] for column in result.description]


def _rows(result: Connection) -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows


def _table(result: Connection) -> None:
    rows = result.fetchmany(TABLE_ROWS + 1)
    print("\n".join(text_table(_columns(result), rows[:TABLE_ROWS])))
    if len(rows) > TABLE_ROWS:
        more = tr(
            "Only the first {} rows are shown; --format csv gives all.",
            "Показаны первые {} строк; все даст --format csv.",
        )
        print(more.format(TABLE_ROWS))


def _csv(result: Connection) -> None:
    def cell(value: object) -> object:
        """Excel must not take a user's text for a formula."""
        return "'" + value if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(_columns(result))
    writer.writerows(map(cell, row) for row in _rows(result))


def _plain(value: Any) -> Any:
    """A value that JSON can hold."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def _json(result: Connection) -> None:
    columns = _columns(result)
    print("[", end="")
    for number, row in enumerate(_rows(result)):
        record = json.dumps(_plain(dict(zip(columns, row, strict=True))), ensure_ascii=False)
        print(",\n" if number else "\n", record, sep="", end="")
    print("\n]")
