-- What each object did in the window of each norm year (§2.6), from a summary table or else from the events.
-- Objects with no events count. Yearly figures are scaled to the time for which the object, and each kind of event,
-- was observed (§3.1.3), less the gaps in the exports. An object observed for no time gets its group's norms and takes
-- no part in setting them.
-- An object that was closed before the norm year gets no norms, and is here only for the actuals of the window.
-- ru: Итоги каждого объекта за период наблюдения каждого года норм (§2.6), по сводной таблице либо по событиям. Объекты
-- без событий тоже учитываются. Годовые величины приведены ко времени, в течение которого наблюдались объект и каждый
-- вид событий (§3.1.3).
-- ru row: год норм и объект
-- updated by: norm_year
{% from '_macros/actuals.sql' import summed_months %}
{% from '_macros/common.sql' import hours_between, year_start, years_between %}
{% from '_macros/gaps.sql' import missing with context %}
{% macro observed(length, since, kinds) -%}
greatest({{ length(since, 'until') }} - if(origin = 'events', {{ missing(kinds, since, 'until', length) }}, 0), 0)
{%- endmacro %}
WITH windows AS {% call sliced() %}
    SELECT w.*, greatest(w.starts_at, coalesce(span.starts_at, w.ends_at)) AS data_from, least(w.ends_at, span.ends_at) AS data_until
    FROM {{ ref('norm_windows') }} AS w LEFT JOIN {{ ref('data_span') }} AS span ON true
{% endcall %},
event_totals AS (
    SELECT norm_year, object, {{ summed_months() }}
    FROM {% call sliced_through('monthly_totals', on='month') %}
        SELECT norm_year, unnest(range(starts_at, ends_at, INTERVAL 1 MONTH)) AS needed FROM {{ ref('norm_windows') }}
    {% endcall %}
    JOIN windows ON month >= starts_at AND month < ends_at
    GROUP BY norm_year, object
),
with_prefailures AS (  -- a pre-failure of any priority shows that СТДМ watches the object
    SELECT DISTINCT norm_year, object, true AS prefailure_seen
    FROM {% call sliced() %}
        SELECT norm_year, object
        FROM (
            SELECT object, year(month) AS year FROM {{ ref('monthly_totals') }} WHERE prefailures > 0
            UNION
            SELECT object, year(started_at) FROM {{ ref('uncounted_incidents') }}
            WHERE kind = 'prefailure' AND reason NOT IN ('superseded', 'after_as_of', 'after_data_end')
        )
        JOIN {{ ref('norm_windows') }} ON year BETWEEN first_year AND last_year
    {% endcall %}
),
from_summary AS (
    SELECT
        norm_year, object, 'summary' AS origin, {{ year_start('s.first_year') }} AS since, w.ends_at AS data_until,
        failures12, failures12 AS timed_failures12, failures12 AS costed_failures12,
        duration12_h, duration12_h AS downtime12_h,
        failures12 + failures3 AS failures, failures12 + failures3 AS timed_failures,
        duration12_h + duration3_h AS duration_h, duration12_h + duration3_h AS downtime_h,
        loss_h, prefailures, deviations, prefailures > 0 AS prefailure_seen
    FROM {{ ref('summary_totals') }} AS s JOIN windows AS w USING (last_year)
),
from_events AS (
    SELECT
        norm_year, object, 'events' AS origin, prefailure_seen, prefailures_from, deviations_from,
        data_from AS since, data_until, event_totals.* EXCLUDE (norm_year, object)
    FROM windows
    CROSS JOIN {{ ref('objects') }}
    CROSS JOIN {{ ref('observation_starts') }}
    LEFT JOIN event_totals USING (norm_year, object)
    LEFT JOIN with_prefailures USING (norm_year, object)
    ANTI JOIN from_summary USING (norm_year, object)
),
in_service AS (
    SELECT t.*, greatest(since, commissioned) AS seen_from, least(data_until, decommissioned) AS until
    FROM (FROM from_summary UNION ALL BY NAME FROM from_events) AS t
    JOIN {{ ref('objects') }} USING (object)
    WHERE coalesce(year(commissioned), 0) <= norm_year
),
exposed AS (
    SELECT
        *,
        {{ observed(hours_between, 'seen_from', ['failures']) }} AS exposure_h,
        {{ observed(years_between, 'seen_from', ['failures']) }} AS exposure_years,
        {{ observed(years_between, 'greatest(seen_from, prefailures_from)', ['failures', 'prefailures']) }}
            AS prefailure_years,
        {{ observed(years_between, 'greatest(seen_from, deviations_from)', ['failures', 'deviations']) }}
            AS deviation_years
    FROM in_service
),
totals AS (
    SELECT
        norm_year, object, y.object IS NULL AS closed,
        coalesce(y.line_group, g.line_group) AS line_group, coalesce(y.line_class, g.line_class) AS line_class,
        if(exposure_h > 0, origin, 'none') AS origin,
        exposure_h, exposure_years, coalesce(has_stdm, prefailure_seen, false) AS has_stdm,
        {%- for column in ['failures12', 'timed_failures12', 'duration12_h', 'downtime12_h', 'failures',
            'timed_failures', 'duration_h', 'downtime_h', 'loss_h', 'prefailures', 'deviations'] %}
        if(exposure_h > 0, coalesce({{ column }}, 0), 0) AS {{ column }},
        {%- endfor %}
        {%- for column in ['loss_reception_h', 'loss_departure_h', 'loss_passage_h'] %}
        CASE WHEN exposure_h = 0 THEN 0 WHEN origin = 'events' THEN coalesce({{ column }}, 0) END AS {{ column }},
        {%- endfor %}
        costed_failures12, prefailure_years, deviation_years
    FROM exposed
    JOIN {{ ref('object_groups') }} AS g USING (object)
    LEFT JOIN {{ ref('object_years') }} AS y USING (norm_year, object)
    WHERE y.object IS NOT NULL OR exposure_h > 0
)
SELECT
    * EXCLUDE (costed_failures12, prefailure_years, deviation_years),
    coalesce(loss_h / nullif(costed_failures12, 0), 0) AS loss_per_failure_h,
    coalesce(failures12 / nullif(exposure_years, 0), 0) AS failures12_per_year,
    coalesce(failures / nullif(exposure_years, 0), 0) AS failures_per_year,
    coalesce(prefailures / nullif(prefailure_years, 0), 0) AS prefailures_per_year,
    coalesce(deviations / nullif(deviation_years, 0), 0) AS deviations_per_year,
    CASE WHEN exposure_h > downtime12_h THEN failures12 / (exposure_h - downtime12_h) END AS observed_lambda12
FROM totals
