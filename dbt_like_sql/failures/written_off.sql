-- The failures that would count but for someone's judgement: of their cause, of their service, or in a correction.
-- Each has the losses that charging it back would add.
-- ru: Списанные отказы: те, что были бы учтены, если бы не их причина, служба или корректировка. Для каждого даны
-- потери, которые добавятся, если вернуть его в учёт.
-- ru row: отказ, не учтённый из-за причины, службы или корректировки
-- part of: report_page, report_workbook, written_off_shares
{% from '_macros/common.sql' import hours_between %}
{% from '_macros/corrections.sql' import disputable, recorded_losses with context %}
{% from '_macros/events.sql' import unobserved %}
WITH exclusions AS (
    SELECT failure_id, string_agg(reason, '; ' ORDER BY sheet, row) AS correction
    FROM {{ ref('correction_targets') }} JOIN {{ ref('raw_corrections') }} USING (sheet, row)
    WHERE fate = 'applied' AND action = 'exclude'
    GROUP BY failure_id
)
SELECT
    failure_id, f.object, started_at, ended_at, category, {{ hours_between('started_at', 'ended_at') }} AS duration_h,
    if(category = 3 OR started_at < losses_from, 0, coalesce(recorded.loss_h, 0)) AS loss_h,
    dropped AS reason, correction, cause, sources, device, {{ remarks | join(', ') }}, ids, f.source, f.file, f.sheet, f.row
FROM {{ ref('corrected_failures') }} AS f
JOIN {{ ref('objects') }} AS life USING (object)
LEFT JOIN ({{ recorded_losses() }}) AS recorded USING (failure_id)
LEFT JOIN exclusions USING (failure_id)
CROSS JOIN {{ ref('observation_starts') }}
WHERE ({{ disputable('dropped') }} OR dropped = 'excluded') AND {{ unobserved('started_at', 'life', 'failures_from') }} IS NULL
