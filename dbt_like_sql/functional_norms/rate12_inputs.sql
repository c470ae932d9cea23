-- The tuple (2.30), from which λ12 is derived: each object's allowed losses, its traffic and its allowed repair time,
-- with the rate that it showed.
-- ru: Кортеж (2.30) для расчёта λ12: допустимые потери объекта, размеры движения и допустимое время устранения, а также
-- его фактическая интенсивность.
-- ru row: год норм и объект
-- part of: rate12_norms
SELECT
    norm_year, object, line_group, g.loss_per_year_h, g.failures12_per_year AS group_failures12,
    trains_per_day, coalesce(occupancy_h, {{ var('occupancy_min') }} / 60) AS occupancy_h, repair12_h,
    t.failures12_per_year, observed_lambda12
FROM {{ ref('object_years') }}
JOIN {{ ref('observation_totals') }} AS t USING (norm_year, object, line_group)
JOIN {{ ref('train_hour_norms') }} AS g USING (norm_year, line_group)
JOIN {{ ref('repair12_norms') }} USING (norm_year, object)
