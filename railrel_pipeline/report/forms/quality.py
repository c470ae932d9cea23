"""What became of the input rows. Long lists are cut, and each row carries the full count as `all_rows`."""

from railrel_pipeline.report.parts import Form
from railrel_pipeline.schemas.inputs import WHOLE_ROW

MOST_ROWS = 5000
_IN_BOTH_LANGUAGES = """
    * EXCLUDE (reason) REPLACE (coalesce(reason_en, reason) AS reason_en, coalesce(reason_ru, reason) AS reason_ru)
"""
"""An edition that an earlier railrel kept has each reason in one language only."""


def _first(table: str, order: str, columns: str = "*") -> str:
    return (
        f"SELECT {columns}, (SELECT count(*) FROM {table}) AS all_rows FROM {table} ORDER BY {order} LIMIT {MOST_ROWS}"
    )


FORM = Form(
    order=100,
    reads=("row_fates", "facility_row_fates", "rejected_rows", "unclassified_wordings", "contradictions"),
    words={"rejected_column": dict.fromkeys(WHOLE_ROW, WHOLE_ROW)},
    tables={
        "row_fates": """
            SELECT source, fate, reason, sum(rows) AS rows
            FROM (FROM row_fates UNION ALL BY NAME FROM facility_row_fates) GROUP BY ALL ORDER BY ALL
        """,
        "rejected_rows": _first("rejected_rows", "source, file, sheet, row", _IN_BOTH_LANGUAGES),
        "unclassified_wordings": _first(
            "unclassified_wordings", "rows DESC, source, code, section, description, direction"
        ),
        "contradictions": _first("contradictions", "started_at DESC, kind, source, file, sheet, row"),
    },
)
