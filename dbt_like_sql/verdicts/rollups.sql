-- Norms and actuals of each unit, each railway and the network (§4.4). Norms are summed and pro-rated to the period;
-- rates add; repair time is their rate-weighted mean; Kг = 1/(1 + λ·T).
{% from '_macros/common.sql' import exact_sum, judged, period_norms, scope with context %}
{% set terms = {
    'loss': 'a.loss_h', 'loss_norm': 'n.loss_per_year_h * a.hours / 8760',
    'rate12': 'rate12', 'rate12_norm': 'n.lambda12 * part',
    'timed12': 'if(a.repair12_h IS NULL, NULL, rate12)', 'load12': 'rate12 * a.repair12_h',
    'load12_norm': 'n.lambda12 * part * n.repair12_h',
    'rate': 'coalesce(a.lambda_incidents, a.incidents / a.hours) * part', 'rate_norm': 'n.lambda_incidents * part',
    'timed': 'if(a.repair_h IS NULL, NULL, failure_rate)', 'load': 'failure_rate * a.repair_h',
    'load_norm': 'n.lambda_incidents * part * n.repair_h',
} %}
WITH rated AS (  -- an object that was never up has no rate of its own; its events count over its hours
    SELECT
        a.*, a.hours / p.hours AS part,
        coalesce(a.lambda12, a.failures12 / a.hours) * part AS rate12,
        a.failures / if(a.hours > a.downtime_h, a.hours - a.downtime_h, a.hours) * part AS failure_rate
    FROM {% call per('period') %}FROM {{ ref('actuals') }}{% endcall %} AS a
    JOIN {% call per('period') %}FROM {{ ref('periods') }}{% endcall %} AS p USING (period)
),
units AS (
    SELECT
        period, railway, unit, count(*) AS objects,
        {%- for name, term in terms.items() %}
        {{ exact_sum('nullif(' ~ term ~ ', 0)' if not name.endswith('norm') else term) }} AS {{ name }}_sum,
        {%- endfor %}
    FROM rated AS a
    JOIN {{ ref('objects') }} USING (object)
    LEFT JOIN {{ period_norms() }} AS n USING (period, object)
    GROUP BY period, railway, unit
),
scopes AS (
    SELECT
        period, {{ scope() }}, railway, unit, sum(objects) AS objects,
        {%- for name in terms %}
        {{ exact_sum(name ~ '_sum' if name.endswith('norm') else 'coalesce(' ~ name ~ '_sum, 0)') }} AS {{ name }},
        {%- endfor %}
    FROM units
    GROUP BY period, ROLLUP (railway, unit)
),
paired AS (
    SELECT
        period, scope, railway, unit, objects,
        unnest(['loss_h', 'lambda12', 'repair12_h', 'availability12', 'lambda_incidents', 'repair_h']) AS indicator,
        unnest([
            loss, rate12, load12 / nullif(timed12, 0), 1 / (1 + coalesce(rate12 * load12 / nullif(timed12, 0), 0)),
            rate, load / nullif(timed, 0)
        ]) AS actual,
        unnest([
            loss_norm, rate12_norm, load12_norm / rate12_norm, 1 / (1 + load12_norm), rate_norm, load_norm / rate_norm
        ]) AS norm
    FROM scopes
),
exceeding AS (
    SELECT period, indicator, {{ scope() }}, railway, unit, count(*) AS objects_exceeding
    FROM {% call per('period') %}SELECT period, object, indicator FROM {{ ref('verdicts') }} WHERE NOT met{% endcall %}
    JOIN {{ ref('objects') }} USING (object)
    GROUP BY period, indicator, ROLLUP (railway, unit)
)
SELECT
    p.period, p.scope, p.railway, p.unit, p.indicator, actual, norm,
    {{ judged() | replace('indicator', 'p.indicator') }},
    objects, CASE WHEN norm IS NOT NULL THEN coalesce(objects_exceeding, 0) END AS objects_exceeding
FROM paired AS p
LEFT JOIN exceeding AS e
    ON (p.period, p.indicator, p.scope) = (e.period, e.indicator, e.scope)
    AND p.railway IS NOT DISTINCT FROM e.railway AND p.unit IS NOT DISTINCT FROM e.unit
