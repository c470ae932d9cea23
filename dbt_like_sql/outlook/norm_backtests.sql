-- How many objects met each norm in the year that it was set for, against the 70% promised (3.14). Beside it stands
-- the customary norm: last year's actual less 25%, or for Kг12 its downtime less 25%. The repair times are also tried
-- against all three values of the setting repair_norm. Only whole years count, as a part of a year meets a yearly
-- allowance too easily. A year in which the records for an indicator are missing says nothing of its norm.
-- ru: Сколько объектов выполнило каждую норму в году, на который она задана, в сравнении с обещанными 70% (3.14). Рядом
-- — привычная норма: прошлогоднее значение минус 25%. Времена устранения проверены при всех трёх значениях repair_norm.
-- ru row: полный год с нормами по прошлым годам и показатель
-- updated by: year
{% from '_macros/common.sql' import exceeds %}
{% from '_macros/outlook.sql' import whole_years with context %}
{% macro spent(years) -%}{# How much of an allowance each actual takes, so that less is always better. #}
    {%- for indicator in indicators.values() %}
    SELECT
        year, object, synthetic, '{{ indicator.name }}' AS indicator,
        {{ '1 - ' if indicator.higher_is_better }}({{ indicator.actual }}) AS amount,
        {{ indicator.spoilt_by | join(' OR ') }} AS unmeasured
    FROM {{ years }} AS a
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
{%- endmacro %}
WITH whole AS MATERIALIZED {{ whole_years() }},
year_before AS MATERIALIZED {{ whole_years(later=1) }},
by_method AS {% call sliced() %}  -- a decided norm says nothing of the method
    SELECT norm_year AS year, object::VARCHAR AS object, indicator::VARCHAR AS indicator, met
    FROM {{ ref('verdicts') }} SEMI JOIN (FROM {{ ref('periods') }} WHERE kind = 'year' AND complete) USING (period)
    WHERE length(period) = 4 AND norm IS NOT NULL AND NOT decided
{% endcall %},
repair_rules AS {% call sliced() %}
    {%- for of in ['12', ''] %}
    SELECT
        norm_year AS year, object, 'repair{{ of }}_h' AS indicator,
        (regulation_repair_h + 3 * shortest_h) / 4 AS triangular_h,  -- (3.22)
        regulation_repair_h AS regulation_h, attainable{{ of }}_h AS attainable_h
    FROM {{ ref('repair' ~ of ~ '_norms') }} JOIN {{ ref('attainable_repair_norms') }} USING (norm_year, object)
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
{% endcall %},
judged AS (
    SELECT
        year, indicator, own.synthetic OR coalesce(before.synthetic, false) AS synthetic,
        if(own.unmeasured, NULL, v.met) AS met, if(own.unmeasured, NULL, own.amount) AS reached,
        NOT {{ exceeds('reached - ' ~ share_noise, '0.75 * before.amount') }} AS customary_met,
        NOT {{ exceeds('reached', 'triangular_h') }} AS triangular_met,
        NOT {{ exceeds('reached', 'regulation_h') }} AS regulation_met,
        NOT {{ exceeds('reached', 'attainable_h') }} AS attainable_met
    FROM ({{ spent('whole') }}) AS own
    JOIN by_method AS v USING (year, object, indicator)
    LEFT JOIN (FROM ({{ spent('year_before') }}) WHERE NOT unmeasured) AS before USING (year, object, indicator)
    LEFT JOIN repair_rules USING (year, object, indicator)
)
SELECT
    year, indicator, count(met) AS objects, count(*) FILTER (met) AS objects_met, avg(met::INT) AS met_share,
    count(customary_met) AS customary_objects, avg(customary_met::INT) AS customary_share,
    avg(triangular_met::INT) AS triangular_share, avg(regulation_met::INT) AS regulation_share,
    avg(attainable_met::INT) AS attainable_share, bool_or(synthetic) AS synthetic
FROM judged
GROUP BY year, indicator
