{% from '_macros/common.sql' import exact_sum %}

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
