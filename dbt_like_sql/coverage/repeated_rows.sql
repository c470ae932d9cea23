-- Rows that a later file of their source repeats without an id: the same object and start, and code or train. A code
-- is the classifier's, however the export gave it.
-- ru: Строки, которые более поздний файл того же источника повторяет без номера: совпадают объект, начало и код или поезд.
-- ru row: строка, повторённая в более позднем файле
-- part of: superseded_rows
-- updated by: month of started_at
-- published: no
{% from '_macros/classified.sql' import prefailure_wording_id, deviation_wording_id, wordings_of with context %}
WITH shared_days AS (  -- most days lie in one file, and their rows need no comparing
    SELECT source, day FROM {{ sliced('export_days', by='day') }} GROUP BY source, day HAVING count(*) > 1
),
{% macro on_shared_days(rows) -%}
(
        FROM {{ sliced(rows) }} AS r
        SEMI JOIN shared_days AS s ON s.source = r.source AND s.day = date_trunc('day', r.started_at)
    )
{%- endmacro %}
candidates AS NOT MATERIALIZED (
    SELECT source, file, sheet, row, id, object, started_at, coalesce(signal, '') AS detail
    FROM {{ on_shared_days('failure_rows') }}
    UNION ALL
    SELECT source, file, sheet, row, id, object, started_at, train FROM {{ on_shared_days('delay_rows') }}
    {%- for kind, wording in [('prefailure', prefailure_wording_id()), ('deviation', deviation_wording_id())] %}
    UNION ALL
    SELECT source, file, sheet, row, id, object, started_at, coalesce(classified_as, code, description)
    FROM {{ on_shared_days(kind ~ '_rows') }}
    JOIN (SELECT wording_id, classified_as FROM {{ wordings_of(kind) }}) ON wording_id = {{ wording }}
    {%- endfor %}
),
repeated AS (  -- a hash narrows the search cheaply; the exact comparison follows
    SELECT hash(source, object, started_at, detail) AS mark FROM candidates GROUP BY mark HAVING count(*) > 1
)
SELECT
    source, file, sheet, row, started_at,
    CASE WHEN id IS NULL THEN max(file) OVER same ELSE max(file) FILTER (id IS NULL) OVER same END AS superseded_by
FROM candidates
WHERE hash(source, object, started_at, detail) IN (FROM repeated)
WINDOW same AS (PARTITION BY source, object, started_at, detail)
QUALIFY file < superseded_by
