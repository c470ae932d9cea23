{% from '_macros/common.sql' import hours_between, year_start %}

{# A moment as a year and a fraction of it, so that three calendar years are exactly 3. #}
{% macro in_years(moment) -%}
(year({{ moment }}) + {{ hours_between(year_start('year(' ~ moment ~ ')'), moment) }}
            / {{ hours_between(year_start('year(' ~ moment ~ ')'), year_start('year(' ~ moment ~ ') + 1')) }})
{%- endmacro %}

{# The actuals of every object that was observed for all of a calendar year, from events or a one-year summary.
   With `later=1` they stand under the year that follows, for a model that looks a year back. #}
{% macro whole_years(later=0) -%}
{% call sliced() %}
    SELECT year(starts_at) + {{ later }} AS year, synthetic, a.*, gaps.* EXCLUDE (period)
    FROM {{ ref('actuals') }} AS a
    JOIN (FROM {{ ref('periods') }} WHERE length(period) = 4 AND complete) AS p USING (period)
    LEFT JOIN {{ ref('period_gaps') }} AS gaps USING (period)
    WHERE a.hours >= p.hours
{% endcall %}
{%- endmacro %}
