-- What was not measured in each period, so that a norm cannot be said to be met.
-- A kind of record is missing from a period that has a gap in it. It is also missing from a year that has none of it,
-- unless that may be chance: some other year has such records, and at their pace the year would expect under five.
-- Delays are missing from a year that has failures 1–2 and no delay on any failure.
-- Pre-failures and deviations are missed only if the norm allows for them.
-- Delays and durations are looked for in the exports, as a correction to one failure says nothing of the others.
-- ru: Что в каждом периоде не измерялось, так что норму нельзя назвать выполненной. Вид записей считается пропущенным
-- за год, в котором их нет, если только это не может быть случайностью.
-- ru row: период
-- part of: handover_files, norm_backtests, progress, rate_intervals, report_page, report_workbook, risks, rollups, scope_risks, verdicts
{% from '_macros/common.sql' import hours_between, year_start %}
{% from '_macros/gaps.sql' import any_gap, declared_end with context %}
{% macro silent(count, yearly_pace) -%}
({{ count }} = 0 AND (max({{ count }}) OVER () = 0 OR {{ declared_end() }} IS NULL AND {{ yearly_pace }} * hours / 8760 >= 5))
{%- endmacro %}
WITH exported AS (
    SELECT
        year(c.started_at) AS year,
        count(*) FILTER (failure_id IN (SELECT failure_id FROM {{ ref('delays') }} WHERE delay_h > 0)) AS delayed,
        count(*) FILTER (c.dropped IS NULL AND m.ended_at > m.started_at) AS timed,
        count(*) FILTER (c.dropped IS NULL AND c.category < 3 AND corrected_loss_h IS NULL) AS needing_delays,
        count(*) FILTER (c.dropped IS NULL AND coalesce(c.ended_at = c.started_at, true)) AS needing_duration
    FROM {{ ref('corrected_failures') }} AS c JOIN {{ ref('merged_failures') }} AS m USING (failure_id)
    GROUP BY ALL
),
recorded AS (
    SELECT
        year, {{ hours_between('greatest(starts_at, ' ~ year_start('year') ~ ')',
            'least(ends_at, ' ~ year_start('year + 1') ~ ')') }} AS hours,
        coalesce(records, 0) AS failure_records, coalesce(COLUMNS(events.* EXCLUDE (year)), 0),
        coalesce(COLUMNS(exported.* EXCLUDE (year)), 0)
    FROM (SELECT *, unnest(generate_series(year(starts_at), year(ends_at))) AS year FROM {{ ref('data_span') }})
    LEFT JOIN (SELECT year, sum(failure_records) AS records FROM {{ ref('source_years') }} GROUP BY year) USING (year)
    LEFT JOIN (
        SELECT
            year(month) AS year, max(loss_h) AS loss_h, sum(prefailures) AS prefailures, sum(deviations) AS deviations
        FROM {{ ref('monthly_totals') }}
        GROUP BY ALL
    ) AS events USING (year)
    LEFT JOIN exported USING (year)
    WHERE hours > 0
),
windows AS (
    SELECT
        norm_year, sum(failures) AS failures, max(loss_h) AS loss_h, max(duration_h) AS duration_h,
        sum(prefailures) / max(exposure_years) AS prefailures, sum(deviations) / max(exposure_years) AS deviations
    FROM {{ ref('observation_totals') }}
    WHERE exposure_h > 0
    GROUP BY norm_year
),
years AS (
    SELECT
        year,
        {{ silent('failure_records', 'avg(nullif(failure_records, 0)) OVER ()') }} AS no_failure_records,
        delayed = 0 AND (needing_delays > 0 OR max(delayed + r.loss_h) OVER () = 0) AS no_delays,
        timed = 0 AND needing_duration > 0 AS no_durations,
        {{ silent('r.prefailures', 'w.prefailures') }} AS no_prefailures,
        {{ silent('r.deviations', 'w.deviations') }} AS no_deviations
    FROM recorded AS r LEFT JOIN windows AS w ON norm_year = year
),
of_events AS (
    SELECT
        period, bool_or(no_failure_records OR failures_missing) AS no_failure_records, bool_or(no_durations) AS no_durations,
        bool_or(no_delays OR delays_missing OR observed_from < losses_from) IS TRUE AS no_delays,
        bool_or(NOT in_sample AND (
            w.prefailures > 0 AND (no_prefailures OR prefailures_missing OR observed_from < prefailures_from)
            OR w.deviations > 0 AND (no_deviations OR deviations_missing OR observed_from < deviations_from)
        )) IS TRUE AS no_incident_records
    FROM (
        SELECT
            *, greatest(starts_at, failures_from) AS observed_from,
            {%- for kind in ['failures', 'delays', 'prefailures', 'deviations'] %}
            {{ any_gap([kind], 'starts_at', 'ends_at') }} AS {{ kind }}_missing,
            {%- endfor %}
        FROM {{ ref('periods') }}, {{ ref('observation_starts') }}
    )
    JOIN years ON year >= year(starts_at) AND {{ year_start('year') }} < ends_at
    LEFT JOIN windows AS w USING (norm_year)
    WHERE origin = 'events'
    GROUP BY period
)
FROM of_events
UNION ALL BY NAME
SELECT
    period, false AS no_failure_records, failures > 0 AND duration_h = 0 AS no_durations, loss_h = 0 AS no_delays,
    false AS no_incident_records
FROM {{ ref('periods') }} JOIN windows USING (norm_year)
WHERE origin = 'summary'
