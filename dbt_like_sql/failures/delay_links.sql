-- The failure that each delay row belongs to: the record of its own source with the same object and start, else the
-- merged failure whose interval holds its time. Among several, one that can bear losses comes first.
-- A delay that `ours` does not take can belong only to a failure that it does not take either.
-- Corrections come later, so that a failure takes its delays with it.
-- ru: К какому отказу относится каждая задержка: к записи того же источника с теми же объектом и началом, а иначе к
-- объединённому отказу, на время которого она приходится. Из нескольких выбирается тот, у которого могут быть потери.
-- ru row: строка задержки
-- updated by: object
{% from '_macros/events.sql' import screened with context %}
{% from '_macros/intervals.sql' import days with context %}
WITH delays AS {% call sliced() %}{{ screened('delay_rows') }}{% endcall %},
failures AS (
    SELECT
        failure_id, object, started_at, coalesce(ended_at, started_at) AS until,
        dropped IS NOT NULL OR category = 3 AS lossless, dropped = 'other_service' AS others
    FROM {{ sliced('merged_failures') }}
),
own_records AS (
    SELECT
        r.source AS failures_in, r.object, r.started_at, arg_min(failure_id, (lossless, failure_id)) AS failure_id,
        min(failure_id) FILTER (NOT r.ours AND lossless) AS others_failure_id
    FROM {{ sliced('failure_records') }} AS r
    JOIN {{ sliced('failure_links') }} USING (record_id, object)
    JOIN failures USING (failure_id)
    GROUP BY ALL
),
moments AS (SELECT DISTINCT object, started_at, CAST(floor(epoch(started_at) / 86400) AS BIGINT) AS day FROM delays),
distances AS (
    SELECT
        m.object, m.started_at, f.failure_id, f.lossless, f.others, m.started_at <> f.started_at AS starts_apart,
        greatest(epoch_us(f.started_at) - epoch_us(m.started_at), epoch_us(m.started_at) - epoch_us(f.until), 0) AS us
    FROM moments AS m
    JOIN (SELECT *, {{ days('started_at', 'until') }} AS day FROM failures) AS f USING (object, day)
),
holding AS (
    SELECT
        object, started_at, arg_min(failure_id, (us, starts_apart, lossless, failure_id)) AS failure_id,
        arg_min(failure_id, (us, starts_apart, failure_id)) FILTER (others) AS others_holding_id
    FROM distances
    WHERE us <= 6e7 * {{ var('overlap_tolerance_min') }}
    GROUP BY object, started_at
)
SELECT
    source, source_rank, failures_in, file, sheet, row, id, object, started_at, train, train_type, delay_h,
    coalesce(delay_kind, 'passage') AS delay_kind, coalesce(safety_violation, false) AS safety_violation,
    coalesce(unused, CASE WHEN NOT ours AND coalesce(others_failure_id, others_holding_id) IS NULL THEN 'other_service' END)
        AS left_out,
    CASE
        WHEN unused IS NOT NULL THEN NULL
        WHEN NOT ours THEN coalesce(others_failure_id, others_holding_id)
        ELSE coalesce(own_records.failure_id, holding.failure_id)
    END AS failure_id
FROM delays
LEFT JOIN own_records USING (failures_in, object, started_at)
LEFT JOIN holding USING (object, started_at)
