-- Each norm beside that of the year before and the object's actuals of the three years before, for whoever approves it.
-- ru: Каждая норма рядом с нормой прошлого года и фактом объекта за три предыдущих года: для того, кто её утверждает.
-- ru row: год норм, объект и показатель
-- part of: hopeless_norms, norm_moves, report_workbook
-- updated by: norm_year
{% from '_macros/common.sql' import exceeds, higher_is_better, meets with context %}
{% set names = "['" ~ indicators | join("', '") ~ "']" %}
{% macro by_indicator(norms_in_force) -%}
SELECT
        norm_year, object, unnest({{ names }}) AS indicator,
        unnest([{% for indicator in indicators.values() %}CAST({{ indicator.norm }} AS DOUBLE), {% endfor %}]) AS norm,
        unnest([{% for indicator in indicators.values() %}{{ indicator.decided }} IS true, {% endfor %}]) AS decided
    FROM {{ norms_in_force }} AS n
{%- endmacro %}
WITH norms AS NOT MATERIALIZED ({{ by_indicator(sliced('norms_in_force')) }}),
year_before AS {% call sliced() %}SELECT * REPLACE (norm_year + 1 AS norm_year) FROM {{ ref('norms_in_force') }}{% endcall %},
yearly AS {% call sliced() %}
    SELECT
        reviewed.norm_year, a.*, gaps.* EXCLUDE (period), of_summary, year, complete AND a.hours >= p.hours - 1e-6 AS whole
    FROM {{ ref('actuals') }} AS a
    JOIN (
        SELECT *, origin = 'summary' AS of_summary, year(ends_at - INTERVAL 1 DAY) AS year
        FROM {{ ref('periods') }} WHERE kind = 'year' OR origin = 'summary'
    ) AS p USING (period)
    JOIN {{ ref('period_gaps') }} AS gaps USING (period)
    JOIN (SELECT DISTINCT norm_year FROM {{ ref('norms_in_force') }}) AS reviewed
        ON year BETWEEN reviewed.norm_year - 3 AND reviewed.norm_year - 1
{% endcall %},
past AS (  -- where records are missing, an actual could only be too good
    FROM (
        SELECT
            norm_year, year, of_summary, whole, object, unnest({{ names }}) AS indicator,
            unnest([{% for indicator in indicators.values() %}CAST({{ indicator.actual }} AS DOUBLE), {% endfor %}]) AS actual,
            unnest([{% for indicator in indicators.values() %}{{ indicator.spoilt_by | join(' OR ') }}, {% endfor %}]) AS spoilt
        FROM yearly AS a
    )
    WHERE NOT spoilt
),
history AS (
    SELECT
        norm_year, object, indicator,
        {%- for back in (3, 2, 1) %}
        max(actual) FILTER (year = norm_year - {{ back }} AND NOT of_summary) AS actual_{{ back }},
        max(whole) FILTER (year = norm_year - {{ back }} AND NOT of_summary) AS whole_{{ back }},
        {%- endfor %}
        max(actual) FILTER (year = norm_year - 1 AND of_summary) AS summary_actual,
        count(*) FILTER (whole AND NOT of_summary AND coalesce({{ meets('actual', 'norm', higher_is_better()) }}, true))
            AS years_within
    FROM norms JOIN past USING (norm_year, object, indicator)
    GROUP BY norm_year, object, indicator
)
SELECT
    norms.*, previous_norm, previous_decided, 100 * (norm / nullif(previous_norm, 0) - 1) AS change_percent,
    coalesce({{ exceeds('abs(norm - previous_norm)', '0.25 * previous_norm') }}, false) AS large_move,
    history.* EXCLUDE (norm_year, object, indicator) REPLACE (coalesce(years_within, 0) AS years_within)
FROM norms
LEFT JOIN (
    SELECT norm_year, object, indicator, norm AS previous_norm, decided AS previous_decided
    FROM ({{ by_indicator('year_before') }})
) USING (norm_year, object, indicator)
LEFT JOIN history USING (norm_year, object, indicator)
