-- The norms that verdicts and risk levels use: an object's approved norms where it has them, else those computed from
-- today's data and decisions, which are provisional. An object that was closed before the year has none.
-- ru: Нормы, по которым даются оценки и уровни риска: утверждённые, а если их у объекта нет — предварительные,
-- рассчитанные по сегодняшним данным и решениям. У объекта, закрытого до начала года, норм нет.
-- ru row: год норм и объект
WITH approved AS (
    SELECT * EXCLUDE (approved_as, version, checksum, synthetic)
    FROM {{ ref('approved_norms') }} AS a
    SEMI JOIN {{ ref('objects') }} AS o ON o.object = a.object AND coalesce(year(decommissioned - 1) >= norm_year, true)
)
SELECT *, 'provisional' AS norm_status FROM {{ ref('proposed_norms') }} ANTI JOIN approved USING (norm_year, object)
UNION ALL BY NAME
SELECT *, 'approved' AS norm_status FROM approved
