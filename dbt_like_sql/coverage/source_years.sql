-- What each source holds of each year before the as-of date.
-- ru: Какие записи есть у каждого источника за каждый год до даты расчёта.
-- ru row: источник и год, за который есть записи
SELECT
    source, year(day) AS year, sum(records) AS records, sum(failure_records) AS failure_records,
    min(first_at) AS first_at, max(last_at) AS last_at
FROM {{ ref('export_days') }}
WHERE day < {{ var('as_of') }}
GROUP BY source, year
