-- Each actual against its norm (4.1). Failures are rare, so an object's losses, counts and downtime in a period of up
-- to a year are set against the whole yearly allowance (3.18), and λ12 and λи are compared as counts. Longer periods
-- compare yearly means. What was not measured is not judged.
-- ru: Сравнение каждого фактического значения с нормой (4.1). Отказы редки, поэтому потери, число событий и простой за
-- период до года сравниваются со всей годовой нормой (3.18), а λ12 и λи — как числа событий. За более длинные периоды
-- сравниваются среднегодовые значения. То, что не измерялось, не оценивается.
-- ru row: период, объект и показатель
-- updated by: period
{% from '_macros/verdicts.sql' import first_gap, of_norm_years, one_of, with_verdict with context %}
{% set measures = indicators.values() | map(attribute='measure.name') | list %}
WITH side_by_side AS MATERIALIZED (
    SELECT
        CAST(period AS {{ type_of('period') }}) AS period, CAST(object AS {{ type_of('object') }}) AS object, norm_year,
        CAST(norm_status AS {{ type_of('norm_status') }}) AS norm_status, in_sample, gaps.* EXCLUDE (period),
        {%- for name, indicator in indicators.items() %}
        CAST({{ indicator.actual }} AS DOUBLE) AS {{ name }}_actual,
        CAST({{ indicator.norm }} AS DOUBLE) AS {{ name }}_norm, {{ indicator.decided }} AS {{ name }}_decided,
        {%- endfor %}
    FROM {{ sliced('actuals') }} AS a
    JOIN (SELECT period, norm_year, in_sample FROM {{ sliced('periods') }}) USING (period)
    JOIN {{ of_norm_years('norms_in_force') }} AS n USING (norm_year, object)
    JOIN {{ sliced('period_gaps') }} AS gaps USING (period)
),
paired AS (
    {%- for name, indicator in indicators.items() %}
    SELECT
        period, object, {{ one_of(indicators, name) }} AS indicator,
        {{ one_of(measures, indicator.measure.name) }} AS measure,
        {{ name }}_actual AS actual, {{ name }}_norm AS norm, {{ first_gap(indicator.spoilt_by) }} AS gap,
        norm_year, norm_status, in_sample, {{ name }}_decided AS decided
    FROM side_by_side
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
)
{{ with_verdict('paired') }}
