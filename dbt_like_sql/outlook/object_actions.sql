-- The most pressing state among each object's actions: overdue, then planned, then done. Empty where it has none.
-- ru: Самое срочное состояние среди мероприятий объекта: просрочено, затем запланировано, затем выполнено. Пусто, если
-- мероприятий нет.
-- ru row: объект, для которого есть прогноз
-- part of: priorities, report_page
SELECT object, arg_min(state, list_position(['overdue', 'planned', 'done'], state::VARCHAR)) AS action_state
FROM (SELECT DISTINCT object FROM {{ ref('forecasts') }}) LEFT JOIN {{ ref('actions') }} USING (object)
GROUP BY object
