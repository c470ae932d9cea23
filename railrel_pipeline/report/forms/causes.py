"""What broke. The page groups single events itself. Where they are too many to hold, it has each year's counts."""

import pyarrow as pa

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report.page_tables import NUMBERED
from railrel_pipeline.report.parts import Form, fetch
from railrel_pipeline.report.views import held_at

MOST_INCIDENTS = 150_000
"""Pre-failures and deviations are listed for the newest months that fit into so many rows."""

_CODES = r"""(
    SELECT *, row_number() OVER (ORDER BY kind, code) - 1 AS code_id
    FROM (  -- an entry of three parts continues the name of its parent
        SELECT 'prefailure' AS kind, e.code, e.section, concat_ws(' ', parent.name, e.name) AS title
        FROM prefailure_classifier AS e
        LEFT JOIN prefailure_classifier AS parent ON parent.code = regexp_extract(e.code, '^(\d+\.\d+)\.\d+$', 1)
        UNION ALL
        SELECT 'deviation', code, NULL, name FROM deviation_classifier
        UNION ALL
        SELECT unnest(['prefailure', 'deviation']), NULL, NULL, NULL
    )
)"""


def _listed_from() -> str:
    return f"""
        SELECT coalesce(max(ends_at), TIMESTAMP '1900-01-01') AS moment
        FROM (
            SELECT ends_at
            FROM actuals JOIN periods USING (period) WHERE kind = 'month' GROUP BY ends_at
            QUALIFY sum(sum(prefailures + deviations)) OVER (ORDER BY ends_at DESC) > {MOST_INCIDENTS}
        )
    """


def _incidents(con: Connection) -> pa.Table:
    """Whole seconds in order of time pack far smaller than moments."""
    query = f"""
        SELECT
            epoch(started_at)::BIGINT AS second, object_id, kind, code, round(duration_h, 2) AS duration_h,
            source, file, sheet, row
        FROM incidents {NUMBERED}
        WHERE kind <> 'failure' AND started_at >= ({_listed_from()})
        ORDER BY second, object_id, source, file, sheet, row
    """
    return fetch(con, query)


def _code_counts(con: Connection) -> pa.Table:
    """An object's year goes to the narrowest scope that held it at the year's end. Empty if all are listed."""
    query = f"""
        WITH holders AS (
            SELECT period, period_id, object, scope_id
            FROM report_periods
            JOIN tenures AS t ON {held_at("(ends_at - INTERVAL 1 SECOND)")}
            JOIN report_scopes AS s
                ON s.scope = if(t.section IS NULL, 'unit', 'section') AND t.railway IS NOT DISTINCT FROM s.railway
                AND t.unit IS NOT DISTINCT FROM s.unit AND t.section IS NOT DISTINCT FROM s.section
            WHERE kind = 'year' AND (SELECT min(starts_at) FROM periods) < ({_listed_from()})
        )
        SELECT period_id, scope_id, code_id, sum(events)::BIGINT AS events
        FROM causes JOIN holders USING (period, object)
        JOIN {_CODES} AS c ON c.kind = causes.kind AND c.code IS NOT DISTINCT FROM causes.name
        WHERE "grouping" = 'code'
        GROUP BY ALL ORDER BY ALL
    """
    return fetch(con, query)


FORM = Form(
    order=12,
    reads=("causes", "incidents", "prefailure_classifier", "deviation_classifier"),
    tables={
        "codes": f"SELECT kind, code, section, title FROM {_CODES} ORDER BY code_id",
        "incidents_from": lambda con: fetch(con, _listed_from()),
        "incidents": _incidents,
        "code_counts": _code_counts,
    },
)
