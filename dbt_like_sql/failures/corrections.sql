-- The fate of each row of reference/corrections, with the figures of its failure before and after all corrections.
-- A row with `until` stands here once for each failure that it touched. One that was written off had no losses before.
-- ru: Судьба каждой строки reference/corrections и данные её отказа до и после всех корректировок. Строка с `until`
-- приведена по разу для каждого затронутого отказа.
-- ru row: корректировка; для строки с until — каждый затронутый отказ
-- part of: report_page, report_workbook
{% from '_macros/common.sql' import hours_between %}
{% from '_macros/corrections.sql' import recorded_losses with context %}
WITH recorded_losses AS ({{ recorded_losses() }})
SELECT
    coalesce(c.object, before.object) AS object,
    if(c.until IS NULL, c.started_at, coalesce(before.started_at, c.started_at)) AS started_at,
    c.action, c.reason, t.fate = 'applied' AS applied, t.fate, c.author, c.decided_on,
    c.file, c.sheet, c.row, t.failure_id, before.started_at AS failure_started_at,
    before.object AS object_before, after.object AS object_after,
    before.category AS category_before, after.category AS category_after,
    {{ hours_between('before.started_at', 'before.ended_at') }} AS duration_before_h, after.duration_h AS duration_after_h,
    CASE
        WHEN before.dropped IS NOT NULL OR before.category = 3 OR before.started_at < losses_from THEN 0
        WHEN before.failure_id IS NOT NULL THEN coalesce(recorded_losses.loss_h, 0)
    END AS loss_before_h,
    after.loss_h AS loss_after_h,
    if(c.until IS NULL, NULL, c.started_at) AS covers_from, c.until AS covers_until,
    if(c.object IS NULL, c.unit, NULL) AS named_unit,
    -- A new category or a charge-back brings the recorded losses with it, unless another row sets them.
    concat_ws(
        ' ', if(c.new_object IS NULL, NULL, 'object'), if(c.category IS NULL, NULL, 'category'),
        if(c.duration_h IS NULL, NULL, 'duration'),
        CASE
            WHEN c.loss_h IS NOT NULL THEN 'loss'
            WHEN count(c.loss_h) FILTER (applied) OVER (PARTITION BY t.failure_id) > 0 THEN NULL
            WHEN c.category IS NOT NULL OR c.action = 'include' THEN 'loss'
        END
    ) AS changes
FROM {{ ref('raw_corrections') }} AS c
JOIN {{ ref('correction_targets') }} AS t USING (sheet, row)
LEFT JOIN {{ ref('merged_failures') }} AS before ON before.failure_id = t.failure_id
LEFT JOIN {{ ref('failures') }} AS after ON after.failure_id = if(t.fate = 'applied', t.failure_id, NULL)
LEFT JOIN recorded_losses ON recorded_losses.failure_id = t.failure_id
CROSS JOIN {{ ref('observation_starts') }}
