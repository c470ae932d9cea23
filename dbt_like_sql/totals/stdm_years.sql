-- The years in which СТДМ recorded a pre-failure of any priority at an object, which shows that it watches it.
{% from '_macros/common.sql' import extract with context %}
SELECT DISTINCT object, year(started_at) AS year FROM ({{ extract('stdm') }}) WHERE kind = 'prefailure' AND unused IS NULL
