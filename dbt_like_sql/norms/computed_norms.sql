-- All the norms of an object side by side, as today's data and settings give them. The two allowances also come with no
-- rounding in them, for sets of objects (§3.3.1). Where the queue model gives no rate, f′ is allowed, and that is itself
-- a rounded-up mean of the basis.
-- ru: Все нормы объекта по сегодняшним данным и параметрам. Оба допустимых числа событий приведены также без
-- округления, для групп объектов (§3.3.1). Если модель массового обслуживания не даёт интенсивности, допускается f′.
-- ru row: год норм и объект
{% set _ = ref('norm_derivations') %}{# Built first, so that whatever has norms can be explained and approved. #}
SELECT
    norm_year, object, line_group, t.loss_per_failure_h, t.failures12_per_year, t.loss_per_year_h,
    {{ var('risk_step') }} AS risk_step,
    repair12_h, failures12_allowed, lambda12, availability12, repair_h, incidents_allowed, lambda_incidents,
    if(no_root, mean_failures12, least(failures12_unrounded, failures12_cap)) AS failures12_unrounded_capped,
    incidents_unrounded * if(kp IS NULL, 1, failures12_unrounded_capped / failures12_allowed)
        AS incidents_unrounded_capped
FROM {{ ref('functional_norms') }} AS f
JOIN {{ ref('train_hour_norms') }} AS t USING (norm_year, line_group)
JOIN (
    SELECT norm_year, object, repair_h, incidents_allowed, lambda_incidents, kp, incidents_unrounded
    FROM {{ ref('structural_norms') }}
) USING (norm_year, object)
