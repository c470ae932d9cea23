-- The norms that the user gives for track and power supply. Where several files give the same one, the file whose
-- name sorts last supplies it.
FROM {{ ref('raw_facility_norms') }}
QUALIFY row_number() OVER (PARTITION BY indicator, kind, unit, object, year, per_km ORDER BY file DESC, sheet, row) = 1
