-- The fate of each delay row (2.3). Per failure and train, the rows of the highest-ranked source count.
-- Category 3 has no losses (2.9), so a delay recorded against one is a contradiction.
{% from '_macros/common.sql' import fate %}
WITH corrected_starts AS (  -- the failure has another start now, and a later file may list its trains again under it
    SELECT source_rank AS record_rank, object, started_at, true AS moved
    FROM {{ ref('failure_records') }}
    WHERE source_rank < 3
    GROUP BY source_rank, object, started_at
    HAVING bool_and(left_out IS NOT DISTINCT FROM 'superseded')
),
judged AS (
    SELECT
        d.source, d.file, d.sheet, d.row, d.object, d.started_at, d.train, d.delay_h, d.delay_kind,
        d.safety_violation, failure_id,
        CASE
            WHEN d.left_out IS NOT NULL THEN d.left_out
            WHEN row_number() OVER identical > 1 THEN 'identical'
            WHEN failure_id IS NULL THEN 'unattached'
            WHEN moved AND (bool_or(moved IS NULL) OVER listed OR d.file < max(d.file) OVER listed) THEN 'superseded'
            WHEN d.source_rank > min(d.source_rank) OVER (PARTITION BY failure_id, d.train) THEN 'same_train'
            WHEN f.dropped IS NOT NULL THEN 'failure_dropped'
            WHEN f.category = 3 THEN 'category_3'
            WHEN f.started_at < losses_from THEN 'before_declared_start'
        END AS reason
    FROM {{ ref('delay_links') }} AS d
    LEFT JOIN {{ ref('merged_failures') }} AS f USING (failure_id)
    LEFT JOIN corrected_starts AS c
        ON c.object = d.object AND c.started_at = d.started_at AND record_rank = if(d.source_rank = 2, 2, 1)
    CROSS JOIN {{ ref('observation_starts') }}
    WINDOW listed AS (PARTITION BY failure_id, d.train, d.source),
    identical AS (
        PARTITION BY d.source, d.object, d.started_at, d.train, d.delay_kind, round(d.delay_h, 9), d.id, d.left_out
        ORDER BY d.file, d.sheet, d.row
    )
)
SELECT *, {{ fate('reason') }} AS fate FROM judged
