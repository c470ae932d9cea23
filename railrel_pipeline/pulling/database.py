"""Ask a source's database for rows, without waiting for ever and without ever showing its address."""

import os
import queue
import re
import threading
import time
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any
from urllib.parse import unquote

import sqlalchemy

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.source_settings import DatabaseSettings
from railrel_pipeline.pulling import drivers

BATCH_ROWS = 50_000
MOST_ROWS_AT_ONCE = 2048
_TOKEN = re.compile(
    r"""(?P<nothing>--[^\n]*|/\*.*?\*/|[\s;]+)|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|(\$\w*\$).*?\2|.""", re.DOTALL
)
_IP_ADDRESS = r"\b\d{1,3}(?:\.\d{1,3}){3}\b|(?<=[\"'(])[0-9a-f]*:[0-9a-f]*:[0-9a-f:]*(?=[\"')])"


@dataclass(frozen=True)
class Rows:
    headings: list[str]
    values: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Earlier:
    """The rows that precede a moment."""

    count: int
    first: date | None
    filled: dict[str, int]
    """For a column, the rows in which it is not NULL."""


class RefusedQuery(UserError):
    """The database answered, but with an error."""


class NotUtf8(UserError):
    """A PostgreSQL database that states no encoding (SQL_ASCII) holds text in another than UTF-8."""


def bare(query: str) -> str:
    """Without the semicolons and comments at its end, which may not stand inside another query."""
    return query[: max((token.end() for token in _TOKEN.finditer(query) if not token["nothing"]), default=0)].strip()


def without_secrets(message: str, address: str) -> str:
    """Drivers quote parts of the address in their errors: the host, the login, and with a slip in it, the password."""
    rest = address.partition("://")[2] or address
    parts = {rest, *re.split(r"[:/@?&=;,]", rest)}
    parts |= {unquote(part) for part in parts}
    words = [rf"(?<!\w){re.escape(part)}(?!\w)" for part in sorted(filter(None, parts), key=len, reverse=True)]
    return re.sub("|".join([*words, _IP_ADDRESS]), "***", message)


