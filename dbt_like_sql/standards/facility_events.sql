-- Failures, pre-failures and planned work side by side, with the reason why one does not count. Where several files
-- hold an event (the same id or, if either row has none, the same object, start and type), the last file supplies it.
-- Identical rows are one event, except pre-failures without an id: one inspection finds many alike.
-- ru: Отказы, предотказы и плановые работы пути и электроснабжения, с причиной, по которой событие не учтено. Событие
-- из нескольких файлов берётся из последнего. Одинаковые строки считаются одним событием, кроме предотказов без номера.
-- ru row: принятая строка отказа, предотказа или плановой работы
WITH recorded AS (
    SELECT *, 'facility_failures' AS source, 'failure' AS event FROM {{ ref('raw_facility_failures') }}
    UNION ALL BY NAME
    SELECT * RENAME (description AS work_type), 'facility_prefailures' AS source, 'prefailure' AS event
    FROM {{ ref('raw_facility_prefailures') }}
    UNION ALL BY NAME
    SELECT
        * EXCLUDE (kind), 'facility_maintenance' AS source, if(kind = 'repair', 'planned_repair', kind) AS event
    FROM {{ ref('raw_facility_maintenance') }}
),
placed AS (
    SELECT
        recorded.* EXCLUDE (work_type), work_type AS wording, lower(work_type) AS type_key, standard, commissioned, retired,
        -- The failure that ends an object's service falls on its day of retirement.
        least(started_at, retired - INTERVAL 1 SECOND) AS counted_at
    FROM recorded JOIN {{ ref('facilities') }} USING (object)
),
judged AS (
    SELECT
        *,
        CASE
            WHEN id IS NULL THEN max(file) OVER same_start
            ELSE greatest(max(file) OVER same_id, max(file) FILTER (id IS NULL) OVER same_start)
        END AS last_file,
        row_number() OVER identical > 1 AND (event <> 'prefailure' OR id IS NOT NULL) AS repeated,
        count(dangerous) OVER (PARTITION BY source, file) > 0 AS flagged,
        min(wording) OVER (PARTITION BY event, type_key) AS spelling
    FROM placed
    WINDOW
        same_start AS (PARTITION BY event, object, started_at, type_key),
        same_id AS (PARTITION BY source, standard, id),
        identical AS (
            PARTITION BY file, event, id, object, started_at, type_key, duration_h, waiting_h, labour_h, check_h
            ORDER BY dangerous DESC NULLS LAST, sheet, row
        )
)
SELECT
    source, file, sheet, row, object, event, if(event <> 'prefailure', spelling, NULL) AS work_type,
    started_at, counted_at, duration_h, waiting_h, labour_h, check_h,
    CASE WHEN flagged THEN coalesce(dangerous, false) END AS dangerous,
    CASE
        WHEN file < last_file THEN 'superseded'
        WHEN repeated THEN 'identical'
        WHEN started_at >= {{ var('as_of') }} THEN 'after_as_of'
        WHEN started_at < commissioned OR started_at >= retired + INTERVAL 1 DAY THEN 'out_of_service'
        WHEN counted_at < (SELECT not_before FROM {{ ref('facility_start') }}) THEN 'before_declared_start'
    END AS reason
FROM judged
