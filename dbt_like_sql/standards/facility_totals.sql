-- What each object, and each kind, did while it was observed. Kinds are never added up, so neither are their units.
-- ru: Итоги каждого объекта и каждого вида за время наблюдения. Разные виды не суммируются, так как у них разные
-- единицы наработки.
-- ru row: объект или вид объектов
{% from '_macros/facilities.sql' import counted_events, totals with context %}
WITH facts AS (
    SELECT object, kind FROM {{ ref('facilities') }}
    UNION ALL BY NAME
    SELECT e.*, kind FROM {{ ref('facility_exposure') }} AS e JOIN {{ ref('facilities') }} USING (object)
    UNION ALL BY NAME
    ({{ counted_events() }})
)
SELECT
    if(object IS NULL, 'kind', 'object') AS scope, object, kind,
    count(DISTINCT object) FILTER (hours > 0) AS objects,
    {{ totals() }}
FROM facts
GROUP BY kind, ROLLUP (object)
