-- What each object reached in each period (3.57)–(3.63). A rate is a count over the hours that the object was up.
-- A mean of nothing is empty, never 0.
{% from '_macros/common.sql' import summed_months, hours_between %}
{% macro period_months() -%}
SELECT period, unnest(range(date_trunc('month', starts_at), ends_at, INTERVAL 1 MONTH)) AS month
    FROM {{ ref('periods') }}
    WHERE kind <> 'window'
{%- endmacro %}
WITH sums AS (
    SELECT period, object, {{ summed_months() }}
    FROM {% call per('period') %}FROM {{ ref('monthly_totals') }} JOIN ({{ period_months() }}) USING (month){% endcall %}
    GROUP BY period, object
),
calendar AS (
    SELECT
        period, object, 1 AS years,
        {{ hours_between('greatest(starts_at, commissioned)', 'least(ends_at, decommissioned)') }} AS hours,
        coalesce(COLUMNS(sums.* EXCLUDE (period, object)), 0)
    FROM {% call per('period') %}FROM {{ ref('periods') }}{% endcall %}
    CROSS JOIN (SELECT object, commissioned, decommissioned FROM {{ ref('objects') }})
    LEFT JOIN sums USING (period, object)
    WHERE kind <> 'window' AND greatest(starts_at, commissioned) < least(ends_at, decommissioned)
),
windows AS (
    SELECT *, exposure_h AS hours, greatest(exposure_years, 1) AS years
    FROM {% call per('period') %}
        SELECT period, t.* FROM {{ ref('periods') }} JOIN {{ ref('observation_totals') }} AS t USING (norm_year)
        WHERE kind = 'window' AND exposure_h > 0
    {% endcall %}
)
SELECT
    period, object, hours, years, failures12, failures, prefailures, deviations,
    failures + prefailures + deviations AS incidents,
    loss_h, loss_reception_h, loss_departure_h, loss_passage_h, downtime12_h, downtime_h,
    CASE WHEN hours > downtime12_h THEN failures12 / (hours - downtime12_h) END AS lambda12,
    duration12_h / nullif(timed_failures12, 0) AS repair12_h,
    greatest(1 - downtime12_h / hours, 0) AS availability12,
    CASE WHEN hours > downtime_h THEN incidents / (hours - downtime_h) END AS lambda_incidents,
    duration_h / nullif(timed_failures, 0) AS repair_h
FROM (FROM calendar UNION ALL BY NAME FROM windows)
