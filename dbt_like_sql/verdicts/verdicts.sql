-- Each actual against its norm (4.1). Failures are rare, so an object's losses, counts and downtime in a period of up
-- to a year are set against the whole yearly allowance (3.18), and λ12 and λи are compared as counts. Longer periods
-- compare yearly means.
{% from '_macros/common.sql' import judged %}
WITH paired AS (
    SELECT
        period, object, norm_year, norm_status, in_sample,
        unnest(['loss_h', 'lambda12', 'repair12_h', 'availability12', 'lambda_incidents', 'repair_h']) AS indicator,
        unnest(['train-h', 'events', 'h', 'share', 'events', 'h']) AS measure,
        unnest([
            a.loss_h / years, a.failures12 / years, a.repair12_h,
            if(years > 1, a.availability12, greatest(1 - a.downtime12_h / 8760, 0)),
            a.incidents / years, a.repair_h
        ]) AS actual,
        unnest([
            n.loss_per_year_h, n.failures12_allowed, n.repair12_h, n.availability12, n.incidents_allowed, n.repair_h
        ]) AS norm
    FROM {{ ref('actuals') }} AS a
    JOIN {{ ref('periods') }} USING (period)
    JOIN {{ ref('norms_in_force') }} AS n USING (norm_year, object)
)
SELECT
    period, object, indicator, measure, actual, norm,
    {{ judged() }},
    norm_year, norm_status, in_sample
FROM paired
