"""Find each stored row among the fetched ones, as it was or edited.

The work is done in a DuckDB of its own, on hashes. Paired rows are taken out of the tables `stored` and `fetched`,
so what is left in `stored` in the end is what the database no longer has.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.pulling.files import PulledFile
from railrel_pipeline.pulling.moments import between, is_time, written_moments
from railrel_pipeline.pulling.roles import Reading, Roles
from railrel_pipeline.pulling.spool import Spool
from railrel_pipeline.pulling.window import Window

_TABLES = """
    CREATE TABLE stored (
        file INTEGER, n BIGINT, moment TIMESTAMP, gone BOOLEAN,
        content UBIGINT, untimed UBIGINT, object UBIGINT, id UBIGINT, written UBIGINT
    );
    CREATE TABLE fetched AS FROM stored;
    CREATE TABLE unasked AS SELECT file, n, moment, gone FROM stored;
    CREATE TABLE paired (file INTEGER, n BIGINT, moment TIMESTAMP, edited BOOLEAN);
"""
_KEYS = ("content", "untimed", "object", "id", "written")
_MOST_SHIFTS = 4
"""Summer, winter, and a zone's change of both."""


@dataclass(frozen=True)
class Shift:
    """The same rows come with their times moved by this much, as when a zone is mended."""

    by: timedelta
    example: datetime
    """The stored start of one of them."""
    rows: int

    def undoes(self, zone: tzinfo | None) -> bool:
        """Whether it takes that zone's wall clock to UTC."""
        return zone is not None and zone.utcoffset(self.example) == -self.by


