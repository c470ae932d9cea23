-- An object's events by month. An event belongs to the month in which it starts, with its whole duration and losses.
-- Downtime is the part of the month that any failure covers, so overlapping failures are not counted twice.
-- ru: События объекта по месяцам. Событие со всей длительностью и потерями относится к месяцу своего начала. Простой —
-- часть месяца, занятая хотя бы одним отказом, поэтому перекрывающиеся отказы не учитываются дважды.
-- ru row: объект и месяц с инцидентом или простоем
-- updated by: month of month
{% from '_macros/common.sql' import exact_sum %}
{% from '_macros/gaps.sql' import in_gap with context %}
{% from '_macros/intervals.sql' import downtime with context %}
{% set losses = ['loss_h', 'loss_reception_h', 'loss_departure_h', 'loss_passage_h'] %}
{% macro down(condition) -%}{# A failure may last into later months. A closed object is not down, though its last repair may take longer. #}
{% call sliced() %}
    WITH down AS (
        SELECT object, failure_id, started_at, if(ended_at > decommissioned, decommissioned, ended_at) AS ended_at
        FROM {{ ref('failures') }} JOIN {{ ref('objects') }} USING (object)
        WHERE {{ condition }}
    )
    FROM ({{ downtime('down') }})
{% endcall %}
{%- endmacro %}
WITH by_failures AS (
    SELECT
        object, date_trunc('month', started_at) AS month,
        count(*) FILTER (category < 3) AS failures12,
        count(duration_h) FILTER (category < 3) AS timed_failures12,
        count(*) FILTER (
            category < 3 AND started_at >= coalesce(losses_from, started_at) AND (loss_h > 0 OR NOT delays_missing)
        ) AS costed_failures12,
        {{ exact_sum('if(category < 3, duration_h, 0)') }} AS duration12_h,
        count(*) AS failures,
        count(duration_h) AS timed_failures,
        {{ exact_sum('duration_h') }} AS duration_h,
        {%- for loss in losses %}
        {{ exact_sum(loss) }} AS {{ loss }},
        {%- endfor %}
    FROM {% call sliced(by='started_at') %}
        SELECT
            object, started_at, category, duration_h, {{ losses | join(', ') }},
            {{ in_gap('started_at', 'delays') }} AS delays_missing
        FROM {{ ref('failures') }} SEMI JOIN {{ ref('objects') }} USING (object)
    {% endcall %}
    CROSS JOIN {{ ref('observation_starts') }}
    GROUP BY ALL
),
by_others AS (
    SELECT
        object, date_trunc('month', started_at) AS month,
        count(*) FILTER (kind = 'prefailure') AS prefailures, count(*) FILTER (kind = 'deviation') AS deviations
    FROM {{ sliced('incidents', by='started_at') }}
    GROUP BY ALL
),
down12 AS {{ down('category < 3') }},
down AS {{ down('true') }}
SELECT
    object, month,
    {%- for column in ['failures12', 'timed_failures12', 'costed_failures12', 'duration12_h', 'failures',
        'timed_failures', 'duration_h', 'prefailures', 'deviations'] + losses %}
    coalesce({{ column }}, 0) AS {{ column }},
    {%- endfor %}
    coalesce(down12.hours, 0) AS downtime12_h,
    coalesce(down.hours, 0) AS downtime_h
FROM by_others
FULL JOIN down USING (object, month)
LEFT JOIN by_failures USING (object, month)
LEFT JOIN down12 USING (object, month)
