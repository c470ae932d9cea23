-- Whether each kind of action helps, over the whole network. The row with an empty kind is for all finished actions.
-- ru: Помогают ли мероприятия каждого вида по всей сети. Строка с пустым видом — все выполненные мероприятия.
-- ru row: вид мероприятий и все виды вместе
SELECT * EXCLUDE (scope, railway, unit, section) FROM {{ ref('scope_action_effects') }} WHERE scope = 'network'
