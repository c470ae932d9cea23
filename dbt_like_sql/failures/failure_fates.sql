-- The fate of each failure record: the failure that it became or joined, or why it does not count.
-- ru: Судьба каждой записи об отказе: в какой отказ она вошла либо почему не учтена.
-- ru row: запись об отказе
-- updated by: object
{% from '_macros/events.sql' import fate %}
WITH judged AS (
    SELECT
        r.source, r.file, r.sheet, r.row, r.object, r.started_at, r.ended_at, r.category,
        r.id, r.device, r.{{ remarks | join(', r.') }}, failure_id,
        coalesce(r.left_out, CASE WHEN record_id <> failure_id THEN 'twin' END, dropped) AS reason
    FROM {{ sliced('failure_records') }} AS r
    LEFT JOIN {{ sliced('failure_links') }} USING (record_id, object)
    LEFT JOIN {{ sliced('corrected_failures', by='recorded_object') }} USING (failure_id)
)
SELECT *, {{ fate('reason') }} AS fate FROM judged
