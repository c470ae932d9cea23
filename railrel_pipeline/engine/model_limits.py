"""What a user's model may do: how long it may run, which functions it may not call, and when its rows can be reused."""

import itertools
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import duckdb
import jinja2
from jinja2.runtime import Context
from jinja2.sandbox import SandboxedEnvironment

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, connect

TEMPLATE_STEPS = 1_000_000
"""How many calls, and turns of loops over a `range`, the Jinja tags of one model may take."""

_CALL = re.compile(r'(\w+)"?\s*\(')
_CLOCK_OR_CHANCE = re.compile(r"\b(current_|local)(date|time)|\b(using\s+|table)sample\b|\b(duckdb|pragma)_\w+\s*\(")
"""The keywords, and the functions that describe the database. DuckDB's catalogue does not mark them as changing."""
_ACTS_ON_DATABASE = re.compile(
    r"(en|dis)able_(logging|profiling)|force_checkpoint|truncate_duckdb_logs|\w+_(external_resource\w*|grammar_extension)"
)


def _code(sql: str) -> str:
    """In lower case, without comments. DuckDB's tokens give only where each begins, in bytes."""
    encoded = sql.encode()
    tokens = [*duckdb.tokenize(sql), (len(encoded), None)]
    pieces = (
        encoded[start:end]
        for (start, kind), (end, _) in itertools.pairwise(tokens)
        if kind != duckdb.token_type.comment
    )
    return b" ".join(pieces).decode(errors="replace").lower()


@cache
def _changing_functions() -> frozenset[str]:
    """By DuckDB's own catalogue, so that a new version's functions are known too."""
    with connect(threads="1") as con:
        functions = con.execute(
            "SELECT function_name, bool_and(stability <> 'CONSISTENT'), string_agg(lower(macro_definition), ' ') "
            "FROM duckdb_functions() GROUP BY function_name"
        ).fetchall()
    # Some forms of age() read the clock, and others do not.
    names = {"age", *(name for name, changes, _ in functions if changes)}
    while macros := {name for name, _, body in functions if body and name not in names and _changes(body, names)}:
        names |= macros
    return frozenset(names)


def _changes(code: str, functions: set[str] | frozenset[str]) -> bool:
    return bool(_CLOCK_OR_CHANCE.search(code)) or not functions.isdisjoint(_CALL.findall(code))


def is_volatile(sql: str) -> bool:
    """Whether the query may give other rows from the same tables, as it reads the clock or draws at random."""
    return _changes(_code(sql), _changing_functions())


def forbidden_call(sql: str) -> str | None:
    """A function that would change how the database works for the official tables too."""
    return next(filter(_ACTS_ON_DATABASE.fullmatch, _CALL.findall(_code(sql))), None)


@contextmanager
def until(deadline: float, con: Connection) -> Iterator[None]:
    """Raise TimeoutError if this connection is still at work when `time.monotonic()` reaches the deadline."""
    done = threading.Event()

    def watch() -> None:
        done.wait(max(deadline - time.monotonic(), 0))
        while not done.is_set():  # an interrupt is lost if it falls between two statements
            with suppress(duckdb.Error):
                con.interrupt()
            done.wait(0.05)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except duckdb.Error:
        if time.monotonic() < deadline:
            raise
        raise TimeoutError from None
    finally:
        done.set()
        watcher.join()


class Templates(SandboxedEnvironment):
    """Jinja for users' files. They are rendered whenever the project is loaded, so one with no end would stop every
    command."""

    steps = 0

    def render(self, file: str, **names: Any) -> str:
        self.steps = 0
        return self.get_template(file).render(**names)

    def call(self, context: Context, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        result = super().call(context, function, *args, **kwargs)
        self.steps += 1 + (len(result) if isinstance(result, range) else 0)
        if self.steps > TEMPLATE_STEPS:
            raise jinja2.TemplateError(
                tr(
                    f"its Jinja tags take more than {TEMPLATE_STEPS} steps; look for a loop that is too long",
                    f"теги Jinja требуют более {TEMPLATE_STEPS} шагов; проверьте, нет ли слишком длинного цикла",
                )
            )
        return result
