-- What a forecast may use: each object's failures 1–2 in the three years before the forecast year, and what the register
-- says of it. Every norm year is forecast, and so is the year after the data end. A part of a year counts as that part.
-- After an overhaul or new equipment, an object's own history starts with the next whole month. A summary table takes
-- precedence for the year after its last, and later fills in for years that the events do not reach back to.
-- ru: Исходные данные прогноза: отказы 1 и 2 категории каждого объекта за три года перед годом прогноза и сведения
-- реестра. Прогноз даётся на каждый год норм и на год после конца данных. Неполный год учитывается своей долей. После
-- капитального ремонта или замены оборудования история объекта начинается со следующего полного месяца.
-- ru row: год прогноза и объект
-- updated by: year
{% from '_macros/common.sql' import exact_sum, next_month_start, year_start, years_between %}
{% from '_macros/gaps.sql' import missing with context %}
{% from '_macros/outlook.sql' import in_years with context %}
{% macro observed_years(first) -%}
if(starts_at IS NULL, 0, greatest(
            {{ years_between(first, 'history_until') }} - {{ missing(['failures'], first, 'history_until', years_between) }}, 0
        ))
{%- endmacro %}
WITH registered AS MATERIALIZED {{ sliced('forecast_objects') }},
sources AS {% call sliced() %}
    SELECT
        year, span.starts_at,
        (
            SELECT max(last_year) FROM {{ ref('norm_windows') }}
            WHERE origin = 'summary' AND last_year BETWEEN year - 3 AND year - 1
                AND (last_year = year - 1 OR span.starts_at > {{ year_start('year - 3') }})
        ) AS last_year
    FROM {{ ref('forecast_years') }} LEFT JOIN {{ ref('data_span') }} AS span ON true
{% endcall %},
in_service AS (
    SELECT
        registered.*, s.failures12, s.duration12_h, s.loss_h, starts_at,
        coalesce(sources.last_year + 1, year - 3) AS events_from_year,
        greatest(starts_at, commissioned, {{ year_start('coalesce(s.last_year + 1, year - 3)') }}) AS since,
        greatest(since, {{ next_month_start('renewed_on') }}) AS own_since,
        greatest(first_year, {{ in_years('commissioned::TIMESTAMP') }}) AS summary_from,
        if(s.last_year IS NULL, 0, greatest(s.last_year + 1 - summary_from, 0)) AS summary_years,
        coalesce({{ in_years('renewed_on::TIMESTAMP') }} <= summary_from, true) AS owns_summary  -- its totals cannot be split
    FROM sources
    JOIN registered USING (year)
    LEFT JOIN {{ ref('summary_totals') }} AS s USING (last_year, object)
),
spans AS (
    SELECT *, {{ observed_years('since') }} AS event_years, {{ observed_years('own_since') }} AS own_event_years
    FROM in_service
),
parts AS (
    SELECT
        year, object, owns_summary AS own, failures12, failures12 AS timed_failures12, failures12 AS costed_failures12,
        duration12_h, loss_h
    FROM spans
    WHERE summary_years > 0
    UNION ALL
    SELECT
        year, object, own_event_years > 0 AND month >= date_trunc('month', own_since), m.failures12, timed_failures12,
        costed_failures12, m.duration12_h, m.loss_h
    FROM {% call sliced_through('monthly_totals', on='month') %}
        SELECT year, unnest(range({{ year_start('year - 3') }}, {{ year_start('year') }}, INTERVAL 1 MONTH)) AS needed
        FROM {{ ref('forecast_years') }}
    {% endcall %} AS m
    JOIN spans USING (object)
    WHERE m.failures12 > 0 AND event_years > 0 AND month >= date_trunc('month', since) AND month < history_until
),
totals AS (
    SELECT
        year, object, sum(COLUMNS('failures12')),
        {{ exact_sum('duration12_h') }} AS duration12_h, {{ exact_sum('loss_h') }} AS loss_h
    FROM parts
    WHERE own
    GROUP BY year, object
),
set_aside AS (
    SELECT
        year, object, sum(failures12) AS set_aside_failures12, sum(costed_failures12) AS set_aside_costed_failures12,
        {{ exact_sum('loss_h') }} AS set_aside_loss_h
    FROM parts
    WHERE NOT own
    GROUP BY year, object
),
generated AS (
    SELECT
        'summary' IN (FROM {{ ref('synthetic_origins') }}) AS tables,
        'events' IN (FROM {{ ref('synthetic_origins') }}) AS events
)
SELECT
    spans.year, spans.object, spans.line_group, spans.line_class, kind, size, age_years, renewed_on, renews_on,
    service_years, renewed_years, own_event_years + if(owns_summary, summary_years, 0) AS exposure_years,
    events_from_year, own_since AS events_from, coalesce(COLUMNS(totals.* EXCLUDE (year, object)), 0),
    greatest(event_years + summary_years - exposure_years, 0) AS set_aside_years,
    coalesce(COLUMNS(set_aside.* EXCLUDE (year, object)), 0), n.norm_year,
    generated.tables OR (generated.events AND max(event_years) OVER (PARTITION BY spans.year) > 0) AS synthetic
FROM spans
LEFT JOIN totals USING (year, object)
LEFT JOIN set_aside USING (year, object)
ASOF LEFT JOIN {{ ref('norms_in_force') }} AS n ON n.object = spans.object AND n.norm_year <= spans.year
CROSS JOIN generated
