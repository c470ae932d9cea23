-- Each actual of `rollups` against the same period of the year before. Where records are missing from either period,
-- losses and rates are compared over the months that are whole in both years, and the other indicators not at all.
-- Losses grow with time, so they are compared in that way also where the data begin or end within either period.
-- ru: Каждое фактическое значение из `rollups` в сравнении с тем же периодом прошлого года. Если в одном из периодов не
-- хватает данных, потери и интенсивности сравниваются по месяцам, полным в обоих годах, а остальное не сравнивается.
-- ru row: период, у которого есть такой же годом ранее, уровень управления и показатель
-- part of: report_page
-- updated by: period
{% from '_macros/common.sql' import exact_sum, exceeds, higher_is_better %}
{% from '_macros/verdicts.sql' import first_gap, of_years with context %}
WITH periods_read AS (FROM {{ of_years('periods', before=1) }}),
period_gaps_read AS (FROM {{ of_years('period_gaps', before=1) }}),
rollups_read AS (FROM {{ of_years('rollups', before=1) }}),
spoilt AS (
    {%- for name, indicator in indicators.items() %}
    SELECT
        period, kind, starts_at, ends_at, hours, complete, '{{ name }}' AS indicator,
        {{ indicator.adds_up }} AS adds_up, {{ indicator.pooled is not none }} AS is_rate,
        {{ first_gap(indicator.spoilt_by) }} IS NOT NULL AS has_gap
    FROM periods_read JOIN period_gaps_read USING (period)
    WHERE kind <> 'window' OR length(period) = 4
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
),
pairs AS (
    SELECT
        now.* EXCLUDE (complete, has_gap), earlier.period AS period_before,
        now.complete AND earlier.complete AND NOT (now.has_gap OR earlier.has_gap) AS both_whole,
        now.has_gap OR earlier.has_gap OR (now.adds_up AND NOT now.is_rate AND NOT both_whole) AS by_months
    FROM spoilt AS now
    JOIN spoilt AS earlier
        ON earlier.indicator = now.indicator AND earlier.period = (left(now.period, 4)::INTEGER - 1) || now.period[5:]
    WHERE now.kind <> 'window'
),
paired AS (
    SELECT p.*, now.scope, now.railway, now.unit, now.section, now.actual, earlier.actual AS actual_before
    FROM rollups_read AS now
    JOIN pairs AS p USING (period, indicator)
    LEFT JOIN rollups_read AS earlier
        ON earlier.period = period_before AND earlier.indicator = now.indicator AND earlier.scope = now.scope
        AND earlier.railway IS NOT DISTINCT FROM now.railway AND earlier.unit IS NOT DISTINCT FROM now.unit
        AND earlier.section IS NOT DISTINCT FROM now.section
),
whole_months AS (  -- a rate is the mean of the months, weighted by their hours
    SELECT
        p.period, indicator, m.period AS month, count(*) OVER of_period AS months,
        if(p.is_rate, m.hours / sum(m.hours) OVER of_period, 1) AS weight
    FROM pairs AS p JOIN pairs AS m USING (indicator)
    WHERE p.by_months AND p.adds_up
        AND m.kind = 'month' AND m.both_whole AND p.starts_at <= m.starts_at AND m.ends_at <= p.ends_at
    WINDOW of_period AS (PARTITION BY p.period, indicator)
),
compared AS (
    SELECT period, scope, railway, unit, section, indicator, actual, actual_before, NULL AS months
    FROM paired WHERE NOT by_months
    UNION ALL
    SELECT
        period, scope, railway, unit, section, indicator,
        CASE WHEN count(actual) = max(months) THEN {{ exact_sum('actual * weight') }} END,
        CASE WHEN count(actual_before) = max(months) THEN {{ exact_sum('actual_before * weight') }} END,
        coalesce(max(months), 0)
    FROM (
        SELECT period, scope, railway, unit, section, indicator FROM paired WHERE by_months
        UNION ALL BY NAME
        SELECT w.period, months, weight, scope, railway, unit, section, w.indicator, actual, actual_before
        FROM whole_months AS w JOIN paired ON paired.period = w.month AND paired.indicator = w.indicator
    )
    GROUP BY period, scope, railway, unit, section, indicator
)
SELECT
    *, 100 * (actual / nullif(actual_before, 0) - 1) AS change_percent,
    CASE
        WHEN {{ exceeds('actual', 'actual_before') }} THEN NOT {{ higher_is_better() }}
        WHEN {{ exceeds('actual_before', 'actual') }} THEN {{ higher_is_better() }}
    END AS worse
FROM compared
