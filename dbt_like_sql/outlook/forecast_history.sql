-- What a forecast may use: each object's failures 1–2 in the three years before the forecast year. Every norm year is
-- forecast, and so is the year after the data end. A part of a year counts as that part. A summary table takes
-- precedence for the year after its last, and later fills in for years that the events do not reach back to.
-- ru: Исходные данные прогноза: отказы 1 и 2 категории каждого объекта за три года перед годом прогноза. Прогноз даётся
-- на каждый год норм и на год после конца данных. Неполный год учитывается своей долей.
-- ru row: год прогноза и объект
{% from '_macros/common.sql' import exact_sum, year_start, years_between %}
{% from '_macros/gaps.sql' import missing with context %}
{% from '_macros/outlook.sql' import in_years with context %}
WITH years AS (
    SELECT norm_year AS year FROM {{ ref('norm_windows') }}
    UNION
    SELECT year(ends_at - INTERVAL 1 MICROSECOND) + 1 FROM {{ ref('data_span') }}
),
sources AS (
    SELECT
        year, span.starts_at, least(span.ends_at, {{ year_start('year') }}) AS ends_at,
        (
            SELECT max(last_year) FROM {{ ref('norm_windows') }}
            WHERE origin = 'summary' AND last_year BETWEEN year - 3 AND year - 1
                AND (last_year = year - 1 OR span.starts_at > {{ year_start('year - 3') }})
        ) AS last_year
    FROM years LEFT JOIN {{ ref('data_span') }} AS span ON true
),
in_service AS (
    SELECT
        year, object, s.failures12, s.duration12_h, s.loss_h, starts_at, ends_at,
        coalesce(sources.last_year + 1, year - 3) AS events_from_year,
        greatest(starts_at, commissioned, {{ year_start('coalesce(s.last_year + 1, year - 3)') }}) AS since,
        if(s.last_year IS NULL, 0, greatest(s.last_year + 1 - greatest(first_year, in_service), 0)) AS summary_years
    FROM sources
    CROSS JOIN (
        SELECT object, commissioned, decommissioned, {{ in_years('commissioned::TIMESTAMP') }} AS in_service
        FROM {{ ref('objects') }}
    )
    LEFT JOIN {{ ref('summary_totals') }} AS s USING (last_year, object)
    WHERE coalesce(year(commissioned), 0) <= year AND coalesce(decommissioned > {{ year_start('year') }}, true)
),
spans AS (
    SELECT
        *,
        if(starts_at IS NULL, 0, greatest(
            {{ years_between('since', 'ends_at') }} - {{ missing(['failures'], 'since', 'ends_at', years_between) }}, 0
        )) AS event_years
    FROM in_service
),
parts AS (
    SELECT
        year, object, failures12, failures12 AS timed_failures12, failures12 AS costed_failures12, duration12_h, loss_h
    FROM spans
    WHERE summary_years > 0
    UNION ALL
    SELECT year, object, m.failures12, timed_failures12, costed_failures12, m.duration12_h, m.loss_h
    FROM {{ ref('monthly_totals') }} AS m JOIN spans USING (object)
    WHERE m.failures12 > 0 AND event_years > 0 AND month >= date_trunc('month', since) AND month < ends_at
),
totals AS (
    SELECT
        year, object, sum(COLUMNS('failures12')),
        {{ exact_sum('duration12_h') }} AS duration12_h, {{ exact_sum('loss_h') }} AS loss_h
    FROM parts
    GROUP BY year, object
),
generated AS (
    SELECT
        'summary' IN (FROM {{ ref('synthetic_origins') }}) AS tables,
        'events' IN (FROM {{ ref('synthetic_origins') }}) AS events
)
SELECT
    spans.year, spans.object,
    coalesce(y.line_group, g.line_group) AS line_group, coalesce(y.line_class, g.line_class) AS line_class,
    event_years + summary_years AS exposure_years, events_from_year,
    coalesce(COLUMNS(totals.* EXCLUDE (year, object)), 0), n.norm_year,
    generated.tables OR (generated.events AND max(event_years) OVER (PARTITION BY spans.year) > 0) AS synthetic
FROM spans
JOIN {{ ref('object_groups') }} AS g USING (object)
LEFT JOIN totals USING (year, object)
LEFT JOIN {{ ref('object_years') }} AS y ON y.norm_year = spans.year AND y.object = spans.object
ASOF LEFT JOIN {{ ref('norms_in_force') }} AS n ON n.object = spans.object AND n.norm_year <= spans.year
CROSS JOIN generated
