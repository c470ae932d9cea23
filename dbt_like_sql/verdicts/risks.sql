-- The cell and level (§3.2.2) that an object's yearly frequency (3.58) and loss per failure reach on the matrix of its
-- norms. A value on a boundary falls in the milder cell, whatever the rounding noise. Without delays
-- there is no level.
-- ru: Ячейка и уровень риска (§3.2.2) по годовой частоте отказов (3.58) и потерям на один отказ. Значение на границе
-- относится к менее опасной ячейке. Без данных о задержках уровня нет.
-- ru row: период и объект
-- updated by: period
{% from '_macros/risks.sql' import placed_objects with context %}
{% call placed_objects() %}
        SELECT a.period, object, a.failures12, a.loss_h, years, gaps.* EXCLUDE (period)
        FROM {{ sliced('actuals') }} AS a
        JOIN {{ sliced('period_gaps') }} AS gaps USING (period)
{% endcall %}
