-- The objects from which each line group's norms are derived: its own; if those are under 10 or have no train-hours,
-- its whole class; failing that, all objects. An object observed for under 90 days stays out while any was observed
-- for longer: one failure in its first week would pass for 52 a year.
-- ru: Объекты, по которым выводятся нормы каждой группы линий: её собственные; если их меньше 10 или у них нет потерь —
-- весь класс; иначе все объекты. Объект, наблюдавшийся менее 90 дней, не берётся, если есть наблюдавшиеся дольше.
-- ru row: год норм, группа линий и объект её совокупности
WITH normed AS (FROM {{ ref('observation_totals') }} WHERE NOT closed),
observed AS (
    FROM normed
    WHERE exposure_h > 0
    QUALIFY exposure_h >= 90 * 24 OR max(exposure_h) OVER (PARTITION BY norm_year) < 90 * 24
),
groups AS (
    SELECT norm_year, line_group, list(DISTINCT line_class) AS classes FROM normed GROUP BY ALL
),
candidates AS (
    SELECT
        norm_year, g.line_group, object, loss_h,
        CASE WHEN o.line_group = g.line_group THEN 1 WHEN list_contains(classes, line_class) THEN 2 ELSE 3 END AS reach
    FROM groups AS g JOIN observed AS o USING (norm_year)
),
chosen AS (
    SELECT
        norm_year, line_group,
        CASE
            WHEN count(*) FILTER (reach = 1) >= 10 AND bool_or(reach = 1 AND loss_h > 0) THEN 1
            WHEN count(*) FILTER (reach <= 2) >= 10 AND bool_or(reach <= 2 AND loss_h > 0) THEN 2
            ELSE 3
        END AS widest
    FROM candidates
    GROUP BY ALL
)
SELECT norm_year, line_group, ['group', 'class', 'all'][widest] AS basis, object
FROM candidates JOIN chosen USING (norm_year, line_group)
WHERE reach <= widest
