"""The functional (1.4) and structural (1.3) results as CSV files for other systems (§4.2).

The two main files hold the periods that fit `MOST_ROWS`. The files in `years/` have the same columns and hold
everything. `contents.json` says which periods each file holds.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report import excel_csv, text_arrays
from railrel_pipeline.report.views import LAST_MOMENT, held_at, report_views, verdicts_side_by_side, within

_BY_PERIOD = ("actuals", "verdicts", "risks")
READS = _BY_PERIOD
FUNCTIONAL, STRUCTURAL = "handover/functional.csv", "handover/structural.csv"
YEARS, CONTENTS = "handover/years/*.csv", "handover/contents.json"
FILES = (FUNCTIONAL, STRUCTURAL, YEARS, CONTENTS)
MOST_ROWS = 35_000

_SIDES = {"functional": FUNCTIONAL, "structural": STRUCTURAL}
_FIRST = ("period", "object", "railway", "unit", "hours", "norm_year", "norm_status", "complete", "in_sample")
_USERS_TEXT = ("object", "railway", "unit", "risk_cell")
_ROWS_AT_ONCE = 20_000
_FINGERPRINTS = "handover/fingerprints.json"
"""Not published. It lets a run keep the file of a year in which nothing has changed."""
_YEAR = "right(if(kind = 'window', period, left(period, 4)), 4)"
"""A window of several years goes with its last year."""


def _judged(side: str) -> list[str]:
    names = [name for name, indicator in INDICATORS.items() if indicator.side == side]
    return [name + part for name in names for part in ("", "_norm", "_percent", "_met")]


COLUMNS = {
    FUNCTIONAL: [
        *(*_FIRST, "synthetic", "failures12", "failures12_allowed"),
        *(*_judged("functional"), "risk_cell", "risk_level", "decided"),
    ],
    STRUCTURAL: [
        *(*_FIRST, "synthetic", "failures", "prefailures", "deviations", "incidents", "incidents_allowed"),
        *(*_judged("structural"), "decided"),
    ],
}


def write_handover(con: Connection, folder: Path) -> None:
    with report_views(con):
        main = within(MOST_ROWS)
        _write(con, main, {side: folder / file for side, file in _SIDES.items()})
        everything = _contents(con, "report_periods")
        held = _contents(con, main)
        contents = {Path(file).name: {**held, "whole": held == everything} for file in _SIDES.values()}
        contents |= _write_years(con, folder)
    (folder / CONTENTS).write_text(json.dumps({"files": contents}, indent=1), encoding="utf-8")


def _write_years(con: Connection, folder: Path) -> dict[str, Any]:
    years_folder = (folder / YEARS).parent
    years_folder.mkdir(exist_ok=True)
    earlier, fingerprints = _take_fingerprints(folder), {}
    contents: dict[str, Any] = {}
    by_period = [_period_hashes(con, table) for table in _BY_PERIOD]
    for (year,) in con.sql(f"SELECT DISTINCT {_YEAR} FROM report_periods ORDER BY ALL").fetchall():
        periods = _periods_of(year)
        files = {side: years_folder / f"{side}_{year}.csv" for side in _SIDES}
        fingerprint = _fingerprint(con, year, by_period)
        if earlier.get(year) != [fingerprint, _stamps(files)]:
            _write(con, periods, files)
        fingerprints[year] = [fingerprint, _stamps(files)]
        held = {**_contents(con, periods), "whole": True}
        contents |= {f"{years_folder.name}/{file.name}": held for file in files.values()}
    for file in folder.glob(YEARS):
        if f"{years_folder.name}/{file.name}" not in contents:
            file.unlink()
    (folder / _FINGERPRINTS).write_text(json.dumps(fingerprints), encoding="utf-8")
    return contents


def _contents(con: Connection, periods: str) -> dict[str, Any]:
    [(rows,)] = con.sql(f"SELECT count(*) FROM actuals SEMI JOIN {periods} USING (period)").fetchall()
    names = con.sql(f"SELECT period FROM {periods} ORDER BY period_id").fetchall()
    return {"rows": rows, "periods": [name for (name,) in names]}


def _take_fingerprints(folder: Path) -> dict[str, Any]:
    """The list is removed while files are written, so that a write cut short is never taken for a whole one."""
    try:
        found: dict[str, Any] = json.loads((folder / _FINGERPRINTS).read_bytes())
    except (OSError, ValueError):
        return {}
    (folder / _FINGERPRINTS).unlink()
    return found


def _stamps(files: Mapping[str, Path]) -> list[list[int]]:
    return [[stat.st_size, stat.st_mtime_ns] for stat in (file.stat() for file in files.values() if file.is_file())]


def _period_hashes(con: Connection, table: str) -> dict[str, tuple[int, int]]:
    """One pass over a large table serves all years."""
    query = f"SELECT period, count(*), sum(hash(*COLUMNS(* EXCLUDE (period)))) FROM {table} GROUP BY period"
    return {period: (rows, total) for period, rows, total in con.sql(query).fetchall()}


def _fingerprint(con: Connection, year: str, by_period: list[dict[str, tuple[int, int]]]) -> str:
    """A hash of all that a year's files are made from, which is far quicker to get than the files."""
    periods = _periods_of(year)
    parts = [
        f"SELECT period, norm_year, complete, in_sample, generated FROM {periods}",
        f"FROM norms_in_force SEMI JOIN {periods} USING (norm_year)",
        # DuckDB hashes an ENUM by its position, so only this part sees a new name.
        "SELECT * REPLACE (object::VARCHAR AS object) FROM tenures",
    ]
    names = [name for (name,) in con.sql(f"SELECT period FROM {periods} ORDER BY period").fetchall()]
    of_periods = [[hashes.get(name) for name in names] for hashes in by_period]
    totals = [con.sql(f"SELECT count(*), sum(hash(*COLUMNS(*))) FROM ({part})").fetchall() for part in parts]
    code = [Path(file).read_bytes() for file in (__file__, excel_csv.__file__, text_arrays.__file__)]
    return hashlib.sha256(repr([totals, of_periods, _rows(periods), code]).encode()).hexdigest()