class Database:
    def __init__(self, settings: DatabaseSettings, encoding: str = "UTF8") -> None:
        self.settings = settings
        name = settings.url_env
        self._address = os.environ.get(name, "").strip()
        if not self._address:
            raise UserError(
                tr(
                    f"the environment variable {name} is not set. It must hold the address of the database.",
                    f"переменная среды {name} не задана. В ней должен быть адрес базы данных.",
                )
            )
        self._engine = drivers.open_engine(self._address, name, encoding)
        # A colon would start a parameter.
        self._query = sqlalchemy.text(bare(settings.query).replace(":", r"\:") + "\n")
        self._spelled: dict[str, str] = {}
        """Each heading as the database spells it. SQLAlchemy writes Oracle's NAME and "name" alike."""

    def everything(self) -> Generator[Rows, None, None]:
        """The answer to the query as it is written."""
        return self._stream(self._query)

    def headings(self) -> list[str]:
        """Ask for these first: the questions below can then name the columns."""
        list(self._stream(self._select(sqlalchemy.text("*")).where(sqlalchemy.text("1 = 0")), describes=True))
        return list(self._spelled)

    def since(self, time_column: str, moment: date) -> Generator[Rows, None, None]:
        """The rows from this moment on, and those that have no time."""
        start = self._column(time_column)
        wanted = (start >= moment) | start.is_(None) | ~self._is_a_time(time_column)
        return self._stream(self._select(sqlalchemy.text("*")).where(wanted))

    def times_before(self, time_column: str, moment: date) -> Generator[Rows, None, None]:
        return self._stream(self._select(self._column(time_column)).where(self._before(time_column, moment)))

    def count_before(self, time_column: str, moment: date, columns: Sequence[str], dates: Collection[str]) -> Earlier:
        """`dates` are those of the columns that hold dates."""
        one: Any = sqlalchemy.literal_column("1")
        cells = (
            sqlalchemy.case((self._is_a_time(name), one)) if name in dates else self._column(name) for name in columns
        )
        first = sqlalchemy.func.min(self._column(time_column))
        counting = self._select(sqlalchemy.func.count(), first, *map(sqlalchemy.func.count, cells))
        [rows] = self._stream(counting.where(self._before(time_column, moment)))
        count, earliest, *filled = rows.values[0]
        return Earlier(count, earliest, dict(zip(columns, filled, strict=True)))

    def _column(self, heading: str) -> sqlalchemy.ColumnClause[Any]:
        return sqlalchemy.column(sqlalchemy.quoted_name(self._spelled.get(heading, heading), quote=True))

    def _is_a_time(self, heading: str) -> Any:
        return drivers.is_a_time(self._column(heading), self._engine.dialect.name)

    def _before(self, time_column: str, moment: date) -> Any:
        return (self._column(time_column) < moment) & self._is_a_time(time_column)

    def _select(self, *columns: Any) -> Any:
        return sqlalchemy.select(*columns).select_from(self._query.columns().subquery("pulled"))

    def _stream(self, statement: Any, describes: bool = False) -> Generator[Rows, None, None]:
        """Each driver has time-outs of its own or none, so a thread does the asking, and this one stops waiting."""
        answers: queue.Queue[Rows | UserError | None] = queue.Queue(maxsize=8)
        abandoned = threading.Event()
        threading.Thread(target=self._fetch, args=(statement, describes, answers, abandoned), daemon=True).start()
        headings: list[str] = []
        waiting: list[Sequence[Any]] = []
        try:
            while answer := self._next(answers):
                if isinstance(answer, UserError):
                    raise answer
                headings = answer.headings
                waiting += answer.values
                while len(waiting) >= BATCH_ROWS:
                    yield Rows(headings, waiting[:BATCH_ROWS])
                    del waiting[:BATCH_ROWS]
            if waiting:
                yield Rows(headings, waiting)
        finally:
            abandoned.set()

    def _next(self, answers: queue.Queue[Rows | UserError | None]) -> Rows | UserError | None:
        seconds = self.settings.timeout_s
        try:
            return answers.get(timeout=seconds)
        except queue.Empty:
            return UserError(
                tr(
                    f"the database gave no answer for {seconds:g} s (the setting timeout_s).",
                    f"база данных не отвечала {seconds:g} с (параметр timeout_s).",
                )
            )

    def _fetch(
        self, statement: Any, describes: bool, answers: queue.Queue[Rows | UserError | None], abandoned: threading.Event
    ) -> None:
        def hand_over(answer: Rows | UserError | None) -> bool:
            while not abandoned.is_set():
                with suppress(queue.Full):
                    answers.put(answer, timeout=0.1)
                    return True
            return False

        connected = False
        try:
            with self._engine.connect() as connection:  # never committed
                connected = True
                drivers.prepare(connection, self.settings.timeout_s)
                result = connection.execution_options(stream_results=True).execute(statement)
                headings = list(map(str, result.keys()))
                if describes:
                    self._spelled = dict(zip(headings, (one[0] for one in result.cursor.description), strict=True))
                for values in self._portions(result):
                    if not hand_over(Rows(headings, values)):
                        return
        except Exception as error:  # a driver may raise anything
            hand_over(self._explain(error, connected))
        else:
            hand_over(None)

    def _portions(self, result: sqlalchemy.CursorResult[Any]) -> Iterator[Sequence[Any]]:
        """A driver is silent until it has all the rows asked for. So ask for no more than come well in time."""
        size, limit = 1, self.settings.timeout_s
        while True:
            asked_at = time.monotonic()
            if not (values := result.fetchmany(size)):
                return
            seconds = max(time.monotonic() - asked_at, 1e-6)
            size = max(1, min(2 * size, int(size * limit / 10 / seconds), MOST_ROWS_AT_ONCE))
            yield values

    def _explain(self, error: Exception, connected: bool) -> UserError:
        lines = str(getattr(error, "orig", None) or error).strip().splitlines() or [type(error).__name__]
        said = without_secrets(lines[0], self._address)
        if not connected:
            return UserError(tr(f"cannot connect to the database: {said}", f"нет соединения с базой данных: {said}"))
        if getattr(error, "connection_invalidated", False):
            return UserError(tr(f"the connection was lost: {said}", f"соединение прервано: {said}"))
        not_utf8 = getattr(getattr(error, "orig", error), "sqlstate", None) == "22021"
        return (NotUtf8 if not_utf8 else RefusedQuery)(tr(f"the query failed: {said}", f"запрос не выполнен: {said}"))
