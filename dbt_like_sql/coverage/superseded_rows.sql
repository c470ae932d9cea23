-- Rows that a later export corrects or repeats. Where several files of one source hold the same event, the file
-- that sorts last by name supplies it. Two rows are the same event when they have the same id or, if either has
-- none, the same object and start, and code or train. A code is the classifier's, however the export gave it.
-- A pre-failure or deviation that one file lists twice under one id, open and closed, is taken with its latest end.
-- ru: Строки, которые исправляет или повторяет более поздняя выгрузка. Событие берётся из файла, имя которого последнее
-- по алфавиту. Две строки — одно событие, если у них один номер, а без номера — одни объект, начало и код или поезд.
-- ru row: строка, заменённая более поздним файлом
WITH failure_rows AS NOT MATERIALIZED {{ ref('failure_rows') }},
delay_rows AS NOT MATERIALIZED {{ ref('delay_rows') }},
prefailure_rows AS NOT MATERIALIZED {{ ref('prefailure_rows') }},
deviation_rows AS NOT MATERIALIZED {{ ref('deviation_rows') }},
events AS NOT MATERIALIZED (  -- all the delays of one failure may carry its id, so there the train is part of the id
    SELECT source, file, sheet, row, id, started_at, '' AS id_detail FROM failure_rows
    UNION ALL
    SELECT source, file, sheet, row, id, started_at, train FROM delay_rows
    UNION ALL
    SELECT source, file, sheet, row, id, started_at, '' FROM prefailure_rows
    UNION ALL
    SELECT source, file, sheet, row, id, started_at, '' FROM deviation_rows
),
repeated_ids AS (SELECT hash(source, id) AS mark FROM events WHERE id IS NOT NULL GROUP BY mark HAVING count(*) > 1),
by_id AS (
    SELECT source, file, sheet, row, started_at, max(file) OVER (PARTITION BY source, id, id_detail) AS last_file
    FROM events
    WHERE id IS NOT NULL AND hash(source, id) IN (FROM repeated_ids)
),
earlier_states AS (
    {%- for rows in ('prefailure_rows', 'deviation_rows') %}
    SELECT source, file, sheet, row, started_at, file AS last_file
    FROM {{ rows }}
    WHERE id IS NOT NULL AND hash(source, id) IN (FROM repeated_ids)
    QUALIFY coalesce(duration_h, -1) < max(duration_h) OVER (PARTITION BY source, file, id, object, started_at, code, description)
    {{ 'UNION ALL' if not loop.last }}
    {%- endfor %}
)
SELECT source, file, sheet, row, started_at, max(last_file) AS superseded_by
FROM (FROM by_id WHERE file < last_file UNION ALL FROM earlier_states UNION ALL FROM {{ ref('repeated_rows') }})
GROUP BY source, file, sheet, row, started_at
