-- The priority of each wording of a pre-failure (§2.4): by code, else by section and name, else by name, provided
-- that all the entries found agree. Where the priority depends on the direction of the reading, that comes from its
-- column or from the wording.
-- ru: Приоритет каждой формулировки предотказа (§2.4). Он ищется по коду, затем по разделу и названию, затем по
-- названию; все найденные позиции классификатора должны давать один приоритет.
-- ru row: формулировка предотказа
{% from '_macros/classified.sql' import name_key, direction_in, by_code %}
{% set way = '(завыш|заниж|повыш|пониж|превыш|сниж)[а-яё]*|(выше|ниже) нормы|\\bhigh\\b|\\blow\\b' %}
WITH wordings AS (
    SELECT *, {{ name_key('description') }} AS name_key, {{ name_key('section') }} AS section_key
    FROM (SELECT DISTINCT * EXCLUDE (month, kind) FROM {{ ref('monthly_wordings') }} WHERE kind = 'prefailure')
),
entries AS (FROM {{ ref('prefailure_classifier') }}),
names AS (  -- an entry of three parts is known by its own name and by its parent's continued
    SELECT
        e.code, {{ name_key('e.section') }} AS section_key,
        unnest(list_distinct([{{ name_key('e.name') }}, {{ name_key("concat(parent.name, ' ', e.name)") }}])) AS name_key,
        e.priority_high IS DISTINCT FROM e.priority_low AS directed
    FROM entries AS e
    LEFT JOIN entries AS parent ON parent.code = regexp_extract(e.code, '^(\d+\.\d+)\.\d+$', 1)
),
undirected AS (  -- "Отклонение … (завышение)" and "Завышение …" both name the entry "Отклонение …"
    SELECT wording_id, section_key, unnest([
        {{ name_key("regexp_replace(lower(description), '" ~ way ~ "', '', 'g')") }},
        {{ name_key("regexp_replace(lower(description), '" ~ way ~ "', 'отклонение')") }}
    ]) AS name_key
    FROM wordings
),
found AS (
    ({{ by_code('wordings', 'names') }})
    UNION ALL
    SELECT wording_id, n.code, if(w.section_key = n.section_key, 4, 6)
    FROM wordings AS w JOIN names AS n USING (name_key)
    UNION ALL
    SELECT wording_id, n.code, if(u.section_key = n.section_key, 5, 7)
    FROM undirected AS u JOIN names AS n USING (name_key)
    WHERE directed
),
meant AS (
    SELECT
        wording_id, found.code, step,
        CASE
            WHEN priority_high = priority_low THEN priority_high
            ELSE CASE coalesce(direction, {{ direction_in('description') }}, {{ direction_in('name') }})
                WHEN 'high' THEN priority_high
                WHEN 'low' THEN priority_low
            END
        END AS priority
    FROM found JOIN wordings USING (wording_id) JOIN entries ON entries.code = found.code
    QUALIFY step = min(step) OVER (PARTITION BY wording_id)
),
settled AS (
    SELECT
        wording_id, CASE WHEN min(code) = max(code) THEN min(code) END AS classified_as,
        CASE WHEN min(step) <= 3 THEN 'code' WHEN min(step) <= 5 THEN 'section_and_name' ELSE 'name' END AS matched_by,
        count(DISTINCT coalesce(priority, 0)) > 1 AS disputed, min(priority) AS priority
    FROM meant
    GROUP BY wording_id
)
SELECT
    wording_id, code, section, description, direction, classified_as, matched_by,
    CASE WHEN NOT disputed THEN priority END AS level,
    CASE
        WHEN matched_by IS NULL THEN 'unknown_wording'
        WHEN disputed THEN if(matched_by = 'code', 'damaged_code', 'ambiguous_name')
        WHEN priority IS NULL THEN 'no_direction'
        WHEN priority > 1 THEN 'low_priority'
    END AS reason
FROM wordings LEFT JOIN settled USING (wording_id)
