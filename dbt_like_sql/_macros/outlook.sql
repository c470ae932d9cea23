{% from '_macros/common.sql' import hours_between, year_start %}

{# A moment as a year and a fraction of it, so that three calendar years are exactly 3. #}
{% macro in_years(moment) -%}
(year({{ moment }}) + {{ hours_between(year_start('year(' ~ moment ~ ')'), moment) }}
            / {{ hours_between(year_start('year(' ~ moment ~ ')'), year_start('year(' ~ moment ~ ') + 1')) }})
{%- endmacro %}

{# The actuals of every object that was observed for all of a calendar year, from events or a one-year summary. #}
{% macro whole_years() -%}
SELECT year(starts_at) AS year, synthetic, a.*
    FROM {{ ref('actuals') }} AS a JOIN {{ ref('periods') }} AS p USING (period)
    WHERE length(period) = 4 AND complete AND a.hours >= p.hours
{%- endmacro %}
