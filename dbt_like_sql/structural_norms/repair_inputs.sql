-- The tuple (2.33), from which Tв is derived: each object's regulation time, and the number and the summed duration
-- (2.34) of all its failures. The regulation time stands where the thesis prints Tв12, as (3.26) needs it.
-- ru: Кортеж (2.33) для расчёта Tв: регламентное время объекта, число и суммарная длительность (2.34) всех его отказов.
-- Регламентное время стоит на месте Tв12 из диссертации, так как его требует (3.26).
-- ru row: год норм и объект
-- part of: repair_norms
SELECT norm_year, object, regulation_repair_h, timed_failures, duration_h
FROM {{ ref('observation_totals') }} JOIN {{ ref('object_years') }} USING (norm_year, object)
