-- The merged failures after the analyst's corrections. `corrected_loss_h` is empty unless one sets the losses.
{% from '_macros/common.sql' import ended_at %}
{% from '_macros/corrections.sql' import disputable %}
WITH decided AS (  -- the corrections that apply to one failure never disagree
    SELECT
        failure_id, bool_or(action = 'exclude') AS excluded, bool_or(action = 'include') AS included,
        min(new_object) AS object, min(category) AS category, min(duration_h) AS duration_h, min(loss_h) AS loss_h
    FROM {{ ref('correction_targets') }} JOIN {{ ref('raw_corrections') }} USING (sheet, row)
    WHERE fate = 'applied'
    GROUP BY failure_id
)
SELECT
    f.* REPLACE (
        coalesce(d.object, f.object) AS object,
        coalesce(d.category, f.category) AS category,
        coalesce({{ ended_at('f.started_at', 'd.duration_h') }}, f.ended_at) AS ended_at,
        CASE
            WHEN d.excluded THEN 'excluded'
            WHEN {{ disputable('f.dropped') }} AND d.included IS NOT true THEN f.dropped
            WHEN d.object IS NULL AND d.included IS NOT true THEN f.dropped
            WHEN f.started_at < failures_from THEN 'before_declared_start'
        END AS dropped
    ),
    f.object AS recorded_object,
    d.loss_h AS corrected_loss_h,
    d.category IS NOT NULL AS category_corrected,
    d.failure_id IS NOT NULL AS corrected
FROM {{ ref('merged_failures') }} AS f
LEFT JOIN decided AS d USING (failure_id)
CROSS JOIN {{ ref('observation_starts') }}
