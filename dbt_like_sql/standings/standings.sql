-- How each section, unit, railway and the network stands, in three statements: whether it met its norm, by train-hours
-- (§2.1) or, where delays are not recorded, by λ12; and whether its failures 1–2 are better, usual or worse against its
-- own past, and against its peers. A month, quarter or half-year is the year so far. Nothing is better while one of the
-- scope's exports is missing.
-- ru: Положение каждого участка, дистанции, дороги и сети в трёх утверждениях: выполнена ли норма по поездо-часам (§2.1),
-- а без данных о задержках — по λ12; лучше ли, как обычно или хуже число отказов 1–2 категории в сравнении со своим
-- прошлым и с другими подразделениями. Месяц, квартал и полугодие берутся с начала года.
-- ru row: период и уровень управления
-- updated by: period
{% from '_macros/scopes.sql' import same_scope %}
{% from '_macros/verdicts.sql' import of_years with context %}
{% macro against(low, high) -%}
CASE
        WHEN failures12 > {{ high }} THEN 'worse' WHEN failures12 >= {{ low }} THEN 'usual'
        WHEN failures12 < {{ low }} AND NOT export_missing THEN 'better'
    END
{%- endmacro %}
WITH periods_read AS (FROM {{ of_years('periods') }}),
rollups_read AS (FROM {{ of_years('rollups') }}),
scope_progress_read AS (FROM {{ of_years('scope_progress') }}),
scope_months_read AS (FROM {{ of_years('scope_months') }}),
usual_ranges_read AS (FROM {{ of_years('usual_ranges') }}),
spans AS (
    SELECT
        p.period, p.origin, p.ends_at, if(p.kind = 'window', p.starts_at, date_trunc('year', p.starts_at)) AS since,
        if(p.kind = 'window', p.period, strftime(p.ends_at - INTERVAL 1 MICROSECOND, '%Y-%m')) AS ranged_by,
        if(p.kind = 'window', p.period, coalesce(y.period, ranged_by)) AS judged_by  -- a year's last month is the year
    FROM periods_read AS p
    LEFT JOIN periods_read AS y ON y.kind = 'year' AND y.ends_at = p.ends_at
),
results AS (
    SELECT
        period, scope, railway, unit, section, indicator, met, not_judged,
        if(indicator = 'loss_h', actual, events) AS actual, norm * if(indicator = 'loss_h', 1, hours) AS norm
    FROM rollups_read JOIN periods_read USING (period)
    WHERE kind IN ('year', 'window') AND indicator IN ('loss_h', 'lambda12')
    UNION ALL BY NAME
    SELECT period, scope, railway, unit, section, indicator, met, not_judged, actual, norm
    FROM scope_progress_read
    WHERE indicator IN ('loss_h', 'lambda12')
),
counted AS (
    SELECT s.*, scope, railway, unit, section, events AS failures12
    FROM spans AS s JOIN rollups_read USING (period)
    WHERE indicator = 'lambda12'
),
so_far AS (
    SELECT c.* REPLACE (coalesce(sum(m.failures12), c.failures12) AS failures12)
    FROM counted AS c
    LEFT JOIN scope_months_read AS m
        ON {{ same_scope('c', 'm') }} AND m.period[:4] = c.period[:4] AND m.period <= c.ranged_by
        AND c.ranged_by LIKE '____-__'
    GROUP BY c.period, origin, ends_at, since, ranged_by, judged_by, c.scope, c.railway, c.unit, c.section, c.failures12
),
judged AS (
    SELECT
        c.*, r.indicator, r.actual, r.norm, r.met, r.not_judged,
        origin = 'events' AND EXISTS (
            FROM {{ ref('data_gaps') }} AS gap
            WHERE gap.kind = 'failures' AND gap.scope <> 'network' AND gap.starts_at < c.ends_at AND gap.ends_at > since
                AND (gap.scope <> 'source' OR NOT ongoing OR gap.starts_at >= since)  -- else that source is retired
                AND coalesce(gap.railway = c.railway, true) AND coalesce(gap.unit = c.unit, true)
        ) AS export_missing
    FROM so_far AS c
    JOIN results AS loss ON loss.indicator = 'loss_h' AND loss.period = judged_by AND {{ same_scope('c', 'loss') }}
    JOIN results AS rate ON rate.indicator = 'lambda12' AND rate.period = judged_by AND {{ same_scope('c', 'rate') }}
    JOIN results AS r ON r.period = judged_by AND {{ same_scope('c', 'r') }} AND r.indicator = if(
        loss.met IS NULL AND (rate.met IS NOT NULL OR loss.actual IS NULL), 'lambda12', 'loss_h'
    )
)
SELECT
    j.period, j.scope, j.railway, j.unit, j.section, indicator, actual, norm, met, not_judged, failures12,
    u.* EXCLUDE (period, scope, railway, unit, section, dispersion),
    {{ against('past_low', 'past_high') }} AS against_past,
    {{ against('peers_low', 'peers_high') }} AS against_peers
FROM judged AS j LEFT JOIN usual_ranges_read AS u ON u.period = ranged_by AND {{ same_scope('j', 'u') }}
