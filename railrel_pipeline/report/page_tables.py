"""The tables behind `web/model.js` and `web/figures.js`, which all forms share.

The large ones are sorted by one whole-number `slot`, and hold no row where an object had nothing to report.
"""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.report.boundaries import MATRIX_BOUNDARIES
from railrel_pipeline.report.views import NORM_YEARS, scoped, within
from railrel_pipeline.schemas.inputs import RISK_LEVELS

READS = (
    *("tenures", "period_gaps", "actuals", "verdicts", "progress", "year_end_chances", "rollups"),
    *("risks", "risk_rollups", "scope_risks", "risk_levels", "risk_matrix"),
    *("progress_risks", "norm_bands", "scope_progress", "scope_changes"),
)

MOST_OBJECT_ROWS = 260_000
"""Periods past this many rows of objects keep only the figures of their units and railways."""

NUMBERED = "JOIN (SELECT object, object_id FROM report_objects) USING (object)"
"""Gives a table its `object_id`, by which the page knows an object."""

_SLOT = "(period_id * (SELECT count(*) FROM objects) + object_id)"
SCOPE_SLOT = "(period_id * (SELECT count(*) FROM report_scopes) + scope_id)"


def page_tables() -> dict[str, str]:
    return {**_register_tables(), **_object_tables(), **_scope_tables()}


def of_objects(table: str, columns: str = "n.* EXCLUDE (norm_year, object)") -> str:
    """A table of one row per norm year and object, for `ofObject` in the page. `columns` may call it `n`."""
    return f"""
        SELECT norm_year * (SELECT count(*) FROM objects) + object_id AS slot, {columns}
        FROM {table} AS n {NUMBERED} ORDER BY slot
    """


def significant(column: str, digits: int = 4) -> str:
    """A figure that is only shown, cut to the digits that are shown: it then packs several times smaller."""
    return f"if({column} > 0, round({column}, {digits - 1} - floor(log10({column}))::INTEGER), {column}) AS {column}"


def _register_tables() -> dict[str, str]:
    return {
        "periods": f"""
            SELECT *, period IN (SELECT period FROM {within(MOST_OBJECT_ROWS)}) AS detailed
            FROM report_periods LEFT JOIN period_gaps USING (period) ORDER BY period_id
        """,
        "objects": """
            SELECT
                object AS name, kind, railway, unit, section, line_class, line_group, regulation_repair_h,
                commissioned, decommissioned, latitude, longitude
            FROM report_objects ORDER BY object_id
        """,
        "tenures": f"""
            SELECT object_id, railway, unit, section, since, until
            FROM tenures {NUMBERED} ORDER BY object_id, since NULLS FIRST
        """,
        "scopes": "SELECT scope AS kind, railway, unit, section FROM report_scopes ORDER BY scope_id",
        "norm_years": f"{NORM_YEARS} ORDER BY norm_year",
        "input_files": "SELECT * EXCLUDE (sha256) FROM input_files ORDER BY source, file",
        "risk_levels": "FROM risk_levels ORDER BY matrix_row, matrix_column",
        "levels_in_force": "SELECT DISTINCT norm_year, norm_status, cell, level FROM risk_matrix ORDER BY ALL",
        "matrix_boundaries": MATRIX_BOUNDARIES,
    }


def _object_tables() -> dict[str, str]:
    numbered = f"JOIN (SELECT period, period_id FROM {within(MOST_OBJECT_ROWS)}) USING (period) {NUMBERED}"
    allowances = ", ".join(
        f"{one.norm} AS allowed_{name}, if({one.decided}, {one.computed_norm}, NULL)::DOUBLE AS replaced_{name}"
        for name, one in INDICATORS.items()
    )
    return {
        "norms": of_objects(
            "norms_in_force",
            f"line_group, norm_status, decided, loss_per_year_h, lambda12, lambda_incidents, {allowances}",
        ),
        "in_service": f"""
            SELECT {_SLOT} AS slot, incidents, {significant("lambda_incidents")} FROM actuals {numbered} ORDER BY slot
        """,
        "actuals": f"""
            SELECT
                {_SLOT} AS slot, failures12, failures, {significant("lambda12")},
                round(availability12, 6) AS availability12
            FROM actuals {numbered}
            WHERE failures > 0 OR downtime12_h > 0 ORDER BY slot
        """,
        "verdicts": f"""
            {_banded("verdicts", numbered, so_far=False)}
            UNION ALL BY NAME
            SELECT {_with_indicator(_SLOT)} AS slot, actual, 0 AS band
            FROM ({_actuals_without_norms()}) {NUMBERED} WHERE {_eventful()}
            ORDER BY slot
        """,
        "progress": f"{_banded('progress', numbered, so_far=True)} ORDER BY slot",
        "newly_exceeded": f"""
            SELECT period_id, object_id, indicator, actual, norm
            FROM progress JOIN (SELECT period, period_id FROM report_periods) USING (period) {NUMBERED}
            WHERE newly_exceeded ORDER BY period_id, object_id, indicator
        """,
        "year_end_chances": f"""
            SELECT {_with_indicator("object_id")} AS slot, year, round(exceed_probability, 4) AS probability
            FROM year_end_chances {NUMBERED} ORDER BY slot
        """,
        **{
            table: f"""
                SELECT {_SLOT} AS slot, cell, frequency, {loss}
                FROM {table} {numbered}
                WHERE frequency > 0 OR cell IS NULL ORDER BY slot
            """
            for table, loss in [("risks", "loss_per_failure_h"), ("progress_risks", significant("loss_per_failure_h"))]
        },
    }


