"""The failures of a period with their files and rows, the repeats, those written off, and the corrections."""

from railrel_pipeline.report.page_tables import NUMBERED
from railrel_pipeline.report.parts import Form
from railrel_pipeline.report.views import scoped
from railrel_pipeline.report.words import WRITTEN_OFF
from railrel_pipeline.schemas.events import CORRECTION_FATES
from railrel_pipeline.schemas.remarks import REMARKS

MOST_FAILURES, MOST_WRITTEN_OFF = 100_000, 20_000
MOST_MERGED = 30_000
"""The newest failures, whose merged records the page holds."""
NEWEST_FIRST = "started_at DESC, object_id, failures.failure_id"
LONGEST_TEXT = 300
ALL_TEXT = 1_500_000
"""Characters of one description, and of all. Older failures show an ellipsis in place of theirs."""


def _shortened(remark: str) -> str:
    return f"""
        CASE
            WHEN {remark} IS NULL THEN NULL
            WHEN sum(least(length({remark}), {LONGEST_TEXT})) OVER newest > {ALL_TEXT} THEN '…'
            WHEN length({remark}) > {LONGEST_TEXT} THEN left({remark}, {LONGEST_TEXT}) || '…'
            ELSE {remark}
        END AS {remark}
    """


FORM = Form(
    order=14,
    reads=("failure_fates", "failures", "repeats", "corrections", "written_off", "written_off_shares"),
    tables={
        "failures": f"""
            SELECT
                object_id, if(corrected, failure_id, NULL) AS failure_id, started_at, duration_h, category, loss_h,
                trains_delayed, device, cause, {", ".join(map(_shortened, REMARKS))},
                sources, ids, source, file, sheet, row, round(days_apart, 2) AS days_apart,
                (SELECT count(*) FROM failures) AS all_rows
            FROM failures {NUMBERED} LEFT JOIN (SELECT failure_id, days_apart FROM repeats) USING (failure_id)
            WINDOW newest AS (ORDER BY started_at DESC)
            ORDER BY {NEWEST_FIRST} LIMIT {MOST_FAILURES}
        """,
        # `slot` is the failure's position in that list. Seconds from its start pack far smaller than moments.
        "merged_records": f"""
            WITH listed AS (
                SELECT failure_id, started_at, row_number() OVER (ORDER BY {NEWEST_FIRST}) - 1 AS slot
                FROM failures {NUMBERED} QUALIFY slot < {MOST_MERGED}
            )
            SELECT
                slot, source, file, sheet, row, category,
                date_diff('second', listed.started_at, r.started_at) AS starts_after_s,
                date_diff('second', r.started_at, ended_at) AS lasts_s
            FROM listed JOIN failure_fates AS r USING (failure_id)
            QUALIFY count(*) OVER (PARTITION BY slot) > 1
            ORDER BY slot, reason NULLS FIRST, source, file, sheet, row
        """,
        "written_off": f"""
            SELECT
                object_id, started_at, duration_h, category, loss_h, reason, correction, device,
                if(length(description) > {LONGEST_TEXT}, left(description, {LONGEST_TEXT}) || '…', description)
                    AS description,
                sources, ids, source, file, sheet, row, (SELECT count(*) FROM written_off) AS all_rows
            FROM written_off {NUMBERED} ORDER BY started_at DESC, object_id, failure_id LIMIT {MOST_WRITTEN_OFF}
        """,
        "written_off_shares": f"""
            SELECT
                period_id * (SELECT count(*) FROM report_scopes) + scope_id AS slot, recorded, written_off, by_cause,
                by_service, by_correction, round(loss_h, 4) AS loss_h, round(share, 5) AS share,
                round(others_share, 5) AS others_share
            FROM {scoped("written_off_shares")} JOIN report_periods USING (period) ORDER BY slot
        """,
        # Objects go by number, so one that is outside the report is not named in it.
        "corrections": """
            SELECT
                named.object_id, moved_to.object_id AS object_after_id,
                coalesce(object_after <> object_before, false) AS moved,
                coalesce(failure_started_at, started_at) AS started_at, failure_id,
                action, reason, applied, fate, author, decided_on, c.file, c.row, covers_from, covers_until, changes,
                category_before, category_after, duration_before_h, duration_after_h, loss_before_h, loss_after_h
            FROM corrections AS c
            LEFT JOIN report_objects AS named ON named.object = coalesce(c.object_before, c.object)
            LEFT JOIN report_objects AS moved_to ON moved_to.object = c.object_after
            ORDER BY c.file, c.sheet, c.row, failure_id
        """,
    },
    words={"correction_fate": CORRECTION_FATES, "written_off": {"note": WRITTEN_OFF}},
)
