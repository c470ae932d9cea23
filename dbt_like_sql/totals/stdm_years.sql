-- The years in which СТДМ recorded a pre-failure of any priority at an object, which shows that it watches it.
{% from '_macros/classified.sql' import prefailure_input with context %}
SELECT object, year(started_at) AS year, min(started_at) AS started_at
FROM {{ prefailure_input() }}
WHERE unused IS NULL
GROUP BY ALL
