-- The tuple (2.28), from which Tв12 is derived: each object's regulation time, and the number and the summed duration
-- (2.29) of its failures 1–2.
-- ru: Кортеж (2.28) для расчёта Tв12: регламентное время объекта, число и суммарная длительность (2.29) его отказов 1 и
-- 2 категории.
-- ru row: год норм и объект
-- part of: repair12_norms
SELECT norm_year, object, regulation_repair_h, timed_failures12, duration12_h
FROM {{ ref('observation_totals') }} JOIN {{ ref('object_years') }} USING (norm_year, object)
