-- The time that the event exports cover. It starts on the declared day, else on 1 January of the first failure's
-- year. It ends on the as-of date, or with the last year that has any record: a year without exports is not a year
-- without failures.
-- ru: Время, которое охватывают выгрузки событий. Начало — заявленный день либо 1 января года первого отказа. Конец —
-- дата расчёта либо конец последнего года с записями: год без выгрузок не считается годом без отказов.
-- ru row: проект, в котором есть события
{% from '_macros/common.sql' import year_start %}
WITH years AS (
    SELECT coalesce(min(year) FILTER (failure_records > 0), min(year)) AS first_year, max(year) AS last_year
    FROM {{ ref('source_years') }}
)
SELECT
    coalesce(failures_from, {{ year_start('first_year') }}) AS starts_at,
    least({{ var('as_of') }}, {{ year_start('last_year + 1') }}) AS ends_at
FROM years, {{ ref('observation_starts') }}
WHERE starts_at < ends_at AND last_year IS NOT NULL
