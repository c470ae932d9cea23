-- Failures that violated traffic safety, and the hours in which one would have been flagged, for each signalling
-- object and kind. A year is left out if it has failure records but none from a file that fills in the flag.
-- ru: Отказы с нарушением безопасности движения и часы, в течение которых такой отказ был бы отмечен. Год исключается,
-- если отказы в нём есть, но ни в одном файле этот признак не заполнен.
-- ru row: объект ЖАТ или вид объектов
{% from '_macros/common.sql' import hours_between, year_start %}
{% from '_macros/facilities.sql' import total %}
{% from '_macros/gaps.sql' import missing with context %}
WITH flagged_files AS (
    SELECT source, file FROM {{ ref('failure_rows') }} WHERE safety_violation IS NOT NULL
    UNION
    SELECT source, file FROM {{ ref('delay_rows') }} WHERE safety_violation IS NOT NULL
),
flagged_years AS (
    SELECT DISTINCT year(day) AS year, source FROM {{ ref('export_days') }} SEMI JOIN flagged_files USING (source, file)
),
flag_start AS (
    SELECT CASE WHEN count(*) = count(starts) THEN min(starts) END AS flags_from
    FROM {{ ref('declared_starts') }} SEMI JOIN flagged_years USING (source)
),
years AS (
    SELECT
        greatest({{ year_start('year') }}, starts_at, flags_from) AS opens,
        least({{ year_start('year + 1') }}, ends_at) AS closes
    FROM (SELECT *, unnest(generate_series(year(starts_at), year(ends_at))) AS year FROM {{ ref('data_span') }}), flag_start
    WHERE EXISTS (FROM flagged_years) AND (
        year IN (SELECT year FROM flagged_years)
        OR year NOT IN (SELECT year FROM {{ ref('source_years') }} WHERE failure_records > 0)
    )
),
watched AS (
    SELECT object, greatest(opens, commissioned) AS since, least(closes, decommissioned) AS until
    FROM {{ ref('objects') }}, years
    WHERE since < until
),
facts AS (
    SELECT object FROM {{ ref('objects') }}, {{ ref('data_span') }}
    UNION ALL BY NAME
    SELECT
        object, {{ hours_between('since', 'until') }} - {{ missing(['failures'], 'since', 'until', hours_between) }} AS watched_h
    FROM watched
    UNION ALL BY NAME
    SELECT object, downtime_h
    FROM {{ ref('monthly_totals') }} JOIN watched USING (object)
    WHERE downtime_h > 0 AND month >= date_trunc('month', since) AND month < until
    UNION ALL BY NAME
    SELECT object, safety_violation, duration_h
    FROM {{ ref('failures') }} JOIN watched USING (object)
    WHERE safety_violation AND started_at >= since AND started_at < until
)
SELECT
    if(object IS NULL, 'kind', 'object') AS scope, object, kind,
    {{ total('watched_h') }} AS hours,
    greatest(hours - {{ total('downtime_h') }}, 0) AS up_h,
    count(safety_violation) AS dangerous,
    count(duration_h) AS timed_dangerous,
    {{ total('duration_h') }} AS dangerous_h
FROM facts JOIN {{ ref('objects') }} USING (object)
GROUP BY kind, ROLLUP (object)
