-- The failure records of КАСАНТ, АСУ-Ш-2 and СТДМ side by side, ranked as in table 2.1, with the reason why one
-- takes no part in merging. Identical records of one source are one. Numbers follow content, not the order of files.
{% from '_macros/common.sql' import extract, ended_at with context %}
WITH recorded AS (
    SELECT *, 1 AS source_rank FROM ({{ extract('kasant') }})
    UNION ALL BY NAME
    SELECT *, 2 AS source_rank FROM ({{ extract('asu_sh2') }})
    UNION ALL BY NAME
    SELECT * REPLACE (coalesce(category, 3) AS category), 3 AS source_rank
    FROM ({{ extract('stdm') }})
    WHERE kind = 'failure'
),
screened AS (
    SELECT
        *,
        {{ ended_at('started_at', 'duration_h') }} AS ended_at,
        CASE
            WHEN unused IS NOT NULL THEN unused
            WHEN status NOT IN ('detected', 'recorded') THEN 'status'
            WHEN card THEN 'has_card'
        END AS screened_out
    FROM recorded
)
SELECT
    row_number() OVER (
        ORDER BY object, started_at, source_rank, ended_at, screened_out NULLS FIRST, category, event_kind, cause,
            code, description, id, safety_violation DESC, file, sheet, row
    ) AS record_id,
    source, source_rank, file, sheet, row, object, started_at, ended_at, category, event_kind, cause, safety_violation,
    coalesce(screened_out, CASE WHEN row_number() OVER same > 1 THEN 'identical' END) AS left_out
FROM screened
WINDOW same AS (
    PARTITION BY source, object, started_at, ended_at, category, event_kind, cause, code, description, id, screened_out
    ORDER BY safety_violation DESC, file, sheet, row
)
