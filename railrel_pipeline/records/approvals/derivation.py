"""A year's norms with every value on the way to them, from the published tables.

`approve` stores these rows and `explain` prints them, whether stored or fresh. So a column may be added here, but
`explain` must do without it, and none may be renamed.
"""

from typing import Any

from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.schemas.decisions import DECISION

SOURCES = ("proposed_norms", "computed_norms", "norm_derivations", "input_files", "risk_levels")
"""All that is read here is one of these or upstream of them."""

_NORMS = """
    SELECT * EXCLUDE (norm_year) REPLACE (decided_on::TEXT AS decided_on) FROM {proposed_norms}
    WHERE norm_year = $year ORDER BY object
"""
_DERIVATION = "SELECT * EXCLUDE (norm_year) FROM {norm_derivations} WHERE norm_year = $year ORDER BY object"
_FITS = "SELECT * EXCLUDE (norm_year) FROM {loss_fits} WHERE norm_year = $year ORDER BY line_group, preference"
_INPUTS = "SELECT source, file, sha256, rows_read, rows_rejected, synthetic FROM {input_files} ORDER BY source, file"
_REGISTER = """
    SELECT
        object, valid_from::TEXT AS valid_from, commissioned::TEXT AS commissioned,
        decommissioned::TEXT AS decommissioned, railway, unit, section, line_class, specialisation,
        regulation_repair_h, trains_per_day
    FROM {register_rows}
    ORDER BY object, valid_from NULLS FIRST
"""


def norms(published: Published, year: int) -> list[Row]:
    """The columns of a decision are there only if the year has one."""
    rows = published.rows(_NORMS, year=year)
    unused = () if any(row["decided"] for row in rows) else DECISION
    return [{name: value for name, value in row.items() if name not in unused} for row in rows]


def derivation(published: Published, year: int) -> list[Row]:
    return published.rows(_DERIVATION, year=year)


def fits(published: Published, year: int) -> list[Row]:
    return published.rows(_FITS, year=year)


def levels(published: Published) -> list[Row]:
    return published.rows("FROM {risk_levels} ORDER BY matrix_row, matrix_column")


def register(published: Published) -> list[Row]:
    return published.rows(_REGISTER)


def inputs(published: Published) -> list[Row]:
    return published.rows(_INPUTS)


def settings(published: Published) -> dict[str, Any]:
    """Those that the norms were computed with."""
    names = published.manifest.upstream(SOURCES)
    entries = (entry for name, entry in published.manifest.tables.items() if name in names)
    return dict(sorted({key: value for entry in entries for key, value in entry.settings.items()}.items()))
