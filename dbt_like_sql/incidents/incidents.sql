-- Incidents: all failures, pre-failures of priority 1 (2.24) and deviations of criticality 1 (2.25), each with the
-- row that it came from.
-- ru: Инциденты: все отказы, предотказы приоритета 1 (2.24) и отступления критичности 1 (2.25), со ссылкой на исходную
-- строку.
-- ru row: учитываемый инцидент
-- updated by: month of started_at
FROM {% call sliced() %}
    SELECT object, started_at, 'failure' AS kind, duration_h, NULL::VARCHAR AS code, source, file, sheet, row
    FROM {{ ref('failures') }}
{% endcall %}
UNION ALL
SELECT object, started_at, 'prefailure', duration_h, code, source, file, sheet, row
FROM {{ ref('judged_prefailures') }}
WHERE reason IS NULL
UNION ALL
SELECT object, started_at, 'deviation', duration_h, code, source, file, sheet, row
FROM {{ ref('judged_deviations') }}
WHERE reason IS NULL
