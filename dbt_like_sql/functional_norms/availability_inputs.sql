-- The tuple (2.31), from which Kг12 is derived: each object's allowed rate and repair time of failures 1–2.
-- ru: Кортеж (2.31) для расчёта Kг12: допустимые интенсивность и время устранения отказов 1 и 2 категории.
-- ru row: год норм и объект
-- part of: functional_norms
SELECT norm_year, object, lambda12, repair12_h FROM {{ ref('rate12_norms') }}
