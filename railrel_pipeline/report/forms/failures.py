"""The failures of a period with their files and rows, the repeats among them, and the corrections."""

from railrel_pipeline.report.page_tables import NUMBERED
from railrel_pipeline.report.parts import Form
from railrel_pipeline.schemas.events import CORRECTION_FATES

MOST_FAILURES = 100_000
LONGEST_DESCRIPTION = 300

FORM = Form(
    order=14,
    reads=("failures", "repeats", "corrections"),
    tables={
        "failures": f"""
            SELECT
                object_id, failure_id, started_at, duration_h, category, loss_h, trains_delayed, device, cause,
                if(length(description) > {LONGEST_DESCRIPTION}, left(description, {LONGEST_DESCRIPTION}) || '…',
                    description) AS description,
                sources, ids, source, file, sheet, row, round(days_apart, 2) AS days_apart,
                (SELECT count(*) FROM failures) AS all_rows
            FROM failures {NUMBERED} LEFT JOIN (SELECT failure_id, days_apart FROM repeats) USING (failure_id)
            ORDER BY started_at DESC, object_id, failure_id LIMIT {MOST_FAILURES}
        """,
        # Objects go by number, so one that is outside the report is not named in it.
        "corrections": """
            SELECT
                named.object_id, moved_to.object_id AS object_after_id,
                coalesce(object_after <> object_before, false) AS moved,
                coalesce(failure_started_at, started_at) AS started_at, failure_id,
                action, reason, applied, fate, author, decided_on, c.file, c.row,
                category_before, category_after, duration_before_h, duration_after_h, loss_before_h, loss_after_h
            FROM corrections AS c
            LEFT JOIN report_objects AS named ON named.object = coalesce(c.object_before, c.object)
            LEFT JOIN report_objects AS moved_to ON moved_to.object = c.object_after
            ORDER BY c.file, c.row
        """,
    },
    words={"correction_fate": CORRECTION_FATES},
)
