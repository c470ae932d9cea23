-- The work and the hours of each observed phase. A period of work that straddles a modernisation or the declared
-- start is split by time. Downtime is the part of the phase that any stop covers, so stops that overlap count once.
{% from '_macros/common.sql' import ended_at, hours_between %}
{% from '_macros/facilities.sql' import total %}
{% macro covered_h(condition) -%}
SELECT object, phase, sum(greatest(epoch_us(until) - epoch_us(newly_from), 0)) / 3.6e9 AS hours
    FROM (
        SELECT
            *,
            greatest(since, max(until) OVER (
                PARTITION BY object, phase ORDER BY since ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
            )) AS newly_from
        FROM stops
        WHERE {{ condition }}
    )
    GROUP BY object, phase
{%- endmacro %}
WITH stops AS (
    SELECT
        object, phase, event,
        greatest(started_at, p.since) AS since, least({{ ended_at('started_at', 'duration_h') }}, p.until) AS until
    FROM {{ ref('facility_events') }} JOIN {{ ref('facility_phases') }} AS p USING (object)
    WHERE duration_h > 0 AND coalesce(reason, 'before_declared_start') = 'before_declared_start'
),
down AS ({{ covered_h('since < until') }}),
failed AS ({{ covered_h("since < until AND event = 'failure'") }}),
shares AS (
    SELECT
        object, phase, {{ hours_between('greatest(w.since, p.since)', 'least(w.until, p.until)') }} AS shared_h,
        work * (shared_h / {{ hours_between('w.since', 'w.until') }}) AS shared_work
    FROM {{ ref('facility_work') }} AS w JOIN {{ ref('facility_phases') }} AS p USING (object)
    WHERE reason IS NULL AND shared_h > 0
),
worked AS (
    SELECT object, phase, {{ total('shared_work') }} AS work, {{ total('shared_h') }} AS work_h FROM shares GROUP BY ALL
)
SELECT
    object, phase, p.hours, p.hours - coalesce(down.hours, 0) AS up_h, coalesce(failed.hours, 0) AS failure_downtime_h,
    coalesce(work, 0) AS work, coalesce(work_h, 0) AS work_h
FROM {{ ref('facility_phases') }} AS p
LEFT JOIN down USING (object, phase)
LEFT JOIN failed USING (object, phase)
LEFT JOIN worked USING (object, phase)
