-- Every pre-failure row with `reason`: why it does not count, or NULL. They run to millions, so this is not stored.
{% from '_macros/classified.sql' import prefailure_wording_id, wordings_of with context %}
{% from '_macros/events.sql' import screened, unobserved with context %}
SELECT
    r.source, r.file, r.sheet, r.row, r.object, r.started_at, r.duration_h, w.wording_id, w.classified_as AS code,
    coalesce(
        r.unused,
        {{ unobserved('r.started_at', 'life', 'prefailures_from') }},
        CASE WHEN r.status NOT IN ('detected', 'recorded') THEN 'status' END,
        w.reason
    ) AS reason
FROM (
    SELECT
        source, file, sheet, row, object, started_at, duration_h, unused, status,
        {{ prefailure_wording_id() }} AS wording_id
    FROM ({{ screened('prefailure_rows') }})
) AS r
JOIN {{ wordings_of('prefailure') }} AS w USING (wording_id)
LEFT JOIN {{ ref('object_lives') }} AS life USING (object)
CROSS JOIN {{ ref('observation_starts') }}
