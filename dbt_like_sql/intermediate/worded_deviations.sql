-- Every deviation row with what the classifier says of its wording.
{% from '_macros/classified.sql' import deviation_wording_id, wordings_of with context %}
{% from '_macros/events.sql' import screened with context %}
SELECT r.*, w.classified_as, w.identity, w.reason AS wording_reason
FROM (
    SELECT
        source, source_rank, file, sheet, row, object, started_at, duration_h, unused,
        {{ deviation_wording_id() }} AS wording_id
    FROM ({{ screened('deviation_rows') }})
) AS r
JOIN {{ wordings_of('deviation') }} AS w USING (wording_id)
