-- How many objects met each norm in the year that it was set for, against the 70% promised (3.14). Beside it stands
-- the customary norm: last year's actual less 25%, or for Kг12 its downtime less 25%. Only whole years count, as a
-- part of a year meets a yearly allowance too easily.
{% from '_macros/common.sql' import judged %}
{% from '_macros/outlook.sql' import whole_years with context %}
{% macro actuals(of) -%}
[{{ of }}.loss_h, {{ of }}.failures12, {{ of }}.repair12_h, {{ of }}.downtime12_h, {{ of }}.incidents, {{ of }}.repair_h]
{%- endmacro %}
WITH whole AS ({{ whole_years() }}),
paired AS (
    SELECT
        a.year, a.synthetic OR coalesce(before.synthetic, false) AS synthetic,
        unnest(['loss_h', 'lambda12', 'repair12_h', 'availability12', 'lambda_incidents', 'repair_h']) AS indicator,
        unnest({{ actuals('a') }}) AS reached, 0.75 * unnest({{ actuals('before') }}) AS customary,
        unnest([
            n.loss_per_year_h, n.failures12_allowed, n.repair12_h, n.availability12, n.incidents_allowed, n.repair_h
        ]) AS norm
    FROM whole AS a
    JOIN {{ ref('norms_in_force') }} AS n ON n.norm_year = a.year AND n.object = a.object
    LEFT JOIN whole AS before ON before.year = a.year - 1 AND before.object = a.object
),
judged AS (
    SELECT year, indicator, synthetic, {{ judged() }}, reached <= customary * (1 + 1e-9) AS customary_met
    FROM (SELECT *, if(indicator = 'availability12', greatest(1 - reached / 8760, 0), reached) AS actual FROM paired)
)
SELECT
    year, indicator, count(met) AS objects, count(*) FILTER (met) AS objects_met,
    objects_met / nullif(objects, 0) AS met_share, count(customary_met) AS customary_objects,
    count(*) FILTER (customary_met) / nullif(customary_objects, 0) AS customary_share, bool_or(synthetic) AS synthetic
FROM judged
GROUP BY year, indicator
