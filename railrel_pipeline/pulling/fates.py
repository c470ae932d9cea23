"""Say of every stored row what has become of it. A database does not tell a purge from a deletion, so that is judged
by the rows around it in time: a purge takes the oldest rows, and a deletion takes one from among those that stay."""

from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum

import numpy as np
import pyarrow as pa

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.pulling.files import PulledFile

DOUBTFUL_RUN = 3
"""So many missing rows in a row are not taken for single deletions."""
MOST_DELETED, MOST_DELETED_SHARE = 10, 0.01
"""Nor are more in one pull than both of these."""
SPARED_WEIGHT_AFTER_NEW_QUERY = 9
"""A new query may leave rows out on purpose, so then only the loss of nine rows in ten is taken for a purge."""


class Fate(IntEnum):
    STANDING = 0
    """It was not fetched, and the database has it."""
    SAME = 1
    """The answer holds it as it is."""
    EDITED = 2
    DELETED = 3
    UNSELECTED = 4
    """A new query leaves it out."""
    PURGED = 5
    DOUBTFUL = 6


@dataclass(frozen=True)
class Fates:
    of: dict[PulledFile, np.ndarray]
    """One for each row."""
    purged_before: datetime | None

    def count(self, fate: Fate) -> int:
        return sum(int((fates == fate).sum()) for fates in self.of.values())

    def newly(self, fate: Fate) -> int:
        """Of the rows that the last pull still found in the database."""
        return sum(int((fates[file.gone :] == fate).sum()) for file, fates in self.of.items())


# The purge ends where the missing rows, counted from the oldest on, lead the others by the most. So it may have spared
# some rows. Rows that earlier pulls took for deleted count as missing: they may have been the start of it.
# A running `count(*) FILTER` in place of the sum would take quadratic time.
_MISSING = f"""
    CREATE TABLE line AS
    WITH all_rows AS (
        SELECT file, n, moment, gone, true AS missing FROM stored
        UNION ALL SELECT file, n, moment, gone, gone FROM unasked
        UNION ALL SELECT file, n, moment, false, false FROM paired
        UNION ALL SELECT NULL, NULL, moment, true, true FROM deleted_before
    )
    SELECT *,
        row_number() OVER in_time AS place,
        sum((NOT missing)::INTEGER) OVER in_time AS present_before
    FROM all_rows WHERE moment IS NOT NULL
    WINDOW in_time AS (ORDER BY moment, missing DESC, file, n ROWS UNBOUNDED PRECEDING);

    CREATE TABLE purge AS
    SELECT coalesce(arg_max(place, (place - (1 + spared_weight) * present_before, place)), 0) AS last_place
    FROM line, rules WHERE place > (1 + spared_weight) * present_before;

    CREATE TABLE missing AS
    SELECT file, n, gone, CASE
        WHEN place <= last_place THEN {Fate.PURGED}
        WHEN gone THEN {Fate.DOUBTFUL}
        WHEN new_query THEN {Fate.UNSELECTED}
        WHEN count(*) OVER (PARTITION BY present_before) >= {DOUBTFUL_RUN} THEN {Fate.DOUBTFUL}
        ELSE {Fate.DELETED}
    END AS fate
    FROM line, purge, rules WHERE missing
    UNION ALL
    SELECT file, n, gone, if(gone OR NOT EXISTS (FROM line), {Fate.DOUBTFUL}, {Fate.DELETED})
    FROM stored WHERE moment IS NULL;
"""
_PURGED_BEFORE = "SELECT min(moment) FROM line, purge WHERE place > last_place AND NOT missing"


def judge(
    con: Connection, files: list[PulledFile], deleted_before: pa.Table, of_events: bool, new_query: bool
) -> Fates:
    """`con` holds a finished pairing, and `deleted_before` a `moment` for each row that was deleted earlier."""
    purged_before = None
    if of_events and con.execute("FROM stored SELECT 1 UNION ALL FROM unasked SELECT 1 WHERE gone LIMIT 1").fetchall():
        con.register("deleted_before", deleted_before)
        weight = SPARED_WEIGHT_AFTER_NEW_QUERY if new_query else 1
        con.execute("CREATE TABLE rules AS SELECT ? AS new_query, ? AS spared_weight", [new_query, weight])
        con.execute(_MISSING)
        con.execute(
            f"""UPDATE missing SET fate = {Fate.DOUBTFUL}
            WHERE fate = {Fate.DELETED} AND (SELECT count(*) FROM missing WHERE fate = {Fate.DELETED}) > ?""",
            [max(MOST_DELETED, MOST_DELETED_SHARE * sum(file.rows for file in files))],
        )
        [(purged_before,)] = con.execute(_PURGED_BEFORE).fetchall()
    else:
        fate = Fate.UNSELECTED if new_query else Fate.DELETED
        con.execute(f"CREATE TABLE missing AS SELECT file, n, {fate} AS fate FROM stored")
    fates = {}
    for number, file in enumerate(files):
        found = con.execute(
            f"""SELECT n, fate FROM missing WHERE file = $file
            UNION ALL SELECT n, if(edited, {Fate.EDITED}, {Fate.SAME}) FROM paired WHERE file = $file""",
            {"file": number},
        ).fetchnumpy()
        fates[file] = np.full(file.rows, Fate.STANDING, np.int8)
        fates[file][found["n"]] = found["fate"]
    return Fates(fates, purged_before)
