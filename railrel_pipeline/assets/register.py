"""The register, its traffic and the summary totals: of several rows for one object, the last file's stands."""

from pathlib import Path

import pandas as pd

from railrel_pipeline.assets.raw import STAGE, no_register
from railrel_pipeline.catalog.sources.common import SIGNALLING_REGISTER
from railrel_pipeline.cells.text import name_key
from railrel_pipeline.engine.table import Build, Table, store, table
from railrel_pipeline.schemas.inputs import OBJECTS, RAW_OBJECTS, SUMMARY_TOTALS, TRAFFIC


def latest(rows: pd.DataFrame, *also: str) -> pd.DataFrame:
    """The last row, by file, sheet and row, for each object (however it is spelt) and each value of `also`."""
    rows = rows.sort_values(["file", "sheet", "row"]).assign(name_key=lambda t: t["object"].map(name_key))
    return rows.drop_duplicates(["name_key", *also], keep="last")


def _register(raw_objects: pd.DataFrame, raw_summary: pd.DataFrame) -> pd.DataFrame:
    if len(raw_objects):
        return latest(raw_objects).assign(source="objects")
    absent = dict.fromkeys(name for name in RAW_OBJECTS.columns if name not in raw_summary)
    return latest(raw_summary).assign(source="summary", **absent)


def _write_objects(build: Build) -> None:
    rows = _register(build.frame("raw_objects"), build.frame("raw_summary"))
    if rows.empty and not build.con.sql("FROM raw_facilities LIMIT 1").fetchall():
        raise no_register(build, SIGNALLING_REGISTER)
    store(build.con, "objects", rows, OBJECTS)


objects = Table(
    "objects",
    STAGE,
    "The stations and spans (2.6): from inbox/objects or, where that is empty, from the summary table.",
    _write_objects,
    Path(__file__),
    schema=OBJECTS,
    reads=("raw_objects", "raw_summary", "raw_facilities"),
)


@table(TRAFFIC, STAGE)
def traffic(raw_objects: pd.DataFrame, raw_summary: pd.DataFrame) -> pd.DataFrame:
    """Daily traffic (2.7). N is that of the busier direction where both are given, else the number of pairs."""
    rows = _register(raw_objects, raw_summary)
    busiest = rows["train_pairs"].astype(float)
    for directions in (["trains_even", "trains_odd"], ["trains_received", "trains_dispatched"]):
        busiest = rows[directions].astype(float).max(axis=1, skipna=False).fillna(busiest)
    return rows.assign(trains_per_day=busiest)


@table(SUMMARY_TOTALS, STAGE)
def summary_totals(raw_summary: pd.DataFrame, objects: pd.DataFrame) -> pd.DataFrame:
    """The totals of each object in each summary table (table П.3.1), in hours and in the register's spelling."""
    spelling = {name_key(name): name for name in objects["object"]}
    return latest(raw_summary, "last_year").assign(object=lambda t: t["name_key"].map(spelling))
