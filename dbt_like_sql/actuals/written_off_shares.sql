-- What share of its recorded failures each scope has written off, beside that of the rest of the network. A part of a
-- year is counted from 1 January. A summary table lists no failures, so its period has no rows.
-- ru: Какую долю записанных отказов списало каждое подразделение и какую — остальная сеть. Часть года считается с
-- 1 января. В сводной таблице нет отдельных отказов, поэтому за её период строк нет.
-- ru row: период и уровень управления, где есть отказы
-- part of: report_page, report_workbook
{% from '_macros/common.sql' import exact_sum %}
{% from '_macros/scopes.sql' import in_each_scope with context %}
{% set counts = ['recorded', 'written_off', 'by_cause', 'by_service', 'by_correction'] %}
WITH by_month AS (
    SELECT
        date_trunc('month', started_at) AS month, railway, unit, section,
        count(*) AS recorded, count(reason) AS written_off,
        count(*) FILTER (reason = 'other_service') AS by_service, count(*) FILTER (reason = 'excluded') AS by_correction,
        written_off - by_service - by_correction AS by_cause, {{ exact_sum('coalesce(loss_h, 0)') }} AS loss_h
    FROM (
        SELECT object, started_at FROM {{ ref('failures') }}
        UNION ALL BY NAME
        SELECT object, started_at, reason, loss_h FROM {{ ref('written_off') }}
    ) AS f
    JOIN {{ ref('tenures') }} AS t
        ON t.object = f.object AND coalesce(since <= started_at, true) AND coalesce(started_at < until, true)
    GROUP BY month, railway, unit, section
),
by_scope AS (
    SELECT
        period, scope, railway, unit, section,
        {% for name in counts %}sum({{ name }})::BIGINT AS {{ name }}, {% endfor %}{{ exact_sum('loss_h') }} AS loss_h
    FROM ({{ in_each_scope('by_month') }})
    JOIN {{ ref('periods') }} ON origin = 'events' AND date_trunc('year', starts_at) <= month AND month < ends_at
    GROUP BY period, scope, railway, unit, section
)
SELECT
    own.*, own.written_off / own.recorded AS share,
    (network.written_off - own.written_off) / nullif(network.recorded - own.recorded, 0) AS others_share
FROM by_scope AS own JOIN by_scope AS network ON network.period = own.period AND network.scope = 'network'
