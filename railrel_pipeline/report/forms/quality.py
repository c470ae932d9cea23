"""What became of the input rows. Long lists are cut, and each row carries the full count as `all_rows`."""

from railrel_pipeline.report.parts import Form

MOST_ROWS = 5000


def _first(table: str, order: str) -> str:
    return f"SELECT *, (SELECT count(*) FROM {table}) AS all_rows FROM {table} ORDER BY {order} LIMIT {MOST_ROWS}"


FORM = Form(
    order=100,
    reads=("row_fates", "facility_row_fates", "rejected_rows", "unclassified_wordings", "contradictions"),
    tables={
        "row_fates": """
            SELECT source, fate, reason, sum(rows) AS rows
            FROM (FROM row_fates UNION ALL BY NAME FROM facility_row_fates) GROUP BY ALL ORDER BY ALL
        """,
        "rejected_rows": _first("rejected_rows", "source, file, sheet, row"),
        "unclassified_wordings": _first(
            "unclassified_wordings", "rows DESC, source, code, section, description, direction"
        ),
        "contradictions": _first("contradictions", "started_at DESC, kind, source, file, sheet, row"),
    },
)
