{% from '_macros/common.sql' import exact_sum, hours_between %}

{# The sums of monthly_totals' columns over a group of months. A sum of reals is empty where it would be 0. #}
{% macro summed_months() -%}
{% for column in ['failures12', 'timed_failures12', 'costed_failures12', 'failures', 'timed_failures', 'prefailures',
    'deviations'] %}
        CAST(sum({{ column }}) AS BIGINT) AS {{ column }},
{%- endfor %}
{%- for column in ['duration12_h', 'downtime12_h', 'duration_h', 'downtime_h', 'loss_h', 'loss_reception_h',
    'loss_departure_h', 'loss_passage_h'] %}
        {{ exact_sum("nullif(" ~ column ~ ", 0)") }} AS {{ column }}{{ ',' if not loop.last }}
{%- endfor %}
{%- endmacro %}

{# The hours between two moments for which an object is in service; 0 or less if it is not. #}
{% macro hours_in_service(first, last) -%}
{{ hours_between('greatest(' ~ first ~ ', commissioned)', 'least(' ~ last ~ ', decommissioned)') }}
{%- endmacro %}

{# The columns of `actuals` (3.57)–(3.63), from hours, years and the summed months. #}
{% macro actual_columns() -%}
hours, years, failures12, failures, prefailures, deviations,
    failures + prefailures + deviations AS incidents,
    loss_h, loss_reception_h, loss_departure_h, loss_passage_h, downtime12_h, downtime_h,
    CASE WHEN hours > downtime12_h THEN failures12 / (hours - downtime12_h) END AS lambda12,
    duration12_h / nullif(timed_failures12, 0) AS repair12_h,
    greatest(1 - downtime12_h / hours, 0) AS availability12,
    CASE WHEN hours > downtime_h THEN incidents / (hours - downtime_h) END AS lambda_incidents,
    duration_h / nullif(timed_failures, 0) AS repair_h
{%- endmacro %}
