-- The year so far at the end of each month, against the year's norm (3.18), and whether the object went over the norm
-- in that month. The formulas are those of `verdicts`, so an object's last month of a year equals its year's verdict.
-- ru: Итог с начала года на конец каждого месяца в сравнении с годовой нормой (3.18) и отметка о том, что норма
-- превышена именно в этом месяце. Формулы те же, что в `verdicts`, поэтому последний месяц года совпадает с годовой
-- оценкой.
-- ru row: месяц, объект и показатель
-- part of: norm_bands, progress_risks, report_page, report_workbook
-- updated by: period
{% from '_macros/actuals.sql' import actual_columns, hours_in_service, summed_months %}
{% from '_macros/common.sql' import meets %}
{% from '_macros/verdicts.sql' import first_gap, gaps_so_far, of_norm_years, one_of, with_verdict with context %}
{% macro months_read() -%}{# A month reads itself, and the one before it to see whether an excess is new. #}
SELECT
        now.period, m.period AS read, m.norm_year, m.starts_at, m.ends_at, y.starts_at AS year_starts_at,
        gaps.* EXCLUDE (period)
    FROM {{ ref('periods') }} AS now
    JOIN {{ ref('periods') }} AS m ON m.norm_year = now.norm_year AND now.starts_at IN (m.starts_at, m.ends_at)
    JOIN {{ ref('periods') }} AS y ON y.norm_year = m.norm_year
    JOIN ({{ gaps_so_far() }}) AS gaps ON gaps.period = m.period
    WHERE now.kind = 'month' AND m.kind = 'month' AND y.kind = 'year'
{%- endmacro %}
{% macro since_january(months) -%}
SELECT period, unnest(range(date_trunc('month', year_starts_at), ends_at, INTERVAL 1 MONTH)) AS needed FROM {{ months }}
{%- endmacro %}
WITH months AS (
    SELECT DISTINCT read AS period, * EXCLUDE (period, read) FROM {% call sliced() %}{{ months_read() }}{% endcall %}
),
sums AS (
    SELECT period, object, {{ summed_months() }}
    FROM {% call sliced_through('monthly_totals', on='month') %}{{ since_january('(' ~ months_read() ~ ')') }}{% endcall %}
    JOIN ({{ since_january('months') }}) ON month = needed
    GROUP BY period, object
),
so_far AS (
    SELECT period, object, {{ actual_columns() }}
    FROM (
        SELECT
            period, object, {{ hours_in_service('year_starts_at', 'ends_at') }} AS hours, 1 AS years,
            coalesce(COLUMNS(sums.* EXCLUDE (period, object)), 0)
        FROM months
        CROSS JOIN (SELECT object, commissioned, decommissioned FROM {{ ref('objects') }})
        LEFT JOIN sums USING (period, object)
        WHERE {{ hours_in_service('starts_at', 'ends_at') }} > 0
    )
),
side_by_side AS MATERIALIZED (
    SELECT
        CAST(period AS {{ type_of('period') }}) AS period, CAST(object AS {{ type_of('object') }}) AS object,
        months.* EXCLUDE (period, starts_at, ends_at, year_starts_at),
        {%- for name, indicator in indicators.items() %}
        CAST({{ indicator.actual }} AS DOUBLE) AS {{ name }}_actual,
        CAST({{ indicator.norm }} AS DOUBLE) AS {{ name }}_norm,
        lag({{ meets(name ~ '_actual', name ~ '_norm', indicator.higher_is_better) }}) OVER its_year
            AS {{ name }}_met_before,
        {%- endfor %}
    FROM so_far AS a
    JOIN months USING (period)
    JOIN {{ of_norm_years('norms_in_force') }} AS n USING (norm_year, object)
    WINDOW its_year AS (PARTITION BY norm_year, a.object ORDER BY starts_at)
),
paired AS (
    {%- for name, indicator in indicators.items() %}
    SELECT
        period, object, {{ one_of(indicators, name) }} AS indicator, norm_year,
        {{ name }}_actual AS actual, {{ name }}_norm AS norm, {{ first_gap(indicator.spoilt_by) }} AS gap,
        {{ name }}_met_before AS met_before
    FROM side_by_side
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
)
SELECT
    period, object, indicator, norm_year, actual, norm, met,
    met IS FALSE AND met_before IS NOT FALSE AS newly_exceeded, not_judged
FROM ({{ with_verdict('paired') }})
