-- The norms that verdicts and risk levels use.
SELECT *, 'provisional' AS norm_status FROM {{ ref('computed_norms') }}