def _bytes(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Equal for equal numbers, whatever type the other rows have given the column."""
    if pa.types.is_binary(column.type):
        return column
    if pa.types.is_duration(column.type):
        column = column.cast(pa.int64())
    texts = column.cast(pa.string())
    if pa.types.is_decimal(column.type) and column.type.scale > 0:
        texts = pc.replace_substring_regex(texts, r"\.0*$|(\.\d*[1-9])0+$", r"\1")
    return texts.cast(pa.binary())


def _joined(table: pa.Table, names: list[str] | None) -> pa.ChunkedArray | pa.Array:
    """NULL, which pairs with nothing, if the table lacks the columns."""
    if names is None or not set(names) <= set(table.column_names):
        return pa.nulls(len(table), pa.binary())
    cells = [_bytes(table[name]).fill_null(b"\x00") for name in names] or [pa.repeat(b"", len(table))]
    return pc.binary_join_element_wise(*cells, pa.scalar(b"\x1f"))


class Pairing:
    def __init__(self, con: Connection, reading: Reading, files: list[PulledFile], answer: Spool) -> None:
        self.con, self.reading, self.files, self.answer = con, reading, files, answer
        years = [file.schema for file in files if not file.lies_apart]
        self.shared = [name for name in answer.types if all(name in schema.names for schema in years)]
        kinds = [*answer.types.items(), *((field.name, field.type) for schema in years for field in schema)]
        timed = {name for name, kind in kinds if pa.types.is_temporal(kind)} | {reading.roles(list(answer.types)).start}
        self.untimed = [name for name in self.shared if name not in timed]
        self.shifts: list[Shift] = []
        """The commonest first."""
        con.execute(_TABLES)

    def load(self, window: Window | None) -> None:
        for number, file in enumerate(self.files):
            roles = self.reading.roles(file.schema.names)
            start = file.origin.time_column or roles.start
            for first, table in file.tables():
                places = self._places(table, start, number, first, file.gone)
                asked = pa.repeat(True, len(table))
                if window:
                    standing = between(places["moment"], window.first, window.start)
                    known_gone = pc.and_(places["gone"], between(places["moment"], datetime.min, window.start))
                    asked = pc.invert(pc.or_(standing, known_gone))
                self._insert("unasked", places.filter(pc.invert(asked)), "*")
                self._insert_keys("stored", places.filter(asked), table.filter(asked), roles, start)
        roles, first = self.reading.roles(list(self.answer.types)), 0
        for table in self.answer.tables():
            self._insert_keys("fetched", self._places(table, roles.start, 0, first, 0), table, roles, roles.start)
            first += len(table)

    def _places(self, table: pa.Table, start: str | None, file: int, first: int, gone: int) -> pa.Table:
        numbers = np.arange(first, first + len(table))
        order = self.reading.settings.date_order
        moment = written_moments(table[start], order) if start else pa.nulls(len(table), pa.timestamp("us"))
        return pa.table({"file": np.full(len(table), file), "n": numbers, "moment": moment, "gone": numbers < gone})

    def _insert_keys(self, target: str, places: pa.Table, table: pa.Table, roles: Roles, start: str | None) -> None:
        if not len(table):
            return
        keys = (
            _joined(table, self.shared or None),
            _joined(table, self.untimed),
            _joined(table, list(roles.object)),
            _bytes(table[roles.id]) if roles.id else _joined(table, None),
            _joined(table, [start] if start and not is_time(table[start].type) else []),
        )
        for name, key in zip(_KEYS, keys, strict=True):
            places = places.append_column(name, key)
        hashes = ", ".join(f"CASE WHEN {name} IS NOT NULL THEN hash({name}) END" for name in _KEYS)
        self._insert(target, places, f"file, n, moment, gone, {hashes}")

    def _insert(self, target: str, rows: pa.Table, columns: str) -> None:
        self.con.register("batch", rows)
        self.con.execute(f"INSERT INTO {target} SELECT {columns} FROM batch")
        self.con.unregister("batch")

    def pair(self, origin_changed: bool, suspected: tzinfo | None) -> None:
        """From the surest likeness to the loosest. A new query or a new format may well move every time, so there one
        shifted row is believed; otherwise it takes most of the new ones. `suspected` is the zone by which the stored
        times may be shifted."""
        if not origin_changed:
            self._pair("content", edited=False)
        while len(self.shifts) < _MOST_SHIFTS and (found := self._shifts(origin_changed or bool(self.shifts))):
            # Rows that come at a steady pace fit several shifts about equally well.
            shift = next((one for one in found if one.undoes(suspected) and 2 * one.rows >= found[0].rows), found[0])
            self.shifts.append(shift)
            if not shift.by:
                self._pair("content", edited=False)
            self._pair("untimed", "object", "start", shift=shift.by)
        self._pair("content", edited=False)
        if not self.reading.of_events:
            self._pair("object")
            return
        shifts = dict.fromkeys([*(shift.by for shift in self.shifts), timedelta()])
        for by in shifts:
            self._pair("id", "start", shift=by)
            self._pair("object", "start", shift=by)
        self._pair("id", "year(moment)")
        for by in shifts:  # an object that was renamed
            self._pair("start", shift=by, among="NOT gone" if origin_changed else "NOT gone AND id IS NULL")

    def _pair(self, *keys: str, shift: timedelta = timedelta(), edited: bool = True, among: str = "true") -> None:
        """One to one: of three stored rows that are alike and two fetched ones, a stored row is left."""

        def ranked(table: str, by: timedelta, condition: str) -> str:
            start = f"coalesce(epoch_us(moment)::HUGEINT + {by // timedelta(microseconds=1)}, written)"
            terms = [start if key == "start" else key for key in keys]
            return f"""(
                SELECT rowid AS place, file, n, moment, hash({", ".join(terms)}) AS likeness,
                    row_number() OVER (PARTITION BY likeness ORDER BY gone, file, n) AS turn
                FROM {table} WHERE {" AND ".join([condition, *(f"{term} IS NOT NULL" for term in terms)])}
            )"""

        if not self.con.execute("SELECT 1 FROM stored LIMIT 1").fetchall():
            return
        self.con.execute(f"""
            CREATE OR REPLACE TABLE found AS
            SELECT s.file, s.n, s.moment, s.place, f.place AS fetched_place
            FROM {ranked("stored", shift, among)} s JOIN {ranked("fetched", timedelta(), "true")} f
            USING (likeness, turn);
            INSERT INTO paired SELECT file, n, moment, {edited} FROM found;
            DELETE FROM stored WHERE rowid IN (SELECT place FROM found);
            DELETE FROM fetched WHERE rowid IN (SELECT fetched_place FROM found);
        """)

    def _shifts(self, expected: bool) -> list[Shift]:
        """The commonest first. Zones lie whole quarters of an hour apart, and none further than 15 hours from UTC."""
        found = self.con.execute(
            """
            WITH tried AS (
                FROM fetched WHERE moment <= (SELECT max(moment) + INTERVAL 15 HOUR FROM stored)
                ORDER BY hash(content, n) LIMIT 5000
            ),
            near AS (SELECT *, moment::DATE + unnest([-1, 0, 1]) AS day FROM tried)
            SELECT epoch_us(f.moment) - epoch_us(s.moment) AS moved, max(s.moment), count(DISTINCT f.n)
            FROM stored s JOIN near f ON (s.untimed = f.untimed AND s.object = f.object AND s.moment::DATE = f.day)
            WHERE abs(moved) <= 15 * 3600e6 AND moved % 900000000 = 0 AND NOT s.gone
            GROUP BY moved
            HAVING $expected OR count(DISTINCT f.n) >= greatest(3, (SELECT count(*) / 2 FROM tried))
            ORDER BY count(DISTINCT f.n) DESC, abs(moved), moved
            """,
            {"expected": expected},
        ).fetchall()
        return [Shift(timedelta(microseconds=moved), example, rows) for moved, example, rows in found]
