-- The year so far of each section, unit, railway and the network at the end of each month: its train-hours and its
-- counts of events since 1 January, against the norms of those months (§4.4). A scope that has lost all its objects
-- stands as it did in its last month. Means and availability do not add up, and have no rows.
-- ru: Итог каждого участка, дистанции, дороги и сети с начала года на конец каждого месяца: потери поездо-часов и число
-- событий в сравнении с нормами за эти месяцы (§4.4). Средние и готовность не суммируются, и строк для них нет.
-- ru row: месяц, уровень управления и суммируемый показатель
-- part of: report_page, report_workbook
-- updated by: period
{% from '_macros/common.sql' import exact_sum %}
{% from '_macros/verdicts.sql' import first_gap, of_years, pooled_verdict, with_verdict with context %}
WITH periods_read AS (FROM {{ of_years('periods') }}),
period_gaps_read AS (FROM {{ of_years('period_gaps') }}),
rollups_read AS (FROM {{ of_years('rollups') }}),
months AS (SELECT period, starts_at, hours FROM periods_read WHERE kind = 'month'),
amounts AS (
    {%- for name, indicator in indicators.items() if indicator.adds_up %}
    {%- set hours = 'hours' if indicator.pooled else '1' %}
    SELECT
        starts_at, scope, railway, unit, section, indicator,
        coalesce(recorded, events, actual) AS amount,  -- an edition of 0.2 has no `recorded`
        norm * {{ hours }} AS allowed, pooled_norm * {{ hours }} AS pooled, {{ first_gap(indicator.spoilt_by) }} AS gap
    FROM rollups_read JOIN months USING (period) JOIN period_gaps_read USING (period)
    WHERE indicator = '{{ name }}'
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
),
so_far AS (
    SELECT
        period, scope, railway, unit, section, indicator,
        CASE WHEN count(amount) = count(*) THEN {{ exact_sum('amount') }} END AS actual,
        {{ exact_sum('allowed') }} AS norm, {{ exact_sum('pooled') }} AS pooled_norm, arg_min(gap, a.starts_at) AS gap
    FROM months AS m JOIN amounts AS a ON year(a.starts_at) = year(m.starts_at) AND a.starts_at <= m.starts_at
    GROUP BY period, scope, railway, unit, section, indicator
),
pooled AS (SELECT *, {{ pooled_verdict() }} FROM so_far)
SELECT
    period, scope, railway, unit, section, indicator, actual, norm, percent, met, not_judged,
    pooled_norm, pooled_percent, pooled_met
FROM ({{ with_verdict('pooled') }})
