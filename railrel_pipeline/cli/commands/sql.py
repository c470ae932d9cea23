"""`railrel sql`: one SELECT over the published tables. It can reach no other file, and changes nothing."""

import difflib
import re
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import duckdb

from railrel_pipeline.cli import typed_text
from railrel_pipeline.cli.query_formats import BINARY_WRITERS, TEXT_WRITERS, Answer
from railrel_pipeline.cli.user_files import outside_project_folders, replacing
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import quote_text
from railrel_pipeline.publishing.published import Published, read_published
from railrel_pipeline.records.editions import open_edition
from railrel_pipeline.settings.model import load_settings

_CATALOGUE = re.compile(r"\bshow\b|information_schema|duckdb_|pg_|sqlite_|query_table|query\s*\(", re.IGNORECASE)
_FORMAT_OF_SUFFIX = {".xlsx": "xlsx", ".csv": "csv", ".json": "json", ".txt": "table"}
_LOST_LETTERS = re.compile(r"""['"][^'"]*\?\?[^'"]*['"]""")


def main(project: Project, args: Namespace) -> int:
    load_settings(project)
    output = outside_project_folders(project, args.output) if args.output else None
    project = open_edition(project, args.edition)
    settings = load_settings(project)
    chosen = _format(args.format, output)
    query = typed_text.standard_input() if args.query == "-" else typed_text.argument(args.query)

    def read(published: Published) -> tuple[Answer, list[str]]:
        named = published.tables.keys() & set(re.findall(r"\w+", query.lower()))
        return _answer(published, query, named), published.doubts(settings, named)

    answer, doubts = read_published(project, read)
    for doubt in [*doubts, *(_lost_letters(query) if args.query == "-" else ())]:
        print(f"{tr('Warning', 'Внимание')}: {doubt}", file=sys.stderr)
    if output:
        _save(answer, chosen, output)
    elif chosen in TEXT_WRITERS:
        TEXT_WRITERS[chosen](answer, sys.stdout)
    else:
        BINARY_WRITERS[chosen](answer, sys.stdout.buffer)
    return 0


def _format(asked: str | None, output: Path | None) -> str:
    """The format that was asked for, or else the one that the file's name implies."""
    if output is None:
        if asked == "xlsx":
            raise UsageError(tr("--format xlsx needs --output FILE.xlsx", "для --format xlsx нужен --output ФАЙЛ.xlsx"))
        return asked or "table"
    implied = _FORMAT_OF_SUFFIX.get(output.suffix.lower())
    chosen = asked or implied
    if chosen is None:
        raise UsageError(
            tr(
                f"the name {output.name} does not tell the format; add --format",
                f"по имени {output.name} нельзя понять формат; добавьте --format",
            )
        )
    if (chosen == "xlsx") != (implied == "xlsx"):
        raise UsageError(
            tr(
                f"Excel would not open {output.name}: --format xlsx and the ending .xlsx go together",
                f"Excel не откроет {output.name}: --format xlsx и окончание .xlsx указываются вместе",
            )
        )
    return chosen


def _lost_letters(query: str) -> list[str]:
    """Windows PowerShell 5 turns each Russian letter that goes through a pipe into a question mark."""
    if not (query.isascii() and (found := _LOST_LETTERS.search(query))):
        return []
    return [
        tr(
            f"{found[0]} looks like letters lost in a pipe. Give the query as an argument, or in PowerShell first "
            "set $OutputEncoding = [Text.Encoding]::UTF8.",
            f"похоже, что в {found[0]} буквы потеряны при передаче. Укажите запрос аргументом или сначала задайте "
            "в PowerShell $OutputEncoding = [Text.Encoding]::UTF8.",
        )
    ]


def _save(answer: Answer, chosen: str, output: Path) -> None:
    count = len(answer.relation)
    with replacing(output) as draft:
        if chosen in TEXT_WRITERS:
            with draft.open("w", encoding="utf-8", newline="") as text:
                TEXT_WRITERS[chosen](answer, text)
        else:
            with draft.open("wb") as binary:
                BINARY_WRITERS[chosen](answer, binary)
    print(tr(f"Rows in the answer: {count}. Saved as {output}", f"Строк в ответе: {count}. Сохранено в {output}"))


def _answer(published: Published, query: str, named: set[str]) -> Answer:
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
        return Answer(con, "answer.rows")
    except duckdb.PermissionException:
        raise UsageError(
            tr("only the published tables can be read", "доступны только опубликованные таблицы")
        ) from None
    except (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError) as error:
        cause = re.sub(r"\s+LINE \d+: CREATE TABLE answer.*", "", str(error), flags=re.DOTALL)
        if missing := re.search(r"Table with name (.+) does not exist", cause):
            cause = _no_such_table(missing[1].strip('"'), published)
        raise UsageError(cause) from None


def _no_such_table(name: str, published: Published) -> str:
    """DuckDB's own hint knows only the tables that the query names, and its system tables."""
    if name.lower() in published.manifest.tables:
        return tr(
            f"the table {name} stays in the warehouse and is not published",
            f"таблица {name} остаётся в хранилище и не публикуется",
        )
    similar = ", ".join(_similar(name.lower(), published.tables))
    sentences = [
        tr(f"there is no table {name}.", f"таблицы {name} нет."),
        tr(f"Did you mean {similar}?", f"Возможно, нужна {similar}?") if similar else "",
        tr('`railrel sql "SHOW TABLES"` lists the tables.', 'Перечень таблиц даст `railrel sql "SHOW TABLES"`.'),
    ]
    return " ".join(filter(None, sentences))


def _similar(name: str, tables: Iterable[str], most: int = 3) -> list[str]:
    known = sorted(tables, key=lambda table: (len(table), table))
    close = difflib.get_close_matches(name, known, most, cutoff=0.75)
    return list(dict.fromkeys([*close, *(table for table in known if name in table)]))[:most]