def _scope_tables() -> dict[str, str]:
    numbered = "JOIN (SELECT period, period_id FROM report_periods) USING (period)"
    kept = f"(scope <> 'section' OR period IN (SELECT period FROM {within(MOST_OBJECT_ROWS)}))"
    so_far = ("actual", "norm")
    level_counts = ", ".join(f"max(if(level = '{level}', objects, 0)) AS {level}" for level in RISK_LEVELS)
    return {
        "rollups": f"""
            SELECT
                {_with_indicator(SCOPE_SLOT)} AS slot, actual, norm, met, not_judged, objects, objects_exceeding,
                events, pooled_norm, {significant("down_h", 10)}, {significant("down_allowed_h", 10)}
            FROM {scoped("rollups")} {numbered} WHERE {kept} ORDER BY slot
        """,
        "scope_progress": f"""
            SELECT {_with_indicator(SCOPE_SLOT)} AS slot, {", ".join(significant(name, 7) for name in so_far)}
            FROM {scoped("scope_progress")} {numbered} WHERE {kept} ORDER BY slot
        """,
        "scope_changes": f"""
            SELECT
                {_with_indicator(SCOPE_SLOT)} AS slot, months, worse, round(change_percent, 4) AS change_percent,
                if(months IS NULL, NULL, actual) AS actual, if(months IS NULL, NULL, actual_before) AS actual_before
            FROM {scoped("scope_changes")} {numbered} WHERE {kept} ORDER BY slot
        """,
        "risk_rollups": f"""
            SELECT {SCOPE_SLOT} AS slot, {level_counts}
            FROM {scoped("risk_rollups")} {numbered} WHERE {kept}
            GROUP BY period_id, scope_id ORDER BY slot
        """,
        "scope_risks": f"""
            SELECT
                {SCOPE_SLOT} AS slot, frequency, loss_per_failure_h, allowed_frequency, allowed_loss_per_failure_h,
                cell, level
            FROM {scoped("scope_risks")} {numbered}
            WHERE cell IS NOT NULL AND {kept} ORDER BY slot
        """,
    }


def _with_indicator(slot: str) -> str:
    return f"{slot} * {len(INDICATORS)} + list_position({list(INDICATORS)}, indicator) - 1"


def _banded(table: str, numbered: str, *, so_far: bool) -> str:
    """The eventful rows of `verdicts` or `progress`, with their bands. Slots are joined faster than three names."""
    slot = f"{_with_indicator(_SLOT)} AS slot"
    return f"""
        SELECT slot, actual, met, not_judged, coalesce(band, 0) AS band
        FROM (SELECT {slot}, actual, met, not_judged FROM {table} {numbered} WHERE {_eventful()})
        LEFT JOIN (SELECT {slot}, band FROM norm_bands {numbered} WHERE so_far = {so_far}) USING (slot)
    """


def _eventful() -> str:
    """Whether a verdict differs from the one that the page assumes: nothing happened, and so the norm is met, or there
    were no failures to take a mean of."""
    cases = [f"WHEN '{name}' THEN {one.uneventful}" for name, one in INDICATORS.items() if one.uneventful is not None]
    return f"actual IS DISTINCT FROM CASE indicator {' '.join(cases)} END OR not_judged <> 'no_failures'"


def _actuals_without_norms() -> str:
    """Rows like those of `verdicts` for the objects that have no norms in a period, and so no verdicts."""
    values = ", ".join(f"CAST({one.actual} AS DOUBLE)" for one in INDICATORS.values())
    return f"""
        SELECT
            period_id, object, unnest({list(INDICATORS)}) AS indicator, unnest([{values}]) AS actual, NULL AS not_judged
        FROM actuals AS a JOIN (SELECT period, period_id, norm_year FROM {within(MOST_OBJECT_ROWS)}) USING (period)
        ANTI JOIN norms_in_force USING (norm_year, object)
    """
