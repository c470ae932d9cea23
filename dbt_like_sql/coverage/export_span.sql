-- The time that the event exports should cover. It starts on the declared day, else on 1 January of the first failure's
-- year. It ends with the day `data_end`, else with the last year that has any record, and never after the as-of date.
-- ru: Время, которое должны охватывать выгрузки событий. Начало — заявленный день либо 1 января года первого отказа.
-- Конец — день `data_end` либо конец последнего года с записями, но не позже даты расчёта.
-- ru row: проект, в котором есть события
-- part of: data_gaps, data_span
{% from '_macros/common.sql' import year_start %}
{% from '_macros/gaps.sql' import declared_end with context %}
WITH years AS (
    SELECT coalesce(min(year) FILTER (failure_records > 0), min(year)) AS first_year, max(year) AS last_year
    FROM {{ ref('source_years') }}
)
SELECT
    coalesce(failures_from, {{ year_start('first_year') }}) AS starts_at,
    least({{ var('as_of') }}, coalesce({{ declared_end() }}, {{ year_start('last_year + 1') }})) AS ends_at
FROM years, {{ ref('observation_starts') }}
WHERE starts_at < ends_at AND last_year IS NOT NULL
