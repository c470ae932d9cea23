-- All the norms of an object side by side, as today's data and settings give them.
SELECT
    norm_year, object, line_group, t.loss_per_failure_h, t.failures12_per_year, t.loss_per_year_h,
    {{ var('risk_step') }} AS risk_step,
    repair12_h, failures12_allowed, lambda12, availability12, repair_h, incidents_allowed, lambda_incidents
FROM {{ ref('functional_norms') }} AS f
JOIN {{ ref('train_hour_norms') }} AS t USING (norm_year, line_group)
JOIN (
    SELECT norm_year, object, repair_h, incidents_allowed, lambda_incidents FROM {{ ref('structural_norms') }}
) USING (norm_year, object)
