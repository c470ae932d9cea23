-- The law that each line group's norm rests on: the first that Pearson's test accepts or, if it accepts none, the
-- exponential, with `accepted` false.
-- ru: Закон распределения, на котором основана норма группы линий: первый, принятый по критерию Пирсона. Если не принят
-- ни один, берётся показательный, и `accepted` ложно.
-- ru row: год норм и группа линий
WITH samples AS (
    SELECT
        norm_year, line_group, basis, count(*) AS basis_objects, count(*) FILTER (set_aside) AS set_aside, fence_h
    FROM {{ ref('loss_samples') }}
    GROUP BY norm_year, line_group, basis, fence_h
)
SELECT * EXCLUDE (preference, chosen)
FROM samples JOIN {{ ref('loss_fits') }} USING (norm_year, line_group)
WHERE chosen
