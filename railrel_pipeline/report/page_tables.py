"""The tables behind `web/model.js`, which all forms share.

The large ones are sorted by one whole-number `slot`, and hold no row where an object had nothing to report.
"""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.report.views import NORM_YEARS, scoped, within
from railrel_pipeline.schemas.inputs import RISK_LEVELS

READS = ("actuals", "verdicts", "risks", "rollups", "risk_rollups", "risk_levels")

MOST_OBJECT_ROWS = 260_000
"""Periods past this many rows of objects keep only the figures of their units and railways."""

_SLOT = "(period_id * (SELECT count(*) FROM objects) + object_id)"
_SCOPE_SLOT = "(period_id * (SELECT count(*) FROM report_scopes) + scope_id)"
_LEVEL_COUNTS = [f"max(if(level = '{level}', objects, 0)) AS {level}" for level in RISK_LEVELS]


def _with_indicator(slot: str) -> str:
    return f"{slot} * {len(INDICATORS)} + list_position({list(INDICATORS)}, indicator) - 1"


def _uneventful() -> str:
    """The actual of the row's indicator where nothing happened."""
    cases = [f"WHEN '{name}' THEN {one.uneventful}" for name, one in INDICATORS.items() if one.uneventful is not None]
    return f"CASE indicator {' '.join(cases)} END"


def _actuals_without_norms() -> str:
    """Rows like those of `verdicts` for the objects that have no norms in a period, and so no verdicts."""
    values = ", ".join(f"CAST({one.actual} AS DOUBLE)" for one in INDICATORS.values())
    return f"""
        SELECT period, object, unnest({list(INDICATORS)}) AS indicator, unnest([{values}]) AS actual
        FROM actuals AS a JOIN (SELECT period, norm_year FROM periods) USING (period)
        ANTI JOIN norms_in_force USING (norm_year, object)
    """


def page_tables() -> dict[str, str]:
    detailed = within(MOST_OBJECT_ROWS)
    numbered = f"JOIN {detailed} AS p USING (period) JOIN report_objects AS o USING (object)"
    allowances = ", ".join(f"{one.norm} AS allowed_{name}" for name, one in INDICATORS.items())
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
        "norms": of_objects("norms_in_force", f"n.* EXCLUDE (norm_year, object), {allowances}"),
        "in_service": f"SELECT {_SLOT} AS slot, incidents, lambda_incidents FROM actuals {numbered} ORDER BY slot",
        "actuals": f"""
            SELECT {_SLOT} AS slot, failures12, failures, loss_h, lambda12, repair12_h, availability12, repair_h
            FROM actuals {numbered}
            WHERE failures > 0 OR downtime12_h > 0 OR loss_h > 0 ORDER BY slot
        """,
        "verdicts": f"""
            SELECT {_with_indicator(_SLOT)} AS slot, actual, met
            FROM (FROM verdicts UNION ALL BY NAME {_actuals_without_norms()}) {numbered}
            WHERE actual IS DISTINCT FROM {_uneventful()} ORDER BY slot
        """,
        "risks": f"""
            SELECT {_SLOT} AS slot, cell, frequency, loss_per_failure_h
            FROM risks {numbered}
            WHERE frequency > 0 ORDER BY slot
        """,
        "rollups": f"""
            SELECT {_with_indicator(_SCOPE_SLOT)} AS slot, actual, norm, met, objects, objects_exceeding
            FROM {scoped("rollups")} JOIN report_periods USING (period) ORDER BY slot
        """,
        "risk_rollups": f"""
            SELECT {_SCOPE_SLOT} AS slot, {", ".join(_LEVEL_COUNTS)}
            FROM {scoped("risk_rollups")} JOIN report_periods USING (period)
            GROUP BY period_id, scope_id ORDER BY slot
        """,
    }


def of_objects(table: str, columns: str = "n.* EXCLUDE (norm_year, object)") -> str:
    """A table of one row per norm year and object, for `ofObject` in the page. `columns` may call it `n`."""
    return f"""
        SELECT norm_year * (SELECT count(*) FROM objects) + object_id AS slot, {columns}
        FROM {table} AS n JOIN (SELECT object, object_id FROM report_objects) USING (object) ORDER BY slot
    """
