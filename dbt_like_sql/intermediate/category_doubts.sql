-- Failures whose category disagrees with their delays (§1.3). Category 1 is a passenger or suburban train delayed by
-- 6 minutes or more, a freight train by an hour or more, or a safety violation. Category 2 includes a freight train
-- delayed by 6 minutes or more. A train of unknown type gives a doubt only where any type would.
WITH trains AS (
    SELECT
        failure_id, train, round(60 * sum(delay_h), 6) AS minutes,
        CASE WHEN min(train_type) IN ('passenger', 'suburban', 'freight', 'other') THEN min(train_type) ELSE 'unknown' END
            AS type
    FROM {{ ref('delays') }}
    WHERE reason IS NULL OR reason IN ('category_3', 'before_declared_start', 'loss_corrected')
    GROUP BY failure_id, train
),
by_failure AS (
    SELECT
        failure_id,
        min(CASE WHEN minutes < 6 THEN 3 WHEN minutes >= 60 OR type IN ('passenger', 'suburban') THEN 1 ELSE 2 END)
            AS category_by_delays,
        bool_or(minutes >= 6 AND type = 'unknown') AS may_be_first
    FROM trains
    WHERE type <> 'other'
    GROUP BY failure_id
),
typed_years AS (  -- only where the delays are kept in such detail does a failure without any raise a doubt
    SELECT DISTINCT year(started_at) FROM {{ ref('delays') }} WHERE train_type IS NOT NULL
)
SELECT
    failure_id,
    CASE
        WHEN category > if(safety_violation, 1, category_by_delays) THEN 'category_too_low'
        WHEN category > 1 OR safety_violation OR category_by_delays = 1 OR may_be_first THEN NULL
        WHEN category_by_delays IS NOT NULL OR year(started_at) IN (FROM typed_years) THEN 'category_too_high'
    END AS doubt
FROM {{ ref('failures') }}
LEFT JOIN by_failure USING (failure_id)
