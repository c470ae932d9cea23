-- The totals of each named type of maintenance or repair, for each object and kind that had any.
-- ru: Итоги каждого названного вида технического обслуживания или ремонта по объектам и видам объектов.
-- ru row: объект или вид объектов и вид плановых работ
{% from '_macros/facilities.sql' import counted_events, planned_totals with context %}
SELECT
    object, kind, work_type,
    {{ planned_totals('maintenance') }},
    {{ planned_totals('planned_repair') }}
FROM ({{ counted_events() }})
WHERE work_type IS NOT NULL
GROUP BY kind, work_type, ROLLUP (object)
