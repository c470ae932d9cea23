-- The tuple (2.31), from which Kг12 is derived: each object's allowed rate and repair time of failures 1–2.
SELECT norm_year, object, lambda12, repair12_h FROM {{ ref('rate12_norms') }}
