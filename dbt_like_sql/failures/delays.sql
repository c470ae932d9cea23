-- The fate of each delay row (2.3). Per failure and train, the rows of the highest-ranked source count.
-- Category 3 has no losses (2.9), so a delay recorded against one is a contradiction.
-- ru: Судьба каждой строки задержки (2.3). Для каждого отказа и поезда учитываются строки источника высшего ранга. У
-- отказов 3 категории потерь нет (2.9), поэтому задержка при таком отказе — противоречие.
-- ru row: строка задержки
-- updated by: object
{% from '_macros/events.sql' import fate %}
WITH corrected_starts AS (  -- the failure has another start now, and a later file may list its trains again under it
    SELECT source, object, started_at, true AS moved
    FROM {{ sliced('failure_records') }}
    GROUP BY source, object, started_at
    HAVING bool_and(left_out IS NOT DISTINCT FROM 'superseded')
),
links AS (  -- a system with no failures of its own, as КАСАТ, follows the starts of the highest-ranked one
    SELECT d.*, moved
    FROM {{ sliced('delay_links') }} AS d
    LEFT JOIN corrected_starts AS c
        ON c.object = d.object AND c.started_at = d.started_at
        AND c.source = coalesce(d.failures_in, '{{ sources('failures')[0].name }}')
),
trains AS (
    SELECT
        failure_id, train, min(source_rank) AS highest_rank,
        arg_min(train_type, (source_rank, train_type)) AS known_type
    FROM links
    GROUP BY ALL
),
listed_again AS (
    SELECT failure_id, train, source, bool_or(moved IS NULL) AS under_new_start, max(file) AS last_file
    FROM links
    WHERE failure_id IN (SELECT failure_id FROM links WHERE moved)
    GROUP BY ALL
),
repeated AS (
    SELECT source, file, sheet, row, true AS identical
    FROM links
    SEMI JOIN (SELECT source, object, started_at, train FROM links GROUP BY ALL HAVING count(*) > 1)
        USING (source, object, started_at, train)
    QUALIFY row_number() OVER (
        PARTITION BY source, object, started_at, train, delay_kind, round(delay_h, 9), id, left_out
        ORDER BY file, sheet, row
    ) > 1
),
judged AS (
    SELECT
        source, file, sheet, row, d.object, d.started_at, train, coalesce(known_type, d.train_type) AS train_type,
        d.delay_h, d.delay_kind, d.safety_violation, failure_id,
        CASE
            WHEN d.left_out IS NOT NULL THEN d.left_out
            WHEN identical THEN 'identical'
            WHEN failure_id IS NULL THEN 'unattached'
            WHEN moved AND (under_new_start OR file < last_file) THEN 'superseded'
            WHEN d.source_rank > highest_rank THEN 'same_train'
            WHEN f.dropped IS NOT NULL THEN 'failure_dropped'
            WHEN f.category = 3 THEN 'category_3'
            WHEN f.started_at < (SELECT losses_from FROM {{ ref('observation_starts') }}) THEN 'before_declared_start'
            WHEN f.corrected_loss_h IS NOT NULL THEN 'loss_corrected'
        END AS reason
    FROM links AS d
    LEFT JOIN repeated USING (source, file, sheet, row)
    LEFT JOIN trains USING (failure_id, train)
    LEFT JOIN listed_again USING (failure_id, train, source)
    LEFT JOIN {{ sliced('corrected_failures', by='recorded_object') }} AS f USING (failure_id)
)
SELECT *, {{ fate('reason') }} AS fate FROM judged
