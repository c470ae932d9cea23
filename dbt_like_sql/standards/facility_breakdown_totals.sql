-- The totals of each object, unit and kind, for each year and for all the time observed (year is empty).
-- The rows with per_km are those of 1 km (ГОСТ 33886, 4.5): a section of L km counts as L objects that each do its
-- work and share its events. Objects with no length take no part in them.
-- ru: Итоги каждого объекта, подразделения и вида по годам и за всё время наблюдения (год пуст). Строки с per_km
-- относятся к 1 км (ГОСТ 33886, 4.5); объекты без длины в них не входят.
-- ru row: объект, подразделение или вид; год или все годы; целиком или на 1 км
-- part of: facility_breakdown, facility_verdicts
{% from '_macros/common.sql' import hours_between, year_start %}
{% from '_macros/facilities.sql' import counted_events, exposure, totals with context %}
WITH pieces AS (
    SELECT
        object, phase, year,
        greatest(p.since, {{ year_start('year') }}) AS since, least(p.until, {{ year_start('year + 1') }}) AS until
    FROM {{ ref('facility_phases') }} AS p,
        unnest(generate_series(year(p.since), year(p.until - INTERVAL 1 MICROSECOND))) AS years(year)
),
exposed AS ({{ exposure('(SELECT *, ' ~ hours_between('since', 'until') ~ ' AS hours FROM pieces)', 'object, phase, year') }}),
measured AS (
    SELECT object, kind, unit, length_km, false AS per_km, 1 AS copies FROM {{ ref('facilities') }}
    UNION ALL
    SELECT object, kind, unit, length_km, true, length_km FROM {{ ref('facilities') }} WHERE length_km IS NOT NULL
),
facts AS (
    SELECT
        measured.*, phase, year, failure_downtime_h,
        e.hours * copies AS hours, greatest(e.up_h + e.hours * (copies - 1), 0) AS up_h,
        e.work * copies AS work, e.work_h * copies AS work_h
    FROM exposed AS e JOIN measured USING (object)
    UNION ALL BY NAME
    SELECT *, year(counted_at) AS year FROM ({{ counted_events() }}) JOIN measured USING (object, kind)
)
SELECT
    CASE WHEN object IS NOT NULL THEN 'object' WHEN grouping(unit) = 0 THEN 'unit' ELSE 'kind' END AS scope,
    kind, unit, object, year, per_km, count(DISTINCT object) AS objects,
    list_sum([one.length_km FOR one IN list_sort(list(DISTINCT {'object': object, 'length_km': length_km}))]) AS length_km,
    {{ totals() }}
FROM facts
GROUP BY kind, per_km, ROLLUP (unit, object), ROLLUP (year)
HAVING scope <> 'unit' OR unit IS NOT NULL