def _periods_of(year: str) -> str:
    return f"(FROM report_periods WHERE {_YEAR} = '{year}')"


def _write(con: Connection, periods: str, files: Mapping[str, Path]) -> None:
    rows = con.sql(_rows(periods))
    with ExitStack() as stack:
        opened = {_SIDES[side]: stack.enter_context(path.open("wb")) for side, path in files.items()}
        for name, file in opened.items():
            file.write(excel_csv.heading_line(COLUMNS[name]))
        for batch in rows.to_arrow_table().to_batches(_ROWS_AT_ONCE):
            cells = {name: excel_csv.cells(batch[name], users_text=name in _USERS_TEXT) for name in batch.schema.names}
            for name, file in opened.items():
                file.write(excel_csv.lines(cells[column] for column in COLUMNS[name]))


def _rows(periods: str) -> str:
    """An object that moved within a period stands under its last holder."""
    values = ", ".join(
        f"{actual} AS {name}, {norm} AS {name}_norm"
        for name, (actual, norm) in ((name, indicator.handed_over) for name, indicator in INDICATORS.items())
    )
    return f"""
        WITH chosen AS {periods},
        holding AS (SELECT period, object, railway, unit FROM chosen JOIN tenures AS t ON {held_at(LAST_MOMENT)}),
        judged AS {verdicts_side_by_side("chosen", "percent", "met")}
        SELECT
            period, object, railway, unit, a.hours,
            n.norm_year, n.norm_status, complete, in_sample, generated AS synthetic,
            failures12, failures, prefailures, deviations, incidents, failures12_allowed, incidents_allowed, {values},
            judged.* EXCLUDE (period, object), cell AS risk_cell, level AS risk_level, n.decided
        FROM actuals AS a
        JOIN chosen USING (period)
        JOIN (SELECT object, object_id FROM report_objects) USING (object)
        JOIN holding USING (period, object)
        LEFT JOIN norms_in_force AS n USING (norm_year, object)
        LEFT JOIN judged USING (period, object)
        LEFT JOIN (FROM risks SEMI JOIN chosen USING (period)) USING (period, object)
        ORDER BY period_id, object_id
    """
