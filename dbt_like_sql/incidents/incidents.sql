-- Incidents: all failures, pre-failures of priority 1 (2.24) and deviations of criticality 1 (2.25), each with the
-- row that it came from.
{% from '_macros/classified.sql' import prefailure_rows, deviation_rows with context %}
FROM {% call per('year(started_at)') %}
    SELECT f.object, f.started_at, 'failure' AS kind, f.duration_h, NULL::VARCHAR AS code, source, file, sheet, row
    FROM {{ ref('failures') }} AS f
    JOIN {{ ref('failure_records') }} ON record_id = failure_id
{% endcall %}
UNION ALL
SELECT object, started_at, 'prefailure', duration_h, code, source, file, sheet, row
FROM ({{ prefailure_rows() }})
WHERE reason IS NULL
UNION ALL
SELECT object, started_at, 'deviation', duration_h, code, source, file, sheet, row
FROM ({{ deviation_rows() }})
WHERE reason IS NULL
