-- The norms that verdicts and risk levels use: an object's approved norms where it has them, else those computed from
-- today's data, which are provisional.
WITH approved AS (
    SELECT * EXCLUDE (approved_as, version, checksum, synthetic)
    FROM {{ ref('approved_norms') }}
    WHERE object IS NOT NULL
)
SELECT *, 'provisional' AS norm_status FROM {{ ref('computed_norms') }} ANTI JOIN approved USING (norm_year, object)
UNION ALL BY NAME
SELECT *, 'approved' AS norm_status FROM approved
