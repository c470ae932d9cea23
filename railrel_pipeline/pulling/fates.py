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


# Rows that earlier pulls took for deleted stand in the line as missing, in no file: they may have begun a purge.
_LINE = """
    CREATE TABLE line AS
    FROM (
        SELECT file, n, moment, gone, true AS missing FROM stored
        UNION ALL SELECT file, n, moment, gone, gone FROM unasked
        UNION ALL SELECT file, n, moment, false, false FROM paired
        UNION ALL SELECT -1, 0, moment, true, true FROM deleted_before
    )
    WHERE moment IS NOT NULL ORDER BY moment, missing DESC, file, n
"""
_Rows = dict[str, np.ndarray]


def _purged(present_before: np.ndarray, spared_weight: int) -> int:
    """How many of the missing rows a purge took. It ends where they, counted from the oldest on, lead the present ones
    by the most. So it may have spared some rows."""
    lead = np.arange(1, len(present_before) + 1) - spared_weight * present_before
    return len(lead) - int(lead[::-1].argmax()) if (lead > 0).any() else 0


def _missing_events(con: Connection, new_query: bool) -> tuple[list[_Rows], datetime | None]:
    """Those with a start and those without, each with its `fate`; and the first start that stays after the purge."""
    con.execute(_LINE)
    timed = con.sql("SELECT file, n, gone, rowid AS place FROM line WHERE missing ORDER BY place").fetchnumpy()
    places = timed.pop("place")
    present_before = places - np.arange(len(places))
    purged = _purged(present_before, SPARED_WEIGHT_AFTER_NEW_QUERY if new_query else 1)
    runs = np.unique(present_before, return_counts=True)[1]
    doubtful = timed["gone"] | (np.repeat(runs >= DOUBTFUL_RUN, runs) & (not new_query))
    timed["fate"] = np.full(len(places), Fate.UNSELECTED if new_query else Fate.DELETED, np.int8)
    timed["fate"][doubtful] = Fate.DOUBTFUL
    timed["fate"][:purged] = Fate.PURGED

    untimed = con.sql("SELECT file, n, gone FROM stored WHERE moment IS NULL").fetchnumpy()
    no_times = not con.execute("FROM line LIMIT 1").fetchall()
    untimed["fate"] = np.where(untimed["gone"] | no_times, Fate.DOUBTFUL, Fate.DELETED)
    after = int(places[purged - 1]) if purged else -1
    [(first,)] = con.execute("SELECT min(moment) FROM line WHERE rowid > ? AND NOT missing", [after]).fetchall()
    return [timed, untimed], first


def judge(
    con: Connection, files: list[PulledFile], deleted_before: pa.Table, of_events: bool, new_query: bool
) -> Fates:
    """`con` holds a finished pairing, and `deleted_before` a `moment` for each row that was deleted earlier."""
    if of_events and con.execute("FROM stored SELECT 1 UNION ALL FROM unasked SELECT 1 WHERE gone LIMIT 1").fetchall():
        con.register("deleted_before", deleted_before)
        missing, purged_before = _missing_events(con, new_query)
        most = max(MOST_DELETED, MOST_DELETED_SHARE * sum(file.rows for file in files))
        if sum((rows["fate"] == Fate.DELETED).sum() for rows in missing) > most:
            for rows in missing:
                rows["fate"][rows["fate"] == Fate.DELETED] = Fate.DOUBTFUL
    else:
        fate = Fate.UNSELECTED if new_query else Fate.DELETED
        missing, purged_before = [con.sql(f"SELECT file, n, {fate} AS fate FROM stored").fetchnumpy()], None
    fates = {}
    for number, file in enumerate(files):
        fates[file] = np.full(file.rows, Fate.STANDING, np.int8)
        paired = con.execute("SELECT n, edited FROM paired WHERE file = ?", [number]).fetchnumpy()
        fates[file][paired["n"]] = np.where(paired["edited"], np.int8(Fate.EDITED), np.int8(Fate.SAME))
        for rows in missing:
            ours = rows["file"] == number
            fates[file][rows["n"][ours]] = rows["fate"][ours]
    return Fates(fates, purged_before)
