-- The periods that get actuals: each month, quarter, half-year and year that the events cover, cut at the ends of the
-- data; the window of each summary table; and the latest window of several years. A window is judged against the
-- norms derived from it, which is in-sample.
-- ru: Отчётные периоды: каждый месяц, квартал, полугодие и год в пределах данных, период каждой сводной таблицы и
-- последний многолетний период наблюдения. Период наблюдения оценивается по нормам, выведенным из него же.
-- ru row: период
{% from '_macros/common.sql' import hours_between %}
{% from '_macros/gaps.sql' import any_gap with context %}
WITH normed AS (  -- the years of norms_in_force, known before the norms are, so that actuals need not wait for them
    SELECT norm_year FROM {{ ref('observation_totals') }} WHERE NOT closed
    UNION
    SELECT norm_year FROM {{ ref('approved_norms') }} WHERE object IS NOT NULL
),
calendar AS (
    SELECT
        kind, months, span.starts_at AS data_from, span.ends_at AS data_until,
        unnest(range(date_trunc('year', span.starts_at), span.ends_at, to_months(months))) AS since
    FROM {{ ref('data_span') }} AS span,
        (VALUES ('month', 1), ('quarter', 3), ('half', 6), ('year', 12)) AS kinds(kind, months)
),
calendar_periods AS (
    SELECT
        year(since) || CASE kind
            WHEN 'month' THEN strftime(since, '-%m')
            WHEN 'quarter' THEN '-Q' || quarter(since)
            WHEN 'half' THEN '-H' || (month(since) + 5) // 6
            ELSE ''
        END AS period,
        kind, 'events' AS origin,
        greatest(since, data_from) AS starts_at, least(since + to_months(months), data_until) AS ends_at,
        starts_at = since AND ends_at = since + to_months(months) AS complete,
        (SELECT max(norm_year) FROM normed WHERE norm_year = year(since)) AS norm_year
    FROM calendar
    WHERE starts_at < ends_at
),
windows AS (
    SELECT
        if(years > 1, first_year || '-' || last_year, CAST(last_year AS VARCHAR)) AS period,
        'window' AS kind, origin, starts_at, ends_at, true AS complete, norm_year
    FROM {{ ref('norm_windows') }}
    WHERE origin = 'summary' OR (years > 1 AND norm_year = (SELECT max(norm_year) FROM {{ ref('norm_windows') }}))
)
SELECT
    * REPLACE (complete AND NOT (origin = 'events' AND {{ any_gap(['failures'], 'starts_at', 'ends_at') }}) AS complete),
    {{ hours_between('starts_at', 'ends_at') }} AS hours, kind = 'window' AS in_sample,
    origin IN (FROM {{ ref('synthetic_origins') }}) AS synthetic
FROM (FROM calendar_periods UNION ALL (FROM windows ANTI JOIN calendar_periods USING (period)))
