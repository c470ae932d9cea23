"""The functional (1.4) and structural (1.3) results as CSV files for other systems (§4.2), as Russian Excel reads them:
UTF-8 with a mark, semicolons, decimal commas."""

import codecs
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report.text_arrays import as_bytes, joined
from railrel_pipeline.report.views import report_views, verdicts_side_by_side, within

READS = ("actuals", "verdicts", "risks")
FUNCTIONAL, STRUCTURAL = "handover/functional.csv", "handover/structural.csv"
MOST_ROWS = 35_000

_JUDGED = {
    FUNCTIONAL: ("loss_h", "lambda12", "repair12_h", "availability12"),
    STRUCTURAL: ("lambda_incidents", "repair_h"),
}
_FIRST = (
    "period",
    "object",
    "railway",
    "unit",
    "hours",
    "norm_year",
    "norm_status",
    "complete",
    "in_sample",
    "synthetic",
)
COLUMNS = {
    file: [
        *_FIRST,
        *counts,
        *(name + part for name in _JUDGED[file] for part in ("", "_norm", "_percent", "_met")),
        *last,
    ]
    for file, counts, last in [
        (FUNCTIONAL, ("failures12", "failures12_allowed"), ("risk_cell", "risk_level")),
        (STRUCTURAL, ("failures", "prefailures", "deviations", "incidents", "incidents_allowed"), ()),
    ]
}
# Excel would take these for a formula, a number or a date. A leading apostrophe is doubled, so the mark can be undone.
_NOT_TEXT_TO_EXCEL = r"^([=+\-@'\t\r\n]|[\d\s.,:/%eE+-]+$)"
_USERS_TEXT = ("object", "railway", "unit", "risk_cell")


def write_handover(con: Connection, folder: Path) -> None:
    with report_views(con):
        rows = con.sql(_query()).to_arrow_table()
    with (folder / FUNCTIONAL).open("wb") as functional, (folder / STRUCTURAL).open("wb") as structural:
        files = {FUNCTIONAL: functional, STRUCTURAL: structural}
        for name, file in files.items():
            file.write(codecs.BOM_UTF8 + ";".join(COLUMNS[name]).encode() + b"\r\n")
        for batch in rows.to_batches(20_000):
            cells = {name: _cells(name, batch[name]) for name in batch.schema.names}
            for name, file in files.items():
                file.write(as_bytes(joined(joined(*(cells[c] for c in COLUMNS[name]), separator=";"), "\r\n")))


def _query() -> str:
    indicators = [name for names in _JUDGED.values() for name in names]
    norms = (f"n.{'loss_per_year_h' if name == 'loss_h' else name} AS {name}_norm" for name in indicators)
    return f"""
        WITH chosen AS {within(MOST_ROWS)},
        judged AS {verdicts_side_by_side("chosen", "percent", "met")}
        SELECT
            period, object, railway, unit, a.hours, n.norm_year, n.norm_status, complete, in_sample,
            generated AS synthetic, failures12, failures, prefailures, deviations, incidents,
            failures12_allowed, incidents_allowed, {", ".join(f"a.{name}" for name in indicators)}, {", ".join(norms)},
            judged.* EXCLUDE (period, object), cell AS risk_cell, level AS risk_level
        FROM actuals AS a
        JOIN chosen USING (period)
        JOIN report_objects USING (object)
        LEFT JOIN norms_in_force AS n USING (norm_year, object)
        LEFT JOIN judged USING (period, object)
        LEFT JOIN (FROM risks SEMI JOIN chosen USING (period)) USING (period, object)
        ORDER BY period_id, object_id
    """


def _cells(name: str, values: pa.Array) -> pa.Array:
    coded = pc.dictionary_encode(values.cast(pa.int8()) if pa.types.is_boolean(values.type) else values)
    texts = coded.dictionary.cast(pa.string())
    if pa.types.is_floating(values.type):
        texts = pc.replace_substring(texts, ".", ",")
    elif name in _USERS_TEXT:
        texts = pc.replace_substring_regex(texts, _NOT_TEXT_TO_EXCEL, r"'\1")
        texts = joined('"', pc.replace_substring(texts, '"', '""'), '"')
    return texts.take(coded.indices).fill_null("")
