-- The tuple (2.32), from which λи is derived: each object's allowed rate of failures 1–2, and its yearly failures,
-- pre-failures and deviations.
-- ru: Кортеж (2.32) для расчёта λи: допустимая интенсивность отказов 1 и 2 категории и годовое число отказов,
-- предотказов и отступлений объекта.
-- ru row: год норм и объект
-- part of: structural_norms
SELECT
    norm_year, object, t.line_group, lambda12, repair_h, has_stdm,
    failures12_per_year, failures_per_year, prefailures_per_year, deviations_per_year
FROM {{ ref('observation_totals') }} AS t
JOIN {{ ref('functional_norms') }} USING (norm_year, object)
JOIN {{ ref('repair_norms') }} USING (norm_year, object)
