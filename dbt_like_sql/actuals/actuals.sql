-- What each object reached in each period (3.57)–(3.63). A rate is a count over the hours that the object was up.
-- A mean of nothing is empty, never 0.
-- ru: Фактические значения каждого объекта за каждый период (3.57)–(3.63). Интенсивность — число событий, делённое на
-- часы работоспособного состояния. Среднее при отсутствии событий пусто, а не равно нулю.
-- ru row: период и эксплуатируемый объект
-- updated by: period
{% from '_macros/actuals.sql' import actual_columns, hours_in_service, summed_months %}
{% macro period_months() -%}
SELECT period, unnest(range(date_trunc('month', starts_at), ends_at, INTERVAL 1 MONTH)) AS month
    FROM {{ ref('periods') }}
    WHERE kind <> 'window'
{%- endmacro %}
WITH sums AS (
    SELECT period, object, {{ summed_months() }}
    FROM {% call sliced_through('monthly_totals', on='month') %}SELECT period, month AS needed FROM ({{ period_months() }}){% endcall %}
    JOIN {% call sliced() %}{{ period_months() }}{% endcall %} USING (month)
    GROUP BY period, object
),
calendar AS (
    SELECT
        period, object, {{ hours_in_service('starts_at', 'ends_at') }} AS hours, 1 AS years,
        coalesce(COLUMNS(sums.* EXCLUDE (period, object)), 0)
    FROM {{ sliced('periods') }}
    CROSS JOIN (SELECT object, commissioned, decommissioned FROM {{ ref('objects') }})
    LEFT JOIN sums USING (period, object)
    WHERE kind <> 'window' AND greatest(starts_at, commissioned) < least(ends_at, decommissioned)
),
windows AS (
    SELECT *, exposure_h AS hours, greatest(exposure_years, 1) AS years
    FROM {% call sliced() %}
        SELECT period, t.* FROM {{ ref('periods') }} JOIN {{ ref('observation_totals') }} AS t USING (norm_year)
        WHERE kind = 'window' AND exposure_h > 0
    {% endcall %}
)
SELECT
    period, object, {{ actual_columns() }}
FROM (FROM calendar UNION ALL BY NAME FROM windows)
