-- The merged failure that each correction names, and whether it can be applied. A correction names a failure by its
-- object and any moment within it. One that fits no failure, or several equally well, is not applied.
-- ru: К какому объединённому отказу относится каждая корректировка и применима ли она. Она указывает объект и любой
-- момент внутри отказа. Она не применяется, если подходящего отказа нет или их несколько.
-- ru row: корректировка
-- part of: contradictions, corrections, delays, failure_fates, failures, period_gaps
{% from '_macros/gaps.sql' import declared_end with context %}
WITH candidates AS (
    SELECT
        c.sheet, c.row, f.failure_id,
        CASE
            WHEN c.started_at < f.ended_at OR date_trunc('minute', c.started_at) = date_trunc('minute', f.started_at) THEN 1
            WHEN c.started_at = f.ended_at THEN 2
            ELSE 3  -- within the first day of a failure that has no end
        END AS closeness,
        f.dropped IS NULL OR (f.dropped IN ('before_commissioning', 'after_decommissioning') AND c.new_object IS NOT NULL)
            AS counts
    FROM {{ ref('raw_corrections') }} AS c
    JOIN {{ ref('merged_failures') }} AS f
        ON f.object = c.object
        AND c.started_at BETWEEN date_trunc('minute', f.started_at) AND coalesce(f.ended_at, f.started_at + INTERVAL 1 DAY)
    WHERE c.id IS NULL OR contains(f.ids || ', ', ':' || c.id || ', ') OR c.id IN string_split(f.ids, ', ')
    QUALIFY rank() OVER (PARTITION BY c.sheet, c.row ORDER BY closeness, counts DESC) = 1
),
found AS (
    SELECT sheet, row, count(*) AS matches, if(matches = 1, min(failure_id), NULL) AS failure_id, bool_or(counts) AS counts
    FROM candidates
    GROUP BY sheet, row
),
alone AS (  -- what stands in a correction's way, whatever the others say
    SELECT
        c.*, failure_id, f.category AS recorded_category,
        CASE
            WHEN NOT c.registered THEN 'unknown_object'
            WHEN matches IS NULL AND c.started_at >= least({{ var('as_of') }}, {{ declared_end() }}) THEN 'after_as_of'
            WHEN matches IS NULL THEN 'no_failure'
            WHEN NOT counts THEN 'not_counted'
            WHEN matches > 1 THEN 'several_failures'
            WHEN f.started_at < moved_to.commissioned OR f.started_at >= moved_to.decommissioned THEN 'not_in_service'
        END AS obstacle
    FROM {{ ref('raw_corrections') }} AS c
    LEFT JOIN found USING (sheet, row)
    LEFT JOIN {{ ref('merged_failures') }} AS f USING (failure_id)
    LEFT JOIN {{ ref('objects') }} AS moved_to ON moved_to.object = c.new_object
)
SELECT
    sheet, row, failure_id,
    CASE
        WHEN obstacle IS NOT NULL THEN obstacle
        WHEN action = 'exclude' THEN 'applied'
        WHEN bool_or(action = 'exclude') OVER same THEN 'excluded_by_another'
        WHEN min(new_object) OVER same <> max(new_object) OVER same OR min(category) OVER same <> max(category) OVER same
            OR min(duration_h) OVER same <> max(duration_h) OVER same OR min(loss_h) OVER same <> max(loss_h) OVER same
            THEN 'conflicting'
        WHEN loss_h > 0 AND coalesce(min(category) OVER same, recorded_category) = 3 THEN 'category_3'
        ELSE 'applied'
    END AS fate
FROM alone
WINDOW same AS (PARTITION BY failure_id, obstacle)
