"""The functional (1.4) and structural (1.3) results as CSV files for other systems (§4.2).

The two main files hold the periods that fit `MOST_ROWS`. The files in `years/` have the same columns and hold
everything. `contents.json` says which periods each file holds.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.engine.code_versions import digest
from railrel_pipeline.engine.kept import Kept, PartedFile
from railrel_pipeline.report import excel_csv
from railrel_pipeline.report.views import LAST_MOMENT, held_at, report_views, verdicts_side_by_side, within

READS = ("actuals", "verdicts", "risks")
FUNCTIONAL, STRUCTURAL = "handover/functional.csv", "handover/structural.csv"
YEARS, CONTENTS = "handover/years/*.csv", "handover/contents.json"
FILES = (FUNCTIONAL, STRUCTURAL, YEARS, CONTENTS)
MOST_ROWS = 35_000

_FIRST = ("period", "object", "railway", "unit", "hours", "norm_year", "norm_status", "complete", "in_sample")
_USERS_TEXT = ("object", "railway", "unit", "risk_cell")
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


@dataclass(frozen=True)
class _Period:
    number: int
    name: str
    year: str
    is_main: bool
    rows: int
    signature: str
    """A hash of all that its lines are made from."""


def write_handover(con: Connection, folder: Path, kept: Kept) -> None:
    """Each file is its heading and then a part for each period. Only the periods that have changed are written anew."""
    base = (folder / CONTENTS).parent
    held: dict[str, list[_Period]] = {}
    with report_views(con):
        periods = _periods(con, kept)
        for year in sorted({period.year for period in periods}):
            own = [period for period in periods if period.year == year]
            held |= {_of_year(file, year): own for file in COLUMNS}
            _write_year(con, own, {file: kept.file(base / _of_year(file, year)) for file in COLUMNS})
    for path in set(folder.glob(YEARS)) - {base / name for name in held}:
        kept.file(path).remove()

    def from_its_year(file: str, period: _Period) -> bytes:
        return PartedFile(base / _of_year(file, period.year), trusted=True).read(period.signature)

    main = [period for period in periods if period.is_main]
    _write({file: kept.file(folder / file) for file in COLUMNS}, main, from_its_year)
    contents = {Path(file).name: _contents(main, whole=main == periods) for file in COLUMNS}
    contents |= {name: _contents(own, whole=True) for name, own in held.items()}
    (folder / CONTENTS).write_text(json.dumps({"files": contents}, indent=1), encoding="utf-8")


def _of_year(file: str, year: str) -> str:
    return f"years/{Path(file).stem}_{year}.csv"


def _contents(periods: Sequence[_Period], *, whole: bool) -> dict[str, Any]:
    return {"rows": sum(one.rows for one in periods), "periods": [one.name for one in periods], "whole": whole}


def _periods(con: Connection, kept: Kept) -> list[_Period]:
    """In order of time."""
    query = f"""
        SELECT
            period_id, period, {_YEAR}, period IN (SELECT period FROM {within(MOST_ROWS)}), coalesce(rows, 0),
            ends_at, norm_year, complete, in_sample, generated, norms
        FROM report_periods
        LEFT JOIN (SELECT period, count(*) AS rows FROM actuals GROUP BY period) USING (period)
        LEFT JOIN (SELECT norm_year, sum(hash(n)) AS norms FROM norms_in_force AS n GROUP BY 1) USING (norm_year)
        ORDER BY period_id
    """
    register = [kept.contents[table] for table in ("objects", "tenures")]
    slices = [kept.periods(con, table) for table in READS]
    return [
        _Period(number, name, year, is_main, rows, digest(name, facts, register, [table.get(name) for table in slices]))
        for number, name, year, is_main, rows, *facts in con.sql(query).fetchall()
    ]


def _write(
    targets: Mapping[str, PartedFile], periods: Sequence[_Period], lines: Callable[[str, _Period], bytes]
) -> None:
    for file, target in targets.items():
        heading = {"heading": partial(excel_csv.heading_line, COLUMNS[file])}
        target.write(heading | {period.signature: partial(lines, file, period) for period in periods})


def _write_year(con: Connection, periods: Sequence[_Period], targets: Mapping[str, PartedFile]) -> None:
    new = [one.name for one in periods if any(one.signature not in target for target in targets.values())]
    cells = cache(lambda: _Cells(con.sql(_rows(new)).to_arrow_table()))
    _write(targets, periods, lambda file, period: cells().lines(file, period))


class _Cells:
    """Rows in any order. Each distinct value of a column is turned into text once, for all periods and both files."""

    def __init__(self, rows: pa.Table) -> None:
        cells = {
            name: excel_csv.coded_cells(rows[name].combine_chunks(), users_text=name in _USERS_TEXT)
            for name in {*COLUMNS[FUNCTIONAL], *COLUMNS[STRUCTURAL]}
        }
        self.files = {file: excel_csv.Lines([cells[name] for name in names]) for file, names in COLUMNS.items()}
        self.order = np.argsort(rows["object_id"].to_numpy())
        self.periods = rows["period_id"].to_numpy()[self.order]

    def lines(self, file: str, period: _Period) -> bytes:
        return self.files[file].text(self.order[self.periods == period.number])


def _rows(periods: Sequence[str]) -> str:
    """An object that moved within a period stands under its last holder."""
    values = ", ".join(
        f"{actual} AS {name}, {norm} AS {name}_norm"
        for name, (actual, norm) in ((name, indicator.handed_over) for name, indicator in INDICATORS.items())
    )
    listed = f"period IN ({', '.join(map(quote_text, periods))})"
    return f"""
        WITH chosen AS (FROM report_periods WHERE {listed}),
        holders AS (FROM tenures JOIN (SELECT object, object_id FROM report_objects) USING (object)),
        judged AS {verdicts_side_by_side("chosen", "percent", "met")}
        SELECT
            period_id, object_id, period, object, railway, unit, a.hours,
            n.norm_year, n.norm_status, complete, in_sample, generated AS synthetic,
            failures12, failures, prefailures, deviations, incidents, failures12_allowed, incidents_allowed, {values},
            judged.* EXCLUDE (period, object), cell AS risk_cell, level AS risk_level, n.decided
        FROM (FROM actuals WHERE {listed}) AS a
        JOIN chosen USING (period)
        JOIN holders AS t USING (object)
        LEFT JOIN norms_in_force AS n USING (norm_year, object)
        LEFT JOIN judged USING (period, object)
        LEFT JOIN (FROM risks WHERE {listed}) USING (period, object)
        WHERE {held_at(LAST_MOMENT)}
    """
