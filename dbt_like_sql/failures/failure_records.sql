-- The failure records of all systems side by side, ranked as in table 2.1, with the reason why one takes no part in
-- merging. Identical records of one source are one. Numbers follow content, not the order of files.
-- ru: Записи об отказах из всех систем, с рангами по таблице 2.1 и с причиной, по которой запись не участвует в
-- объединении. Одинаковые записи одного источника считаются одной.
-- ru row: запись об отказе в любой системе
{% from '_macros/common.sql' import ended_at %}
{% from '_macros/events.sql' import screened with context %}
WITH recorded AS (
    SELECT
        * REPLACE (coalesce(category, 3) AS category),  -- only monitoring may leave the category out
        {{ ended_at('started_at', 'duration_h') }} AS ended_at,
        -- In a log that people keep, another wording does not make another failure.
        CASE WHEN automatic THEN description END AS automatic_description,
        CASE
            WHEN unused IS NOT NULL THEN unused
            WHEN status NOT IN ('detected', 'recorded') THEN 'status'
            WHEN card THEN 'has_card'
        END AS screened_out
    FROM ({{ screened('failure_rows') }})
)
SELECT
    row_number() OVER (
        ORDER BY object, started_at, source_rank, ended_at, screened_out NULLS FIRST, category, event_kind, cause,
            code, automatic_description, id, safety_violation DESC, device, description, file, sheet, row
    ) AS record_id,
    source, source_rank, automatic, file, sheet, row, id, object, started_at, ended_at, category, event_kind, cause,
    coalesce(device, section) AS device, description, safety_violation,
    coalesce(screened_out, CASE WHEN row_number() OVER same > 1 THEN 'identical' END) AS left_out
FROM recorded
WINDOW same AS (
    PARTITION BY source, object, started_at, ended_at, category, event_kind, cause, code, automatic_description, id,
        screened_out
    ORDER BY safety_violation DESC, recorded.device, description, file, sheet, row
)
