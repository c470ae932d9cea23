"""The dated register, its traffic and the summary totals. Of rows that say the same thing, the last file's stands."""

from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa

from railrel_pipeline.assets.raw import STAGE, no_register
from railrel_pipeline.catalog.sources.common import SIGNALLING_REGISTER
from railrel_pipeline.cells.text import name_key
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import Build, Table, store, table
from railrel_pipeline.schemas.register import OBJECTS, RAW_OBJECTS, REGISTER_ROWS, SUMMARY_TOTALS, TRAFFIC

_DAYS = ("valid_from", "commissioned", "decommissioned")


def latest(rows: pd.DataFrame, *also: str) -> pd.DataFrame:
    """The last row, by file, sheet and row, for each object (however it is spelt) and each value of `also`."""
    rows = rows.sort_values(["file", "sheet", "row"]).assign(name_key=lambda t: t["object"].map(name_key))
    return rows.drop_duplicates(["name_key", *also], keep="last")


def _standing_rows(build: Build) -> pd.DataFrame:
    """Each object under its last spelling, with its rows in order of time."""
    rows = build.frame("raw_objects").assign(source="objects")
    if rows.empty:
        rows = build.frame("raw_summary").assign(source="summary")
        rows = rows.assign(**dict.fromkeys(name for name in RAW_OBJECTS.columns if name not in rows))
    rows = latest(rows.astype(dict.fromkeys(_DAYS, "datetime64[us]")), "valid_from")
    rows["object"] = rows.groupby("name_key")["object"].transform("last")
    return rows.sort_values(["object", "valid_from"], na_position="first")


def _refuse_reopening(rows: pd.DataFrame) -> None:
    """An object has one life. A date of decommissioning that a later row outlives is a slip, or needs a new name."""
    closed_before = rows.groupby("object")["decommissioned"].shift().groupby(rows["object"]).ffill()
    reopened = rows[(rows["valid_from"] >= closed_before) & (rows["decommissioned"] != closed_before)]
    if reopened.empty:
        return
    row, closed = reopened.iloc[0], closed_before[reopened.index[0]]
    raise UserError(
        tr(
            f"inbox/objects/{row['file']}, row {row['row']}: {row['object']} has a row from "
            f"{row['valid_from']:%Y-%m-%d}, but an earlier row decommissions it on {closed:%Y-%m-%d}. A row ends by "
            "itself when the next one starts, so remove that date; or register the reopened object under a new name.",
            f"inbox/objects/{row['file']}, строка {row['row']}: у объекта {row['object']} есть строка с "
            f"{row['valid_from']:%d.%m.%Y}, но по более ранней строке он выведен из эксплуатации {closed:%d.%m.%Y}. "
            "Строка перестаёт действовать сама, когда начинается следующая, поэтому уберите эту дату либо внесите "
            "вновь открытый объект под новым названием.",
        )
    )


def _with_life(rows: pd.DataFrame) -> pd.DataFrame:
    """Every row of an object gets the same start and end of its life.

    A later row that is commissioned on or after its own first day describes new equipment, and does not move the start.
    With no day of commissioning, the object exists from its first row.
    """
    by_object, earliest = rows["object"], ~rows["object"].duplicated()
    renewed = ~earliest & (rows["commissioned"] >= rows["valid_from"])
    given = rows["commissioned"].mask(renewed).groupby(by_object).transform("min")
    first_valid = rows["valid_from"].where(earliest).groupby(by_object).transform("first")
    return rows.assign(
        earliest=earliest,
        equipped=rows["commissioned"],
        valid_until=rows["valid_from"].groupby(by_object).shift(-1),
        commissioned=given.fillna(first_valid),
        decommissioned=rows["decommissioned"].groupby(by_object).transform("last"),
    )


def _trains_per_day(rows: pd.DataFrame) -> pd.Series:
    busiest = rows["train_pairs"].astype(float)
    for directions in (["trains_even", "trains_odd"], ["trains_received", "trains_dispatched"]):
        busiest = rows[directions].astype(float).max(axis=1, skipna=False).fillna(busiest)
    return busiest


def _write_register_rows(build: Build) -> None:
    rows = _standing_rows(build)
    if rows.empty and not build.con.sql("FROM raw_facilities LIMIT 1").fetchall():
        raise no_register(build, SIGNALLING_REGISTER)
    _refuse_reopening(rows)
    store(build.con, "register_rows", _with_life(rows).assign(trains_per_day=_trains_per_day), REGISTER_ROWS)


register_rows = Table(
    "register_rows",
    STAGE,
    "Every row of the register that stands, with the time for which it holds: from inbox/objects or, where that is "
    "empty, from the summary table.",
    _write_register_rows,
    Path(__file__),
    schema=REGISTER_ROWS,
    reads=("raw_objects", "raw_summary", "raw_facilities"),
    ru="Действующие строки реестра и время действия каждой. Берутся из inbox/objects, а если эта "
    "папка пуста — из сводной таблицы.",
    ru_row="станция или перегон и день, с которого действует строка",
    part_of=("forecast_history", "line_correlations", "object_years", "objects", "row_fates", "tenures", "traffic"),
)


def _in_force(con: Connection, day: date) -> pa.Table:
    query = "FROM register_rows WHERE (earliest OR valid_from <= $day) AND coalesce($day < valid_until, true)"
    return con.sql(f"{query} ORDER BY object", params={"day": day}).to_arrow_table()


@table(OBJECTS, STAGE, reads=["register_rows"])
def objects(con: Connection, as_of: date) -> pa.Table:
    """The stations and spans (2.6), closed ones too, each by the row of the register in force on the as-of date.

    ru: Станции и перегоны (2.6), включая закрытые, по строке реестра, действующей на дату расчёта.
    ru row: станция или перегон
    """
    return _in_force(con, as_of)


@table(TRAFFIC, STAGE, reads=["register_rows"])
def traffic(con: Connection, as_of: date) -> pa.Table:
    """Daily traffic (2.7) on the as-of date. N is that of the busier direction where both are given, else the number
    of pairs.

    ru: Суточные размеры движения (2.7) на дату расчёта. N берётся по более загруженному направлению, если заданы оба, а
    иначе равно числу пар поездов.
    ru row: станция или перегон
    """
    return _in_force(con, as_of)


@table(SUMMARY_TOTALS, STAGE)
def summary_totals(raw_summary: pd.DataFrame, objects: pd.DataFrame) -> pd.DataFrame:
    """The totals of each object in each summary table (table П.3.1), in hours and in the register's spelling.

    ru: Итоги каждого объекта из каждой сводной таблицы (таблица П.3.1), в часах и с названиями из реестра.
    ru row: объект и последний год сводной таблицы
    """
    spelling = {name_key(name): name for name in objects["object"]}
    return latest(raw_summary, "last_year").assign(object=lambda t: t["name_key"].map(spelling))
