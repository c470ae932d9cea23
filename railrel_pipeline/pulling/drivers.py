"""What differs from one database to another: the driver, and a session whose answers the driver can read."""

import os
import re
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import sqlalchemy

from railrel_pipeline.core.messages import UserError, tr

_DRIVERS = {
    "postgresql": {"psycopg": "psycopg"},
    "mysql": {"mysqldb": "MySQLdb", "pymysql": "pymysql"},
    "mariadb": {"mysqldb": "MySQLdb", "pymysql": "pymysql"},
    "mssql": {"pyodbc": "pyodbc", "pymssql": "pymssql"},
    "oracle": {"cx_oracle": "cx_Oracle", "oracledb": "oracledb"},
}
"""For an address that names no driver, each driver and its module. The first that is installed is used, or the last."""
_EXTRAS = {"postgresql": "postgres", "mysql": "mysql", "mariadb": "mysql", "mssql": "mssql", "oracle": "oracle"}
_MYSQL = ("mysql", "mariadb")


def open_engine(address: str, variable: str, encoding: str) -> sqlalchemy.Engine:
    """`encoding` is the one to ask of PostgreSQL, unless the address or the environment names another."""
    backend = ""
    try:
        url = sqlalchemy.make_url(re.sub("^postgres:", "postgresql:", address))
        backend = url.get_backend_name()
        if drivers := _DRIVERS.get(url.drivername):
            driver = next((name for name, module in drivers.items() if find_spec(module)), list(drivers)[-1])
            url = url.set(drivername=f"{backend}+{driver}")
        if url.drivername == "postgresql+psycopg" and "client_encoding" not in url.query:
            url = url.update_query_dict({"client_encoding": os.environ.get("PGCLIENTENCODING") or encoding})
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    except ImportError as error:
        cause = _driver_trouble(error, backend)
    except (sqlalchemy.exc.SQLAlchemyError, ValueError):
        cause = tr(
            f"{variable} holds no address that SQLAlchemy knows. Write it as postgresql://USER:PASSWORD@HOST/NAME.",
            f"в {variable} записан адрес, непонятный SQLAlchemy. Образец: postgresql://USER:PASSWORD@HOST/NAME.",
        )
    raise UserError(cause)  # outside the handlers, so that no traceback carries the address


def _driver_trouble(error: ImportError, backend: str) -> str:
    if isinstance(error, ModuleNotFoundError):
        package = f"railrel[{_EXTRAS[backend]}]" if backend in _EXTRAS else error.name
        return tr(
            f"the driver {error.name} is not installed. Install {package}, or an offline archive that has the driver.",
            f"не установлен драйвер {error.name}. Установите {package} или архив, в который входит этот драйвер.",
        )
    said = " ".join(str(error).split())
    if "libodbc" in said:
        return tr(
            f"the driver is installed, but the system's ODBC library is not ({said}). Install the package unixodbc, "
            "or for SQL Server start the address with mssql+pymssql://, which needs no ODBC.",
            f"драйвер установлен, но в системе нет библиотеки ODBC ({said}). Установите пакет unixodbc или, "
            "для SQL Server, начните адрес с mssql+pymssql://: тогда ODBC не нужен.",
        )
    return tr(
        f"the driver is installed, but it cannot be loaded: {said}", f"драйвер установлен, но не загружается: {said}"
    )


def prepare(connection: sqlalchemy.Connection, timeout_s: float) -> None:
    """Forbid writing where that can be done, and have dates sent in a form that the driver reads."""
    dialect, driver = connection.dialect, connection.connection.driver_connection
    if dialect.name == "postgresql":
        for command in (
            "SET TRANSACTION READ ONLY",
            f"SET LOCAL statement_timeout = {round((timeout_s + 1) * 1000)}",  # soon after railrel stops waiting
            "SET LOCAL DateStyle = ISO",  # the order of day and month in the query's own dates stays the server's
            "SET LOCAL IntervalStyle = postgres",
        ):
            connection.exec_driver_sql(command)
    elif dialect.name in _MYSQL:
        connection.exec_driver_sql("START TRANSACTION READ ONLY")
    if dialect.driver == "psycopg":
        _read_any_postgres_time(driver)
    elif dialect.driver == "pymysql":
        _read_mysql_zero_dates_and_bits(driver)


def is_a_time(column: sqlalchemy.ColumnClause[Any], dialect: str) -> Any:
    """True where a column of dates holds one. `infinity` and 0000-00-00 stand for none, and are fetched as NULL."""
    if dialect == "postgresql":
        return sqlalchemy.func.isfinite(column)
    if dialect in _MYSQL:
        return column >= sqlalchemy.literal_column("'0001-01-01'")
    return column.is_not(None)


def _read_any_postgres_time(connection: Any) -> None:
    """A value that Python cannot hold, such as a year of five digits, comes as text. A run then rejects that row."""
    from psycopg import DataError, adapt, postgres, pq

    def lenient(strict: Any) -> type:
        class Lenient(adapt.Loader):
            def __init__(self, oid: int, context: Any = None) -> None:
                super().__init__(oid, context)
                self.strictly = strict(oid, context).load

            def load(self, data: Any) -> Any:
                try:
                    return self.strictly(data)
                except (DataError, OverflowError):
                    text = bytes(data).decode()
                    return None if text.endswith("infinity") else text

        return Lenient

    for name in ("date", "time", "timetz", "timestamp", "timestamptz", "interval"):
        oid = postgres.types[name].oid
        connection.adapters.register_loader(oid, lenient(connection.adapters.get_loader(oid, pq.Format.TEXT)))


def _read_mysql_zero_dates_and_bits(connection: Any) -> None:
    from pymysql.constants import FIELD_TYPE

    def zero_as_null(read: Callable[[str], Any]) -> Callable[[str], Any]:
        return lambda text: None if text.startswith("0000-00-00") else read(text)

    for kind in (FIELD_TYPE.DATE, FIELD_TYPE.DATETIME, FIELD_TYPE.TIMESTAMP):
        connection.decoders[kind] = zero_as_null(connection.decoders[kind])
    connection.decoders[FIELD_TYPE.BIT] = int.from_bytes
