-- The tuple (2.35), from which a line group's allowed frequency f′ is derived: the failures 1–2 of each object of its
-- basis.
SELECT norm_year, b.line_group, object, failures12, failures12_per_year, exposure_years
FROM {{ ref('basis_objects') }} AS b JOIN {{ ref('observation_totals') }} USING (norm_year, object)
