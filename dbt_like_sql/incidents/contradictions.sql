-- Where the sources contradict each other or the register. Each is settled by rule, and listed for someone to mend.
-- A category that a correction sets is settled, and is not listed.
-- ru: Противоречия источников друг другу и реестру. Каждое разрешено по правилу и перечислено здесь, чтобы его
-- исправили в источнике.
-- ru row: противоречие
WITH failures_as_corrected AS {{ ref('corrected_failures') }}
SELECT
    if(reason = 'category_3', 'delay_on_category_3', 'unattached_delay') AS kind,
    object, started_at, source, file, sheet, row, train, delay_h
FROM {{ ref('delays') }} ANTI JOIN (FROM failures_as_corrected WHERE category_corrected) USING (failure_id)
WHERE reason IN ('category_3', 'unattached')
UNION ALL BY NAME
SELECT kind, object, started_at, source, file, sheet, row
FROM (
    SELECT *, unnest([
        CASE WHEN dropped IS NULL AND ended_at IS NULL THEN 'failure_without_end' END,
        CASE WHEN dropped IS NULL AND categories_differ AND NOT category_corrected THEN 'categories_differ' END,
        CASE WHEN NOT category_corrected THEN doubt END,
        CASE WHEN dropped = 'before_commissioning' THEN 'failure_before_commissioning' END,
        CASE WHEN dropped = 'after_decommissioning' THEN 'failure_after_decommissioning' END
    ]) AS kind
    FROM failures_as_corrected LEFT JOIN {{ ref('category_doubts') }} USING (failure_id)
)
WHERE kind IS NOT NULL
