-- The criticality of each wording of a deviation (§2.5): by code, else by name, provided that all the entries found
-- agree.
-- ru: Критичность каждой формулировки отступления (§2.5). Она ищется по коду, затем по названию; все найденные позиции
-- классификатора должны давать одну критичность.
-- ru row: формулировка отступления
{% from '_macros/classified.sql' import name_key, by_code %}
WITH wordings AS (
    SELECT *, {{ name_key('description') }} AS name_key
    FROM (SELECT DISTINCT wording_id, code, description FROM {{ ref('monthly_wordings') }} WHERE kind = 'deviation')
),
names AS (SELECT code, {{ name_key('name') }} AS name_key, criticality FROM {{ ref('deviation_classifier') }}),
found AS (
    ({{ by_code('wordings', 'names') }})
    UNION ALL
    SELECT wording_id, names.code, 4 FROM wordings JOIN names USING (name_key)
),
meant AS (FROM found JOIN names USING (code) QUALIFY step = min(step) OVER (PARTITION BY wording_id)),
settled AS (
    SELECT
        wording_id, CASE WHEN min(code) = max(code) THEN min(code) END AS classified_as,
        if(min(step) <= 3, 'code', 'name') AS matched_by,
        min(criticality) < max(criticality) AS disputed, min(criticality) AS criticality
    FROM meant
    GROUP BY wording_id
)
SELECT
    wording_id, code, description, classified_as, matched_by,
    CASE WHEN NOT disputed THEN criticality END AS level,
    CASE
        WHEN matched_by IS NULL THEN 'unknown_wording'
        WHEN disputed THEN if(matched_by = 'code', 'damaged_code', 'ambiguous_name')
        WHEN criticality > 1 THEN 'low_priority'
    END AS reason,
    coalesce(classified_as, code, name_key, description) AS identity
FROM wordings LEFT JOIN settled USING (wording_id)
