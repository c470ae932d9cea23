-- Failures after merging and before filtering: earliest start, latest end, category of the highest rank.
-- Filtering comes second, or the АСУ-Ш-2 twin of an external failure would count.
{% from '_macros/common.sql' import too_early %}
WITH merged AS (
    SELECT
        failure_id,
        min(started_at) AS started_at,
        CASE WHEN count(ended_at) > 0 THEN max(coalesce(ended_at, started_at)) END AS ended_at,
        concat_ws(
            ',',
            max(source) FILTER (source_rank = 1), max(source) FILTER (source_rank = 2),
            max(source) FILTER (source_rank = 3)
        ) AS sources,
        count(*) AS records,
        min(category) FILTER (source_rank < 3) <> max(category) FILTER (source_rank < 3) AS categories_differ
    FROM {{ ref('failure_links') }} JOIN {{ ref('failure_records') }} USING (record_id)
    GROUP BY failure_id
)
SELECT
    failure_id, lead.object, merged.started_at, merged.ended_at, lead.category, lead.cause, sources, records,
    coalesce(categories_differ, false) AS categories_differ,
    coalesce(lead.safety_violation, false) AS safety_violation,
    CASE
        WHEN lead.event_kind <> 'failure' THEN 'not_equipment'
        WHEN lead.cause NOT IN ('operational', 'manufacturing', 'design', 'degradation') THEN 'external_cause'
        ELSE {{ too_early('merged.started_at', 'commissioned', 'failures_from') }}
    END AS dropped
FROM merged
JOIN {{ ref('failure_records') }} AS lead ON lead.record_id = merged.failure_id
JOIN {{ ref('objects') }} USING (object)
CROSS JOIN {{ ref('observation_starts') }}
