-- The tuple (2.35), from which a line group's allowed frequency f′ is derived: the failures 1–2 of each object of its
-- basis.
-- ru: Кортеж (2.35) для расчёта допустимой частоты f′ группы линий: отказы 1 и 2 категории каждого объекта её
-- совокупности.
-- ru row: год норм, группа линий и объект её совокупности
-- part of: train_hour_norms
SELECT norm_year, b.line_group, object, failures12, failures12_per_year, exposure_years
FROM {{ ref('basis_objects') }} AS b JOIN {{ ref('observation_totals') }} USING (norm_year, object)
