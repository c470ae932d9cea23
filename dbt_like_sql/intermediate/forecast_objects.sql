-- The years that are forecast, each with the objects in service in it, as the register has them on their first day of
-- that year. A renewal is an overhaul, or the new equipment of a later row. One that falls within the year counts only
-- until the year is over, so that the back-test gains nothing by hindsight.
{% from '_macros/common.sql' import year_start, years_between %}
{% from '_macros/register.sql' import with_line_group with context %}
WITH years AS (
    SELECT
        year, {{ year_start('year') }} AS opens, {{ year_start('year + 1') }} AS closes,
        least(span.ends_at, opens) AS history_until,
        year < max(year) OVER () AND coalesce(closes <= span.ends_at, true) AS is_over
    FROM {{ ref('forecast_years') }}
    LEFT JOIN {{ ref('data_span') }} AS span ON true
),
in_service AS (
    SELECT *, greatest(opens, commissioned) AS first_day, least(closes, decommissioned) AS last_day
    FROM years, ({{ with_line_group(ref('register_rows')) }})
    WHERE first_day < last_day AND (earliest OR valid_from <= first_day) AND coalesce(first_day < valid_until, true)
),
equipment AS (
    SELECT object, overhauled AS day, coalesce(day > commissioned, true) AS renews FROM {{ ref('register_rows') }}
    UNION
    SELECT object, equipped AS day, NOT earliest AND coalesce(day > commissioned, true) FROM {{ ref('register_rows') }}
),
dates AS (
    SELECT
        year, object,
        max(day) FILTER (day <= history_until)::TIMESTAMP AS aged_from,
        max(day) FILTER (renews AND day <= history_until) AS renewed_on,
        min(day) FILTER (renews AND day > history_until AND (day <= opens OR day < last_day AND NOT is_over)) AS renews_on,
        bool_or(day > history_until AND day <= first_day) AS comes_new
    FROM in_service JOIN equipment USING (object)
    WHERE day IS NOT NULL
    GROUP BY year, object
)
SELECT
    year, object, line_group, line_class, kind, size, commissioned, history_until, renewed_on, renews_on,
    coalesce({{ years_between('aged_from', 'history_until') }}, if(comes_new AND renews_on IS NULL, 0, NULL)) AS age_years,
    {{ years_between('first_day', 'last_day') }} AS service_years,
    if(renews_on IS NULL, 0, {{ years_between('greatest(first_day, renews_on)', 'last_day') }}) AS renewed_years
FROM in_service LEFT JOIN dates USING (year, object)
