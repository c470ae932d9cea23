-- The merged failures that each correction names, and whether it can be applied. A row names one failure by its object
-- and any moment within it, and is not applied if none or several fit equally well. With `until` it names all that
-- start in that time. Where rows differ on whether a failure counts, the narrowest decides: that of one failure, then
-- of an object, then of a unit.
-- ru: К каким объединённым отказам относится каждая корректировка и применима ли она. Строка указывает один отказ, по
-- объекту и любому моменту внутри него, либо все отказы, начавшиеся до момента `until`. Если строки расходятся в том,
-- учитывать ли отказ, решает самая узкая: об одном отказе, затем об объекте, затем о дистанции.
-- ru row: корректировка и указанный ею отказ
-- part of: contradictions, corrections, delays, failure_fates, failures, period_gaps
{% from '_macros/corrections.sql' import disputable %}
{% from '_macros/events.sql' import unobserved %}
{% from '_macros/gaps.sql' import declared_end with context %}
WITH merged AS (
    SELECT
        f.failure_id, f.object, f.started_at, f.ended_at, f.ids, f.category, {{ disputable('dropped') }} AS written_off,
        {{ unobserved('f.started_at', 'life', 'failures_from') }} AS unobserved
    FROM {{ ref('merged_failures') }} AS f
    JOIN {{ ref('objects') }} AS life USING (object)
    CROSS JOIN {{ ref('observation_starts') }}
),
candidates AS (
    SELECT
        c.sheet, c.row, c.new_object, f.failure_id,
        CASE
            WHEN c.started_at < f.ended_at OR date_trunc('minute', c.started_at) = date_trunc('minute', f.started_at) THEN 1
            WHEN c.started_at = f.ended_at THEN 2
            ELSE 3  -- within the first day of a failure that has no end
        END AS closeness,
        unobserved IS NULL OR (unobserved <> 'before_declared_start' AND c.new_object IS NOT NULL) AS observed,
        observed AND written_off = (c.action = 'include') AS suits
    FROM {{ ref('raw_corrections') }} AS c
    JOIN merged AS f
        ON f.object = c.object
        AND c.started_at BETWEEN date_trunc('minute', f.started_at) AND coalesce(f.ended_at, f.started_at + INTERVAL 1 DAY)
    WHERE c.until IS NULL
        AND (c.id IS NULL OR contains(f.ids || ', ', ':' || c.id || ', ') OR c.id IN string_split(f.ids, ', '))
    QUALIFY rank() OVER (PARTITION BY c.sheet, c.row ORDER BY closeness, suits DESC) = 1
),
singles AS (
    SELECT
        sheet, row, new_object, count(*) AS matches, if(matches = 1, min(failure_id), NULL) AS failure_id,
        bool_or(observed) AS observed, bool_or(suits) AS suits
    FROM candidates
    GROUP BY sheet, row, new_object
),
moves AS (
    SELECT failure_id, min(new_object) AS moved_to FROM singles WHERE observed
    GROUP BY failure_id HAVING min(new_object) = max(new_object)
),
charged AS (  -- a stretch of time takes a failure where it is charged, which is after any move of that one failure
    SELECT f.failure_id, f.started_at, t.object, t.railway, t.unit
    FROM merged AS f
    LEFT JOIN moves USING (failure_id)
    JOIN {{ ref('tenures') }} AS t ON t.object = coalesce(moved_to, f.object)
        AND coalesce(t.since <= f.started_at, true) AND coalesce(f.started_at < t.until, true)
    WHERE unobserved IS NULL OR moved_to IS NOT NULL
),
found AS (
    SELECT * EXCLUDE (new_object) FROM singles
    {%- for whose in ('f.object = c.object', 'f.unit = c.unit AND f.railway IS NOT DISTINCT FROM c.railway AND c.object IS NULL') %}
    UNION ALL BY NAME
    SELECT c.sheet, c.row, failure_id, 1 AS matches, true AS observed
    FROM {{ ref('raw_corrections') }} AS c
    JOIN charged AS f ON {{ whose }} AND c.started_at <= f.started_at AND f.started_at < c.until
    {%- endfor %}
),
alone AS (  -- what stands in a correction's way, whatever the others say
    SELECT
        c.*, failure_id, f.category AS recorded_category, written_off,
        CASE WHEN c.until IS NULL THEN 1 WHEN c.object IS NOT NULL THEN 2 ELSE 3 END AS breadth,
        CASE
            WHEN matches IS NULL THEN 'no_failure'
            WHEN NOT observed THEN 'not_counted'
            WHEN matches > 1 AND NOT suits THEN if(action = 'include', 'several_failures', 'not_counted')
            WHEN matches > 1 THEN 'several_failures'
            WHEN f.started_at < moved_to.commissioned OR f.started_at >= moved_to.decommissioned THEN 'not_in_service'
        END AS obstacle
    FROM {{ ref('raw_corrections') }} AS c
    LEFT JOIN found USING (sheet, row)
    LEFT JOIN merged AS f USING (failure_id)
    LEFT JOIN {{ ref('objects') }} AS moved_to ON moved_to.object = c.new_object
),
ruled AS (  -- whether the failure counts
    SELECT
        *,
        coalesce(min(breadth) FILTER (action = 'exclude') OVER same, 4) AS excluded_at,
        coalesce(min(breadth) FILTER (action = 'include') OVER same, 4) AS included_at,
        CASE
            WHEN obstacle IS NOT NULL THEN obstacle
            WHEN written_off AND included_at = 4 THEN 'not_counted'
            WHEN action = 'include' AND NOT written_off AND excluded_at = 4 THEN 'already_counted'
            WHEN action = 'amend' THEN CASE
                WHEN excluded_at < included_at THEN 'excluded_by_another'
                WHEN excluded_at = included_at AND written_off THEN 'not_counted'
            END
            WHEN excluded_at = included_at THEN 'conflicting'
            WHEN (action = 'exclude') <> (excluded_at < included_at) THEN 'overruled'
        END AS hindrance
    FROM alone
    WINDOW same AS (PARTITION BY failure_id, obstacle)
),
judged AS (
    SELECT
        sheet, row, failure_id,
        CASE
            WHEN hindrance IS NOT NULL THEN hindrance
            WHEN action = 'exclude' OR coalesce(new_object, category::TEXT, duration_h::TEXT, loss_h::TEXT) IS NULL
                THEN 'applied'
            WHEN min(new_object) OVER same <> max(new_object) OVER same OR min(category) OVER same <> max(category) OVER same
                OR min(duration_h) OVER same <> max(duration_h) OVER same OR min(loss_h) OVER same <> max(loss_h) OVER same
                THEN 'conflicting'
            WHEN loss_h > 0 AND coalesce(min(category) OVER same, recorded_category) = 3 THEN 'category_3'
            ELSE 'applied'
        END AS fate
    FROM ruled
    -- A stretch of time passes over the failures that are already as it would have them.
    WHERE hindrance IS DISTINCT FROM 'no_failure'
        AND (until IS NULL OR coalesce(hindrance, '') NOT IN ('not_counted', 'already_counted'))
    WINDOW same AS (PARTITION BY failure_id, hindrance)
)
SELECT
    sheet, row, failure_id,
    CASE
        WHEN fate IS NOT NULL THEN fate
        WHEN NOT registered THEN 'unknown_object'
        WHEN started_at >= least({{ var('as_of') }}, {{ declared_end() }}) THEN 'after_as_of'
        WHEN until IS NULL THEN 'no_failure'
        ELSE 'none_in_time'
    END AS fate
FROM {{ ref('raw_corrections') }} LEFT JOIN judged USING (sheet, row)
