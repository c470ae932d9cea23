-- The wordings of pre-failures and deviations that each month has. A new wording then touches no other month.
-- ru: Формулировки предотказов и отступлений, которые встречаются в каждом месяце.
-- ru row: месяц и формулировка
-- part of: deviation_copies, deviation_wordings, incidents, prefailure_wordings, repeated_rows, uncounted_incidents,
-- uncounted_months
-- updated by: month of month
-- published: no
{% from '_macros/classified.sql' import prefailure_wording_id, deviation_wording_id %}
SELECT 'prefailure' AS kind, {{ prefailure_wording_id() }} AS wording_id, *
FROM (
    SELECT DISTINCT date_trunc('month', started_at) AS month, code, section, description, direction
    FROM {{ sliced('prefailure_rows', by='started_at') }}
)
UNION ALL BY NAME
SELECT 'deviation' AS kind, {{ deviation_wording_id() }} AS wording_id, *
FROM (
    SELECT DISTINCT date_trunc('month', started_at) AS month, code, description
    FROM {{ sliced('deviation_rows', by='started_at') }}
)
