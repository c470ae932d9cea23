-- The cell and level (§3.2.2) that an object's failures and losses have reached from 1 January to the end of each
-- month, by the rule of `risks`.
-- ru: Ячейка и уровень риска (§3.2.2) по отказам и потерям объекта с начала года до конца каждого месяца, по тому же
-- правилу, что в `risks`.
-- ru row: месяц и объект
-- part of: report_page
-- updated by: period
{% from '_macros/risks.sql' import placed_objects with context %}
{% from '_macros/verdicts.sql' import gaps_so_far, period_norms with context %}
{% macro so_far(indicator, name) -%}
{% call sliced() %}
            SELECT period, object, coalesce(actual, 0) AS {{ name }} FROM {{ ref('progress') }}
            WHERE indicator = '{{ indicator }}'
        {% endcall %}
{%- endmacro %}
{% call placed_objects() %}
        SELECT period, object, failures12, loss_h, 1 AS years, line_group, norm_status, gaps.* EXCLUDE (period)
        FROM {{ so_far('lambda12', 'failures12') }}
        JOIN {{ so_far('loss_h', 'loss_h') }} USING (period, object)
        JOIN {{ period_norms() }} USING (period, object)
        JOIN {% call sliced() %}{{ gaps_so_far() }}{% endcall %} AS gaps USING (period)
{% endcall %}
