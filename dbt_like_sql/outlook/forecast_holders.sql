-- Whose each forecast is, so that the units' forecasts add up to the railway's. The last forecast year goes to the unit
-- that will hold the object longest in it, and an earlier year to the one that held it first.
-- ru: За кем числится каждый прогноз, чтобы прогнозы дистанций складывались в прогноз дороги. Последний год прогноза
-- относится к дистанции, за которой объект будет числиться в нём дольше всего, а более ранний — к первой в том году.
-- ru row: год прогноза и объект
-- part of: report_page, scope_priorities
-- updated by: year
{% from '_macros/common.sql' import year_start %}
WITH stays AS (
    SELECT
        year, object, railway, unit, section, is_last,
        greatest(since, commissioned, {{ year_start('year') }}) AS first,
        date_diff('day', first, least(until, decommissioned, {{ year_start('year + 1') }})) AS days
    FROM {% call sliced() %}SELECT year, object, year = max(year) OVER () AS is_last FROM {{ ref('forecasts') }}{% endcall %}
    JOIN {{ ref('tenures') }} USING (object)
    JOIN (SELECT object, commissioned, decommissioned FROM {{ ref('objects') }}) USING (object)
    WHERE days > 0
),
weighed AS (SELECT *, sum(days) OVER (PARTITION BY year, object, railway, unit) AS unit_days FROM stays)
SELECT year, object, railway, unit, section
FROM weighed
QUALIFY row_number() OVER (
    PARTITION BY year, object ORDER BY if(is_last, unit_days, 0) DESC, if(is_last, days, 0) DESC, first
) = 1
