-- The cell and level (§3.2.2) that an object's yearly frequency (3.58) and loss per failure reach on the matrix of its
-- norms. A value on a boundary falls in the milder cell, whatever the rounding noise. Without delays
-- there is no level.
-- ru: Ячейка и уровень риска (§3.2.2) по годовой частоте отказов (3.58) и потерям на один отказ. Значение на границе
-- относится к менее опасной ячейке. Без данных о задержках уровня нет.
-- ru row: период и объект
{% from '_macros/verdicts.sql' import period_gaps, period_norms, risk_not_judged with context %}
WITH cells AS (
    FROM {% call per('period') %}
        SELECT period, m.* FROM {{ ref('periods') }} JOIN {{ ref('risk_matrix') }} AS m USING (norm_year)
    {% endcall %}
),
scales AS (
    SELECT
        period, line_group, norm_status,
        {%- for row in range(5) %}
        max(frequency_up_to) FILTER (matrix_row = {{ row }}) * (1 + 1e-9) AS frequency_{{ row }},
        {%- endfor %}
        {%- for column in range(3) %}
        max(loss_up_to_h) FILTER (matrix_column = {{ column }}) * (1 + 1e-9) AS loss_{{ column }},
        {%- endfor %}
    FROM cells
    GROUP BY ALL
),
placed AS (
    SELECT
        period, object, line_group, norm_status, {{ risk_not_judged('n.loss_per_year_h') }} AS not_judged,
        a.failures12 / years AS frequency, coalesce(a.loss_h / nullif(a.failures12, 0), 0) AS mean_loss_h,
        {% for row in range(5) %}(frequency > frequency_{{ row }})::INT + {% endfor %}0 AS matrix_row,
        {% for column in range(3) %}(mean_loss_h > loss_{{ column }})::INT + {% endfor %}0 AS matrix_column
    FROM {% call per('period') %}FROM {{ ref('actuals') }}{% endcall %} AS a
    JOIN {{ period_norms() }} AS n USING (period, object)
    JOIN scales USING (period, line_group, norm_status)
    JOIN {{ period_gaps() }} USING (period)
)
SELECT
    period, object, frequency, if(not_judged = 'no_delays', NULL, mean_loss_h) AS loss_per_failure_h,
    if(not_judged IS NULL, cell, NULL) AS cell, if(not_judged IS NULL, level, NULL) AS level, norm_status, not_judged
FROM placed JOIN cells USING (period, line_group, norm_status, matrix_row, matrix_column)
