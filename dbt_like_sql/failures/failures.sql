-- The one set of failures that count, with train-hours lost on reception, departure and passage (2.15).
{% from '_macros/common.sql' import exact_sum, hours_between %}
WITH losses AS (
    SELECT
        failure_id,
        {%- for kind in ['reception', 'departure', 'passage'] %}
        {{ exact_sum("if(reason IS NULL AND delay_kind = '" ~ kind ~ "', delay_h, 0)") }} AS {{ kind }}_h,
        {%- endfor %}
        count(DISTINCT train) FILTER (reason IS NULL) AS trains_delayed,
        bool_or(safety_violation) AS safety_violation
    FROM {{ ref('delays') }}
    GROUP BY failure_id
)
SELECT
    failure_id, object, started_at, ended_at, {{ hours_between('started_at', 'ended_at') }} AS duration_h, category,
    coalesce(reception_h, 0) AS loss_reception_h,
    coalesce(departure_h, 0) AS loss_departure_h,
    coalesce(passage_h, 0) AS loss_passage_h,
    loss_reception_h + loss_departure_h + loss_passage_h AS loss_h,
    coalesce(trains_delayed, 0) AS trains_delayed,
    sources, cause,
    ended_at IS NULL AS no_end,
    merged.safety_violation OR coalesce(losses.safety_violation, false) AS safety_violation
FROM {{ ref('merged_failures') }} AS merged
LEFT JOIN losses USING (failure_id)
WHERE dropped IS NULL
