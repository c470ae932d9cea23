-- Where late data, a new setting or a change in the register would give other norms than those approved. A norm
-- that was approved as decided does not depend on those, and is left out.
-- ru: Где поздние данные, новый параметр или изменение реестра дали бы нормы, отличные от утверждённых.
-- ru row: утверждённый год, объект и отличающаяся норма
{% set norms = [
    'loss_per_failure_h', 'failures12_per_year', 'loss_per_year_h', 'risk_step', 'repair12_h', 'failures12_allowed',
    'lambda12', 'availability12', 'repair_h', 'incidents_allowed', 'lambda_incidents',
] %}
{% set of_groups = ['loss_per_failure_h', 'failures12_per_year', 'risk_step'] %}
WITH paired AS (
    SELECT
        norm_year, object, unnest({{ norms }}) AS norm,
        unnest([a.{{ norms | join(', a.') }}]) AS approved,
        unnest([c.{{ norms | join(', c.') }}]) AS recomputed,
        unnest([{% for name in norms %}{{ 'false' if name in of_groups else 'a.computed_' ~ name ~ ' IS NOT NULL' }}, {% endfor %}])
            AS decided
    FROM {{ ref('norms_in_force') }} AS a
    JOIN {{ ref('computed_norms') }} AS c USING (norm_year, object)
    WHERE norm_status = 'approved'
)
SELECT * EXCLUDE (decided), 100 * (recomputed / nullif(approved, 0) - 1) AS change_percent
FROM paired
WHERE abs(recomputed - approved) > 1e-12 * approved AND NOT decided
