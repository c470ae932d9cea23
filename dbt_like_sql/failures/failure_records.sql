-- The failure records of all systems side by side, ranked as in table 2.1, with the reason why one takes no part in
-- merging. Identical records of one source are one, and so are those of one file that share an id and an object and
-- overlap: the one that ends last stands, from their first start. Numbers follow content, not the order of files.
-- ru: Записи об отказах из всех систем, с рангами по таблице 2.1 и с причиной, по которой запись не участвует в
-- объединении. Одинаковые записи одного источника считаются одной, как и перекрывающиеся записи одного файла с одним
-- номером и объектом: из них берётся та, что кончается позже, с самым ранним началом.
-- ru row: запись об отказе в любой системе
-- updated by: object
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
    FROM {% call sliced() %}{{ screened('failure_rows') }}{% endcall %}
),
distinct_records AS (
    SELECT *, coalesce(screened_out, CASE WHEN row_number() OVER same > 1 THEN 'identical' END) AS left_out
    FROM recorded
    WINDOW same AS (
        PARTITION BY source, object, started_at, ended_at, category, event_kind, cause, ours, code,
            automatic_description, id, screened_out
        ORDER BY safety_violation DESC, device, {{ remarks | join(', ') }}, file, sheet, row
    )
),
-- A file may list one record in several states: open and closed, or closed twice. A row with no end reaches a day ahead.
numbered AS (
    SELECT *, started_at > max(coalesce(ended_at, started_at + INTERVAL 1 DAY)) OVER earlier AS lies_apart
    FROM distinct_records
    WHERE id IS NOT NULL AND left_out IS NULL
    WINDOW earlier AS (
        PARTITION BY source, file, id, object ORDER BY started_at, sheet, row
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),
states AS (
    SELECT
        *, count(*) FILTER (lies_apart) OVER (PARTITION BY source, file, id, object ORDER BY started_at) AS episodes_before
    FROM numbered
),
joined_states AS (
    SELECT
        source, file, sheet, row, min(started_at) OVER episode AS first_start,
        CASE WHEN row_number() OVER (episode ORDER BY ended_at DESC NULLS LAST, sheet DESC, row DESC) > 1
            THEN 'same_id' END AS outdated
    FROM states
    WINDOW episode AS (PARTITION BY source, file, id, object, episodes_before)
),
settled AS (
    SELECT r.* REPLACE (
        if(outdated IS NULL, coalesce(first_start, started_at), started_at) AS started_at,
        coalesce(left_out, outdated) AS left_out
    )
    FROM distinct_records AS r
    LEFT JOIN joined_states USING (source, file, sheet, row)
),
first_numbers AS (  -- each object has numbers of its own, so that a new record moves no other object's
    SELECT object, row_number() OVER (ORDER BY object) * 1_000_000_000 AS first_number
    FROM (SELECT DISTINCT object FROM {{ ref('register_rows') }})
)
SELECT
    first_number + row_number() OVER (
        PARTITION BY object
        ORDER BY started_at, source_rank, ended_at, screened_out NULLS FIRST, category, event_kind, cause,
            ours, code, automatic_description, id, safety_violation DESC, settled.device, {{ remarks | join(', ') }}, file, sheet, row
    ) AS record_id,
    source, source_rank, automatic, file, sheet, row, id, object, started_at, ended_at, category, event_kind, cause,
    coalesce(device, section) AS device, {{ remarks | join(', ') }}, safety_violation, ours, left_out
FROM settled LEFT JOIN first_numbers USING (object)
