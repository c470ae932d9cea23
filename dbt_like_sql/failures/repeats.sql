-- Failures that start within {{ repeat_days }} days of the start of the previous failure of the same object and device.
-- ru: Отказы, начавшиеся не позже {{ repeat_days }} дней после начала предыдущего отказа того же устройства на том же объекте.
-- ru row: повторный отказ
-- part of: report_page, report_workbook
SELECT
    failure_id, object, device, started_at,
    lag(failure_id) OVER same AS previous_failure_id,
    lag(started_at) OVER same AS previous_started_at,
    epoch(started_at - previous_started_at) / (24 * 3600) AS days_apart
FROM {{ ref('failures') }}
WHERE device IS NOT NULL
WINDOW same AS (PARTITION BY object, device ORDER BY started_at, failure_id)
QUALIFY days_apart <= {{ repeat_days }}
