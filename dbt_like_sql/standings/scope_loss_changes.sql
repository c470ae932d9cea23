-- Why each scope's train-hours changed from the same days of the year before. Objects that came or left stand apart.
-- The rest is split in three ways, each of which adds up to it: into the count of failures and their cost, by object,
-- and by device. The largest five are named. The events are the three costliest of the worse year.
-- ru: Почему потери подразделения изменились к тем же дням прошлого года. Принятые и выбывшие объекты показаны отдельно.
-- Остальное разложено тремя способами: на число отказов и их тяжесть, по объектам и по устройствам. События — три
-- самых дорогих отказа худшего из двух лет.
-- ru row: период, уровень управления и часть изменения
-- part of: report_page, report_workbook
-- updated by: period
{% from '_macros/changes.sql' import both_years, by_count %}
{% from '_macros/common.sql' import exact_sum %}
{% from '_macros/scopes.sql' import same_scope %}
{% set key = 'period, scope, railway, unit, section' %}
{% set sums = ['failures12', 'failures12_before', 'loss_h', 'loss_h_before'] %}
WITH compared AS MATERIALIZED (FROM {{ ref('compared_failures') }}),
stayed AS (FROM compared WHERE part = 'stayed'),
totals AS (  -- a scope without a failure in either year has one too
    SELECT {{ key }}, 'total' AS part, {{ both_years() }}
    FROM (
        FROM compared
        UNION ALL BY NAME
        SELECT {{ key }}, costed, true AS now, 0 AS loss_h
        FROM {{ sliced('rollups') }} JOIN (SELECT DISTINCT period, costed FROM {{ sliced('compared_months') }}) USING (period)
        WHERE indicator = 'loss_h'
    )
    GROUP BY {{ key }}
),
by_holding AS (SELECT {{ key }}, part, {{ both_years() }} FROM compared GROUP BY {{ key }}, part),
split AS (
    SELECT {{ key }}, {{ by_count() }} AS count, loss_h - loss_h_before - count AS severity
    FROM by_holding WHERE part = 'stayed' AND loss_h IS NOT NULL
),
ranked AS (
    SELECT *, row_number() OVER (
        PARTITION BY {{ key }}, part
        ORDER BY round(abs(loss_h - loss_h_before), 9) DESC, abs(failures12 - failures12_before) DESC, name
    ) AS place
    FROM (
        {%- for name in ['object', 'device'] %}
        SELECT {{ key }}, '{{ name }}' AS part, {{ name }}::VARCHAR AS name, {{ both_years() }}
        FROM stayed GROUP BY {{ key }}, {{ name }}
        {{ 'UNION ALL' if not loop.last }}
        {%- endfor %}
    )
),
events AS (
    SELECT
        f.period, f.scope, f.railway, f.unit, f.section, 'event' AS part, object::VARCHAR AS name, started_at, device,
        if(now, f.failures12, 0) AS failures12, if(now, 0, f.failures12) AS failures12_before,
        if(now, f.loss_h, 0) AS loss_h, if(now, 0, f.loss_h) AS loss_h_before,
        row_number() OVER (
            PARTITION BY f.period, f.scope, f.railway, f.unit, f.section ORDER BY f.loss_h DESC, started_at, object::VARCHAR
        ) AS place
    FROM stayed AS f
    JOIN by_holding AS h ON h.part = 'stayed' AND h.period = f.period AND {{ same_scope('f', 'h') }}
    WHERE f.loss_h > 0 AND h.loss_h <> h.loss_h_before AND now = (h.loss_h > h.loss_h_before)
    QUALIFY place <= 3
),
parts AS (
    FROM totals
    UNION ALL BY NAME FROM by_holding
    UNION ALL BY NAME FROM ranked WHERE place <= 5
    UNION ALL BY NAME
    SELECT
        {{ key }}, 'other_' || part || 's' AS part,
        {%- for name in sums %}
        {{ exact_sum(name) }} AS {{ name }},
        {%- endfor %}
    FROM ranked WHERE place > 5 GROUP BY {{ key }}, ranked.part
    UNION ALL BY NAME FROM events
)
SELECT * REPLACE (coalesce(place, 1) AS place), loss_h - loss_h_before AS change_h FROM parts
UNION ALL BY NAME
SELECT {{ key }}, unnest(['count', 'severity']) AS part, 1 AS place, unnest([count, severity]) AS change_h FROM split
