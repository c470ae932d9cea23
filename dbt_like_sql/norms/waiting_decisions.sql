-- The decisions on norms that were added, changed or removed after their year was approved. The approved norms stay in
-- force until the year is approved again.
-- ru: Решения о нормах, добавленные, изменённые или отозванные после утверждения года. Утверждённые нормы действуют,
-- пока год не утверждён заново.
-- ru row: утверждённый год и объект, решение по которому отличается от утверждённого
-- part of: report_page, report_workbook
{% set decidable = ['failures12_allowed', 'loss_per_year_h', 'repair12_h', 'incidents_allowed', 'repair_h'] %}
SELECT
    n.norm_year, n.object, CASE WHEN d.row IS NULL THEN 'removed' WHEN n.decided THEN 'changed' ELSE 'added' END AS change,
    coalesce(d.reason, n.decision_reason) AS reason, d.{{ decidable | join(', d.') }}, d.file, d.sheet, d.row
FROM {{ ref('norms_in_force') }} AS n
LEFT JOIN {{ ref('norm_decisions') }} AS d ON d.year = n.norm_year AND d.object = n.object
WHERE norm_status = 'approved' AND (
    d.reason IS DISTINCT FROM n.decision_reason OR d.author IS DISTINCT FROM n.decision_author
    OR d.decided_on IS DISTINCT FROM n.decided_on
    {%- for name in decidable %}
    OR d.{{ name }} IS DISTINCT FROM if(n.computed_{{ name }} IS NULL, NULL, n.{{ name }})
    {%- endfor %}
)
