-- The fate of each row of reference/corrections, with the figures of its failure before and after all corrections.
-- ru: Судьба каждой строки reference/corrections и данные её отказа до и после всех корректировок.
-- ru row: корректировка
-- part of: report_page, report_workbook
{% from '_macros/common.sql' import exact_sum, hours_between %}
WITH recorded_losses AS (  -- these reasons come from the failure, so a correction may have brought them about
    SELECT failure_id, {{ exact_sum('delay_h') }} AS loss_h
    FROM {{ ref('delays') }} SEMI JOIN {{ ref('correction_targets') }} USING (failure_id)
    WHERE reason IS NULL OR reason IN ('failure_dropped', 'category_3', 'loss_corrected')
    GROUP BY failure_id
)
SELECT
    c.object, c.started_at, c.action, c.reason, t.fate = 'applied' AS applied, t.fate, c.author, c.decided_on,
    c.file, c.sheet, c.row, t.failure_id, before.started_at AS failure_started_at,
    before.object AS object_before, after.object AS object_after,
    before.category AS category_before, after.category AS category_after,
    {{ hours_between('before.started_at', 'before.ended_at') }} AS duration_before_h, after.duration_h AS duration_after_h,
    CASE
        WHEN before.dropped IS NOT NULL OR before.category = 3 OR before.started_at < losses_from THEN 0
        WHEN before.failure_id IS NOT NULL THEN coalesce(recorded_losses.loss_h, 0)
    END AS loss_before_h,
    after.loss_h AS loss_after_h
FROM {{ ref('raw_corrections') }} AS c
JOIN {{ ref('correction_targets') }} AS t USING (sheet, row)
LEFT JOIN {{ ref('merged_failures') }} AS before ON before.failure_id = t.failure_id
LEFT JOIN {{ ref('failures') }} AS after ON after.failure_id = if(t.fate = 'applied', t.failure_id, NULL)
LEFT JOIN recorded_losses ON recorded_losses.failure_id = t.failure_id
CROSS JOIN {{ ref('observation_starts') }}
