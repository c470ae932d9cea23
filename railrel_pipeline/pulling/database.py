"""Ask a source's database for rows, without waiting for ever and without ever showing its address."""

import os
import queue
import re
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any
from urllib.parse import unquote

import sqlalchemy

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.source_settings import DatabaseSettings

BATCH_ROWS = 50_000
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


def without_secrets(message: str, address: str) -> str:
    """Drivers quote parts of the address in their errors: the host, the login, and with a slip in it, the password."""
    rest = address.partition("://")[2] or address
    parts = {rest, *re.split(r"[:/@?&=;,]", rest)}
    parts |= {unquote(part) for part in parts}
    words = [rf"(?<!\w){re.escape(part)}(?!\w)" for part in sorted(filter(None, parts), key=len, reverse=True)]
    return re.sub("|".join([*words, _IP_ADDRESS]), "***", message)


class Database:
    def __init__(self, settings: DatabaseSettings) -> None:
        self.settings = settings
        self._address = os.environ.get(settings.url_env, "").strip()
        self._engine = self._open()
        # A colon would start a parameter, and a closing comment would swallow what follows the query.
        self._query = sqlalchemy.text(settings.query.strip().rstrip(";").replace(":", r"\:") + "\n")

    def _open(self) -> sqlalchemy.Engine:
        name = self.settings.url_env
        if not self._address:
            raise UserError(
                tr(
                    f"the environment variable {name} is not set. It must hold the address of the database.",
                    f"переменная среды {name} не задана. В ней должен быть адрес базы данных.",
                )
            )
        try:
            url = sqlalchemy.make_url(self._address)
            if url.drivername in ("postgres", "postgresql"):
                url = url.set(drivername="postgresql+psycopg")
            return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
        except ImportError as error:
            cause = tr(
                f"the driver {error.name} is not installed. For PostgreSQL, install railrel[postgres].",
                f"не установлен драйвер {error.name}. Для PostgreSQL установите railrel[postgres].",
            )
        except (sqlalchemy.exc.SQLAlchemyError, ValueError):
            cause = tr(
                f"{name} holds no address that SQLAlchemy knows. Write it as postgresql://USER:PASSWORD@HOST/NAME.",
                f"в {name} записан адрес, непонятный SQLAlchemy. Образец: postgresql://USER:PASSWORD@HOST/NAME.",
            )
        raise UserError(cause)  # outside the handlers, so that no traceback carries the address

    def everything(self) -> Generator[Rows, None, None]:
        return self._stream(self._query)

    def since(self, time_column: str, moment: date) -> Generator[Rows, None, None]:
        """The rows from this moment on, and those that have no time."""
        time: sqlalchemy.ColumnClause[Any] = sqlalchemy.column(time_column)
        return self._stream(self._select(sqlalchemy.text("*")).where((time >= moment) | time.is_(None)))

    def count_before(self, time_column: str, moment: date, columns: Sequence[str]) -> Earlier:
        time: sqlalchemy.ColumnClause[Any] = sqlalchemy.column(time_column)
        filled = (sqlalchemy.func.count(sqlalchemy.column(name)) for name in columns)
        counting = self._select(sqlalchemy.func.count(), sqlalchemy.func.min(time), *filled)
        [rows] = self._stream(counting.where(time < moment))
        count, first, *cells = rows.values[0]
        return Earlier(count, first, dict(zip(columns, cells, strict=True)))

    def _select(self, *columns: Any) -> Any:
        return sqlalchemy.select(*columns).select_from(self._query.columns().subquery("pulled"))

    def _stream(self, statement: Any) -> Generator[Rows, None, None]:
        """Each driver has time-outs of its own or none, so a thread does the asking, and this one stops waiting."""
        answers: queue.Queue[Rows | UserError | None] = queue.Queue(maxsize=1)
        abandoned = threading.Event()
        threading.Thread(target=self._fetch, args=(statement, answers, abandoned), daemon=True).start()
        try:
            while answer := self._next(answers):
                if isinstance(answer, UserError):
                    raise answer
                yield answer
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

    def _fetch(self, statement: Any, answers: queue.Queue[Rows | UserError | None], abandoned: threading.Event) -> None:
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
                self._restrain(connection)
                result = connection.execution_options(stream_results=True).execute(statement)
                headings = list(map(str, result.keys()))
                for values in result.partitions(BATCH_ROWS):
                    if not hand_over(Rows(headings, values)):
                        return
        except Exception as error:  # a driver may raise anything
            hand_over(self._explain(error, connected))
        else:
            hand_over(None)

    def _restrain(self, connection: sqlalchemy.Connection) -> None:
        """PostgreSQL can be told to refuse writing, and to drop a query soon after railrel has stopped waiting."""
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            connection.exec_driver_sql(f"SET LOCAL statement_timeout = {round((self.settings.timeout_s + 1) * 1000)}")

    def _explain(self, error: Exception, connected: bool) -> UserError:
        lines = str(getattr(error, "orig", None) or error).strip().splitlines() or [type(error).__name__]
        said = without_secrets(lines[0], self._address)
        if not connected:
            return UserError(tr(f"cannot connect to the database: {said}", f"нет соединения с базой данных: {said}"))
        if getattr(error, "connection_invalidated", False):
            return UserError(tr(f"the connection was lost: {said}", f"соединение прервано: {said}"))
        return RefusedQuery(tr(f"the query failed: {said}", f"запрос не выполнен: {said}"))
