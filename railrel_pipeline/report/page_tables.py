"""The tables behind `web/model.js`, which all forms share.

The large ones are sorted by one whole-number `slot`, and hold no row where an object had nothing to report.
"""

from railrel_pipeline.report.views import NORM_YEARS, scoped, within
from railrel_pipeline.schemas.inputs import RISK_LEVELS
from railrel_pipeline.schemas.results import INDICATORS

READS = ("actuals", "verdicts", "risks", "rollups", "risk_rollups", "risk_levels")

MOST_OBJECT_ROWS = 260_000
"""Periods past this many rows of objects keep only the figures of their units and railways."""

_INDICATOR = f"(list_position({list(INDICATORS)}, indicator) - 1)"
_SLOT = "(period_id * (SELECT count(*) FROM objects) + object_id)"
_SCOPE_SLOT = "(period_id * (SELECT count(*) FROM report_scopes) + scope_id)"
_LEVEL_COUNTS = [f"max(if(level = '{level}', objects, 0)) AS {level}" for level in RISK_LEVELS]
_UNEVENTFUL = "CASE WHEN indicator = 'availability12' THEN 1 WHEN indicator NOT LIKE 'repair%' THEN 0 END"


def page_tables() -> dict[str, str]:
    detailed = within(MOST_OBJECT_ROWS)
    numbered = f"JOIN {detailed} AS p USING (period) JOIN report_objects AS o USING (object)"
    return {
        "periods": f"""
            SELECT *, period IN (SELECT period FROM {detailed}) AS detailed FROM report_periods ORDER BY period_id
        """,
        "objects": """
            SELECT
                object AS name, kind, railway, unit, line_class, line_group, regulation_repair_h, commissioned,
                latitude, longitude
            FROM report_objects ORDER BY object_id
        """,
        "scopes": "SELECT scope AS kind, railway, unit FROM report_scopes ORDER BY scope_id",
        "norm_years": f"{NORM_YEARS} ORDER BY norm_year",
        "input_files": "SELECT * EXCLUDE (sha256) FROM input_files ORDER BY source, file",
        "risk_levels": "FROM risk_levels ORDER BY matrix_row, matrix_column",
        "norms": of_objects("norms_in_force"),
        "in_service": f"SELECT {_SLOT} AS slot, incidents, lambda_incidents FROM actuals {numbered} ORDER BY slot",
        "actuals": f"""
            SELECT {_SLOT} AS slot, failures12, failures, loss_h, lambda12, repair12_h, availability12, repair_h
            FROM actuals {numbered}
            WHERE failures > 0 OR downtime12_h > 0 OR loss_h > 0 ORDER BY slot
        """,
        "verdicts": f"""
            SELECT {_SLOT} * 6 + {_INDICATOR} AS slot, actual, met
            FROM verdicts {numbered}
            WHERE actual IS DISTINCT FROM {_UNEVENTFUL} ORDER BY slot
        """,
        "risks": f"""
            SELECT {_SLOT} AS slot, cell, frequency, loss_per_failure_h
            FROM risks {numbered}
            WHERE frequency > 0 ORDER BY slot
        """,
        "rollups": f"""
            SELECT {_SCOPE_SLOT} * 6 + {_INDICATOR} AS slot, actual, norm, met, objects, objects_exceeding
            FROM {scoped("rollups")} JOIN report_periods USING (period) ORDER BY slot
        """,
        "risk_rollups": f"""
            SELECT {_SCOPE_SLOT} AS slot, {", ".join(_LEVEL_COUNTS)}
            FROM {scoped("risk_rollups")} JOIN report_periods USING (period)
            GROUP BY period_id, scope_id ORDER BY slot
        """,
    }


def of_objects(table: str, columns: str = "t.* EXCLUDE (norm_year, object)") -> str:
    """A table of one row per norm year and object, for `ofObject` in the page."""
    return f"""
        SELECT norm_year * (SELECT count(*) FROM objects) + object_id AS slot, {columns}
        FROM {table} AS t JOIN (SELECT object, object_id FROM report_objects) USING (object) ORDER BY slot
    """
