-- The computed norms with the decisions of reference/norm_decisions in their place: what an approval would freeze.
-- The rates and the availability follow by the usual formulas (3.51), (3.52), (3.56). Nothing else does: a decided
-- count of failures leaves the allowed incidents, and decided losses leave the group's risk matrix.
-- ru: Расчётные нормы, заменённые решениями из reference/norm_decisions: то, что будет закреплено при утверждении.
-- Интенсивности и коэффициент готовности пересчитываются по обычным формулам (3.51), (3.52), (3.56).
-- ru row: год норм и объект
-- part of: norms_in_force
{% macro uptime(failures, repair) -%}
if({{ failures }} * {{ repair }} < 8760, 8760 - {{ failures }} * {{ repair }}, 8760)
{%- endmacro %}
{% set decidable = ['failures12_allowed', 'loss_per_year_h', 'repair12_h', 'incidents_allowed', 'repair_h'] %}
WITH decided AS (
    SELECT
        c.* REPLACE (
            {%- for name in decidable %}
            coalesce(d.{{ name }}, c.{{ name }}) AS {{ name }},
            {%- endfor %}
            coalesce(d.failures12_allowed, c.failures12_unrounded_capped) AS failures12_unrounded_capped,
            coalesce(d.incidents_allowed, c.incidents_unrounded_capped) AS incidents_unrounded_capped
        ),
        true AS decided, d.reason AS decision_reason, d.author AS decision_author, d.decided_on,
        {%- for name in decidable %}
        if(d.{{ name }} IS NULL, NULL, c.{{ name }})::DOUBLE AS computed_{{ name }},
        {%- endfor %}
        if(coalesce(d.failures12_allowed, d.repair12_h) IS NULL, NULL, c.lambda12) AS computed_lambda12,
        if(computed_lambda12 IS NULL, NULL, c.availability12) AS computed_availability12,
        if(coalesce(d.incidents_allowed, d.repair_h) IS NULL, NULL, c.lambda_incidents) AS computed_lambda_incidents
    FROM {{ ref('computed_norms') }} AS c
    JOIN {{ ref('norm_decisions') }} AS d ON d.year = c.norm_year AND d.object = c.object
),
with_rates AS (
    SELECT d.* REPLACE (
        if(computed_lambda12 IS NULL, lambda12, failures12_allowed / {{ uptime('t.failures12_per_year', 'repair12_h') }})
            AS lambda12,
        if(
            computed_lambda_incidents IS NULL, lambda_incidents,
            incidents_allowed / {{ uptime('t.failures_per_year', 'repair_h') }}
        ) AS lambda_incidents
    )
    FROM decided AS d JOIN {{ ref('observation_totals') }} AS t USING (norm_year, object)
)
SELECT * REPLACE (if(computed_lambda12 IS NULL, availability12, 1 / (1 + lambda12 * repair12_h)) AS availability12)
FROM with_rates
UNION ALL BY NAME
SELECT *, false AS decided FROM {{ ref('computed_norms') }} ANTI JOIN decided USING (norm_year, object)
