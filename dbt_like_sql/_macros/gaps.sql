{# Time for which the exports are missing. See the table data_gaps. #}

{# The moment at which the day `data_end` ends; NULL if it is not set. #}
{% macro declared_end() -%}
(CAST({{ var('data_end') }} AS TIMESTAMP) + INTERVAL 1 DAY)
{%- endmacro %}

{# The stretches in which no source has records of these kinds. They never overlap those of the failures. #}
{% macro gaps_in(kinds) -%}
(
            SELECT kind, starts_at AS gap_from, ends_at AS gap_until FROM {{ ref('data_gaps') }}
            WHERE scope = 'network' AND kind IN ('{{ kinds | join("', '") }}')
        )
{%- endmacro %}

{% macro in_gap(moment, kind) -%}
(CAST({{ moment }} AS DATE) IN (
            SELECT unnest(range(gap_from, gap_until, INTERVAL 1 DAY))::DATE FROM {{ gaps_in([kind]) }}
        ))
{%- endmacro %}

{% macro any_gap(kinds, first, last) -%}
EXISTS (FROM {{ gaps_in(kinds) }} WHERE gap_from < {{ last }} AND gap_until > {{ first }})
{%- endmacro %}

{# How much of the time between two moments these gaps take. `length` is a macro of two moments, such as
   hours_between. The terms are added in order of time, so that two runs agree to the last digit. #}
{% macro missing(kinds, first, last, length) -%}
coalesce((
            SELECT sum({{ length('greatest(gap_from, ' ~ first ~ ')', 'least(gap_until, ' ~ last ~ ')') }} ORDER BY gap_from)
            FROM {{ gaps_in(kinds) }}
            WHERE greatest(gap_from, {{ first }}) < least(gap_until, {{ last }})
        ), 0)
{%- endmacro %}
