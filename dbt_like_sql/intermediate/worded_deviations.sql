-- Every deviation row with what the classifier says of its wording.
{% from '_macros/classified.sql' import deviation_wording_id %}
{% from '_macros/events.sql' import screened with context %}
SELECT r.*, w.classified_as, w.identity, w.reason AS wording_reason
FROM {% call per('year(started_at)') %}
    SELECT
        source, source_rank, file, sheet, row, object, started_at, duration_h, unused,
        {{ deviation_wording_id() }} AS wording_id
    FROM ({{ screened('deviation_rows') }})
{% endcall %} AS r
JOIN {{ ref('deviation_wordings') }} AS w USING (wording_id)
