-- Norms and actuals of each section, unit, railway and the network (§4.4). Norms are summed and pro-rated to the period;
-- rates add; repair time is their rate-weighted mean; Kг = 1/(1 + λ·T). `norm` adds up allowances that were each rounded
-- up. `pooled_norm` rounds once (§3.3.1): it is the 70% point of the Poisson law whose mean is their unrounded sum.
-- ru: Нормы и фактические значения участков, дистанций, дорог и сети (§4.4). Нормы суммируются и приводятся к длине
-- периода; интенсивности складываются; время устранения усредняется с весами интенсивностей; Kг = 1/(1 + λ·T). В `norm`
-- сложены округлённые нормы объектов, а `pooled_norm` округляется один раз (§3.3.1).
-- ru row: период, уровень управления и показатель
-- updated by: period
{% from '_macros/scopes.sql' import counted_by_scope, summed_by_scope with context %}
{% from '_macros/verdicts.sql' import first_gap, pooled_verdict, with_verdict with context %}
{% set actual_terms, norm_terms = {'duration12': 'a.failures12 * a.repair12_h'}, {} %}
{% for name, indicator in indicators.items() %}
    {%- set _ = actual_terms.update(indicator.roll_up.actual_terms), norm_terms.update(indicator.roll_up.norm_terms) %}
    {%- if indicator.pooled %}
        {%- set _ = actual_terms.update({name ~ '_events': indicator.pooled.events}) %}
        {%- set _ = norm_terms.update({name ~ '_pooled_mean': indicator.pooled.allowance ~ ' * a.part'}) %}
    {%- endif %}
{%- endfor %}
WITH sums AS MATERIALIZED (
    FROM ({{ summed_by_scope(actual_terms, norm_terms) }}) JOIN {{ sliced('period_gaps') }} USING (period)
),
paired AS (
    {%- for name, indicator in indicators.items() %}
    SELECT
        period, scope, railway, unit, section, '{{ name }}' AS indicator, hours, objects,
        {{ indicator.roll_up.actual }} AS actual, {{ indicator.roll_up.norm }} AS norm,
        {{ first_gap(indicator.spoilt_by) }} AS gap,
        {{ name ~ '_events' if indicator.pooled else 'NULL' }} AS events,
        {{ name ~ '_events' if indicator.pooled else indicator.roll_up.actual if indicator.adds_up else 'NULL' }} AS recorded,
        {{ name ~ '_pooled_mean' if indicator.pooled else 'NULL' }} AS pooled_mean,
        {%- if name == 'availability12' %}{# λ·T as hours. Both rates are per hour up, so they take the same hours. #}
        coalesce(duration12 * rate12 / nullif(timed12, 0), 0) AS down_h,
        load12_norm * coalesce(duration12 / nullif(load12, 0), hours) AS down_allowed_h
        {%- else %}
        NULL AS down_h, NULL AS down_allowed_h
        {%- endif %}
    FROM sums
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
),
chances AS (  -- of at most so many events; the counts left out, over 8σ below the mean, have no weight
    SELECT
        pooled_mean, count,
        sum(exp(count * ln(pooled_mean) - pooled_mean - lgamma(count + 1))) OVER (
            PARTITION BY pooled_mean ORDER BY count
        ) AS chance
    FROM (
        SELECT pooled_mean, unnest(generate_series(
            greatest(floor(pooled_mean - 8 * sqrt(pooled_mean)), 0)::BIGINT,
            ceil(pooled_mean + sqrt(pooled_mean))::BIGINT
        )) AS count
        FROM (SELECT DISTINCT pooled_mean FROM paired WHERE pooled_mean > 0)
    )
),
points AS (
    SELECT pooled_mean, min(count) AS pooled_events FROM chances WHERE chance >= 0.7 GROUP BY pooled_mean
    UNION ALL
    SELECT 0, 0
),
pooled AS (  -- exactly the allowed count is exactly the norm, although the actual is per hour up
    SELECT
        paired.*, if(events = pooled_events * hours / 8760, actual, pooled_events / 8760) AS pooled_norm,
        {{ pooled_verdict() }}
    FROM paired LEFT JOIN points USING (pooled_mean)
),
exceeding AS (
    {% set over %}(SELECT period, object, indicator FROM {{ sliced('verdicts') }} WHERE NOT met){% endset %}
    {{- counted_by_scope(over, 'indicator') }}
)
SELECT
    r.period, r.scope, r.railway, r.unit, r.section, r.indicator, actual, norm, percent, used_percent, met, not_judged,
    r.objects, CASE WHEN norm IS NOT NULL THEN coalesce(e.objects, 0) END AS objects_exceeding,
    events, recorded, pooled_mean, pooled_norm, pooled_percent, pooled_met,
    if(actual IS NULL, NULL, down_h) AS down_h, down_allowed_h
FROM ({{ with_verdict('pooled') }}) AS r
LEFT JOIN exceeding AS e
    ON r.period = e.period AND r.indicator = e.indicator AND r.scope = e.scope
    AND r.railway IS NOT DISTINCT FROM e.railway AND r.unit IS NOT DISTINCT FROM e.unit
    AND r.section IS NOT DISTINCT FROM e.section
