-- Each actual against its norm (4.1). Failures are rare, so an object's losses, counts and downtime in a period of up
-- to a year are set against the whole yearly allowance (3.18), and λ12 and λи are compared as counts. Longer periods
-- compare yearly means.
{% from '_macros/common.sql' import judged, period_norms with context %}
{% set indicators = {
    'loss_h': ('train-h', 'a.loss_h / years', 'n.loss_per_year_h'),
    'lambda12': ('events', 'a.failures12 / years', 'n.failures12_allowed'),
    'repair12_h': ('h', 'a.repair12_h', 'n.repair12_h'),
    'availability12': (
        'share', 'if(years > 1, a.availability12, greatest(1 - a.downtime12_h / 8760, 0))', 'n.availability12'
    ),
    'lambda_incidents': ('events', 'a.incidents / years', 'n.incidents_allowed'),
    'repair_h': ('h', 'a.repair_h', 'n.repair_h'),
} %}
WITH paired AS MATERIALIZED (
    SELECT
        period, object, norm_year, norm_status, in_sample,
        {%- for indicator, (measure, actual, norm) in indicators.items() %}
        {{ actual }} AS {{ indicator }}_actual, CAST({{ norm }} AS DOUBLE) AS {{ indicator }}_norm,
        {%- endfor %}
    FROM {% call per('period') %}FROM {{ ref('actuals') }}{% endcall %} AS a
    JOIN {{ period_norms() }} AS n USING (period, object)
)
{% for indicator, (measure, actual, norm) in indicators.items() %}
SELECT
    period, object, '{{ indicator }}' AS indicator, '{{ measure }}' AS measure,
    {{ indicator }}_actual AS actual, {{ indicator }}_norm AS norm,
    {{ judged() }},
    norm_year, norm_status, in_sample
FROM paired
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
