-- Every deviation row with `reason`: why it does not count, or NULL. They run to millions, so this is not stored.
{% from '_macros/events.sql' import unobserved %}
SELECT
    r.source, r.file, r.sheet, r.row, r.object, r.started_at, r.duration_h, r.wording_id, r.classified_as AS code,
    coalesce(
        r.unused,
        CASE WHEN copy.row IS NOT NULL THEN 'copy' END,
        {{ unobserved('r.started_at', 'life', 'deviations_from') }},
        r.wording_reason
    ) AS reason
FROM {{ ref('worded_deviations') }} AS r
LEFT JOIN {{ sliced('deviation_copies') }} AS copy
    USING (source, file, sheet, row)
LEFT JOIN {{ ref('object_lives') }} AS life USING (object)
CROSS JOIN {{ ref('observation_starts') }}
