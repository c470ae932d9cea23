-- Where the sources contradict each other or the register. Each is settled by rule, and listed for someone to mend.
SELECT if(reason = 'category_3', 'delay_on_category_3', 'unattached_delay') AS kind,
    object, started_at, source, file, sheet, row, train, delay_h
FROM {{ ref('delays') }}
WHERE reason IN ('category_3', 'unattached')
UNION ALL BY NAME
SELECT kind, f.object, f.started_at, source, file, sheet, row
FROM (
    SELECT *, unnest([
        CASE WHEN dropped IS NULL AND ended_at IS NULL THEN 'failure_without_end' END,
        CASE WHEN dropped IS NULL AND categories_differ THEN 'categories_differ' END,
        CASE WHEN dropped = 'before_commissioning' THEN 'failure_before_commissioning' END
    ]) AS kind
    FROM {{ ref('merged_failures') }}
) AS f
JOIN {{ ref('failure_records') }} ON record_id = failure_id
WHERE kind IS NOT NULL
