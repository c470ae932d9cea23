-- The tuple (2.28), from which Tв12 is derived: each object's regulation time, and the number and the summed duration
-- (2.29) of its failures 1–2.
SELECT norm_year, object, regulation_repair_h, timed_failures12, duration12_h
FROM {{ ref('observation_totals') }} JOIN {{ ref('object_years') }} USING (norm_year, object)
