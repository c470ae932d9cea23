{% from '_macros/common.sql' import ended_at, exact_sum, hours_between %}

{# The events that count, each with its phase and whether the work of its period is known. #}
{% macro counted_events() -%}
SELECT e.*, kind, p.phase, coalesce(e.counted_at < w.until, false) AS in_work
    FROM (FROM {{ ref('facility_events') }} WHERE reason IS NULL) AS e
    JOIN {{ ref('facilities') }} USING (object)
    JOIN {{ ref('facility_phases') }} AS p ON p.object = e.object AND e.counted_at >= p.since AND e.counted_at < p.until
    ASOF LEFT JOIN (FROM {{ ref('facility_work') }} WHERE reason IS NULL) AS w
        ON w.object = e.object AND e.counted_at >= w.since
{%- endmacro %}

{# The sum of a column over the rows that meet a condition; 0 for none. #}
{% macro total(value, condition='true') -%}
coalesce({{ exact_sum('if(' ~ condition ~ ', ' ~ value ~ ', 0)') }}, 0)
{%- endmacro %}

{# The totals of one sort of planned work. #}
{% macro planned_totals(name) -%}
{% set own = "event = '" ~ name ~ "'" %}
    count(*) FILTER ({{ own }}) AS {{ name }}_count,
    count(*) FILTER ({{ own }} AND in_work) AS {{ name }}_count_in_work,
    count(labour_h) FILTER ({{ own }}) AS {{ name }}_costed,
    {{ total('duration_h', own) }} AS {{ name }}_h,
    {{ total('duration_h', own ~ ' AND in_work') }} AS {{ name }}_h_in_work,
    {{ total('labour_h', own) }} AS {{ name }}_labour_h,
    {{ total('labour_h', own ~ ' AND in_work') }} AS {{ name }}_labour_h_in_work
{%- endmacro %}

{# The hours that the rows of `stops` cover, those that overlap counting once. #}
{% macro covered_h(key, condition) -%}
SELECT {{ key }}, sum(greatest(epoch_us(until) - epoch_us(newly_from), 0)) / 3.6e9 AS hours
    FROM (
        SELECT
            *,
            greatest(since, max(until) OVER (
                PARTITION BY {{ key }} ORDER BY since ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
            )) AS newly_from
        FROM stops
        WHERE {{ condition }}
    )
    GROUP BY {{ key }}
{%- endmacro %}

{# The hours and the work of each of `pieces`: stretches of an object's time, with since, until and hours. #}
{% macro exposure(pieces, key) -%}
WITH stops AS (
    SELECT
        {{ key }}, event,
        greatest(started_at, p.since) AS since, least({{ ended_at('started_at', 'duration_h') }}, p.until) AS until
    FROM {{ ref('facility_events') }} JOIN {{ pieces }} AS p USING (object)
    WHERE duration_h > 0 AND coalesce(reason, 'before_declared_start') = 'before_declared_start'
),
down AS ({{ covered_h(key, 'since < until') }}),
failed AS ({{ covered_h(key, "since < until AND event = 'failure'") }}),
shares AS (
    SELECT
        {{ key }}, {{ hours_between('greatest(w.since, p.since)', 'least(w.until, p.until)') }} AS shared_h,
        work * (shared_h / {{ hours_between('w.since', 'w.until') }}) AS shared_work
    FROM {{ ref('facility_work') }} AS w JOIN {{ pieces }} AS p USING (object)
    WHERE reason IS NULL AND shared_h > 0
),
worked AS (
    SELECT {{ key }}, {{ total('shared_work') }} AS work, {{ total('shared_h') }} AS work_h FROM shares GROUP BY ALL
)
SELECT
    {{ key }}, p.hours, p.hours - coalesce(down.hours, 0) AS up_h, coalesce(failed.hours, 0) AS failure_downtime_h,
    coalesce(work, 0) AS work, coalesce(work_h, 0) AS work_h
FROM {{ pieces }} AS p
LEFT JOIN down USING ({{ key }})
LEFT JOIN failed USING ({{ key }})
LEFT JOIN worked USING ({{ key }})
{%- endmacro %}

{# The totals of a group of `facts`: rows of exposure and rows of counted events. #}
{% macro totals() -%}
    {%- for prefix, phase in [('', 'true'), ('new_', "phase = 'new'"), ('modernised_', "phase = 'modernised'")] %}
    {%- for column in ['hours', 'up_h', 'work'] %}
    {{ total('facts.' ~ column, phase) }} AS {{ prefix }}{{ column }},
    {%- endfor %}
    count(*) FILTER (event = 'failure' AND {{ phase }}) AS {{ prefix }}failures,
    count(*) FILTER (event = 'failure' AND in_work AND {{ phase }}) AS {{ prefix }}failures_in_work,
    {%- endfor %}
    {{ total('work_h') }} AS work_h,
    {{ total('failure_downtime_h') }} AS failure_downtime_h,
    count(duration_h) FILTER (event = 'failure') AS timed_failures,
    {{ total('duration_h', "event = 'failure'") }} AS failure_h,
    {{ total('least(coalesce(waiting_h, 0), duration_h)', 'duration_h IS NOT NULL') }} AS waiting_h,
    count(*) FILTER (event = 'failure' AND facts.dangerous IS NULL) AS unflagged,
    count(*) FILTER (facts.dangerous) AS dangerous,
    count(*) FILTER (facts.dangerous AND in_work) AS dangerous_in_work,
    count(duration_h) FILTER (facts.dangerous) AS timed_dangerous,
    {{ total('duration_h', 'facts.dangerous') }} AS dangerous_h,
    count(*) FILTER (event = 'prefailure') AS prefailures,
    count(*) FILTER (event = 'prefailure' AND in_work) AS prefailures_in_work,
    count(check_h) AS checks,
    {{ total('check_h') }} AS check_h,
    {{ planned_totals('maintenance') }},
    {{ planned_totals('planned_repair') }},
    {%- for log, source in [('failure', 'failures'), ('prefailure', 'prefailures'), ('maintenance', 'maintenance')] %}
    EXISTS (FROM {{ ref('input_files') }} WHERE source = 'facility_{{ source }}') AS has_{{ log }}_log,
    {%- endfor %}
{%- endmacro %}
