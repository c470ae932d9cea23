{% from '_macros/common.sql' import exceeds, judged %}

{# One value of a closed list. DuckDB writes and compares millions of these faster than text. #}
{% macro one_of(values, value) -%}
CAST('{{ value }}' AS ENUM('{{ values | unique | sort(case_sensitive=true) | join("', '") }}'))
{%- endmacro %}

{# The rows of a table with a norm_year that judge the periods being computed. #}
{% macro of_norm_years(table) -%}
{% call sliced_through(table, on='norm_year') %}SELECT period, norm_year AS needed FROM {{ ref('periods') }}{% endcall %}
{%- endmacro %}

{# The rows of a table with a period that lie in the years of the periods being computed, or so many years before. #}
{% macro of_years(table, before=0) -%}
{% call sliced_through(table, on='period') %}
        SELECT p.period, other.period AS needed
        FROM {{ ref('periods') }} AS p
        JOIN {{ ref('periods') }} AS other ON p.period[:4]::INTEGER - other.period[:4]::INTEGER BETWEEN 0 AND {{ before }}
    {% endcall %}
{%- endmacro %}

{# Each month with what is missing from 1 January to its end. #}
{% macro gaps_so_far() -%}
SELECT period, bool_or(COLUMNS(gaps.* EXCLUDE (period))) OVER (PARTITION BY year(starts_at) ORDER BY starts_at)
        FROM {{ ref('period_gaps') }} AS gaps JOIN {{ ref('periods') }} USING (period)
        WHERE kind = 'month'
{%- endmacro %}

{# The first of these columns of period_gaps that is set, by name; else NULL. #}
{% macro first_gap(gaps) -%}
CASE {% for gap in gaps %}WHEN {{ gap }} THEN '{{ gap }}' {% else %}WHEN false THEN '' {% endfor %}END
{%- endmacro %}

{# Rows of indicator, actual, norm and gap, with their verdict. Where records are missing, the actual can only be too
   good: an excess stands, and anything else is not judged. A norm of 0 was derived from no data. #}
{% macro with_verdict(rows) -%}
SELECT
    * EXCLUDE (gap, unmeasured) REPLACE (
        if(unmeasured, NULL, actual) AS actual, if(unmeasured, NULL, percent) AS percent,
        if(unmeasured, NULL, used_percent) AS used_percent, if(not_judged IS NULL, met, NULL) AS met
    )
FROM (
    SELECT
        *, {{ judged() }},
        gap IS NOT NULL AND (met IS NOT FALSE OR norm = 0) AS unmeasured,
        CASE
            WHEN unmeasured THEN gap
            WHEN norm IS NULL OR norm = 0 THEN 'no_norm'
            WHEN actual IS NULL THEN 'no_failures'
        END AS not_judged
    FROM {{ rows }}
)
{%- endmacro %}

{# pooled_met and pooled_percent, from the columns actual, pooled_norm and gap. #}
{% macro pooled_verdict() -%}
CASE
            WHEN {{ exceeds('actual', 'pooled_norm') }} THEN false
            WHEN gap IS NULL AND pooled_norm IS NOT NULL THEN true
        END AS pooled_met,
        if(pooled_met IS NULL, NULL, 100 * actual / nullif(pooled_norm, 0)) AS pooled_percent
{%- endmacro %}
