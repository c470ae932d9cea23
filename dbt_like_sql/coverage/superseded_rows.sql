-- Rows that a later export corrects or repeats. Where several files of one source hold the same event, the file
-- that sorts last by name supplies it. Two rows are the same event when they have the same id or, if either has
-- none, the same object and start, and code or train. A code is the classifier's, however the export gave it.
{% from '_macros/classified.sql' import wording_id with context %}
{% set deviation = ('deviation_wordings', 'code, description') %}
{% set worded = {
    'stdm': ('prefailure_wordings', 'code, section, description, direction'), 'ek_asui': deviation, 'as_kmo': deviation
} %}
{% for source, detail, id_detail in [
    ('kasant', "''", "''"), ('asu_sh2', "''", "''"),
    ('kasant_delays', 'train', 'train'), ('asu_sh2_delays', 'train', 'train'), ('kasat', 'train', 'train'),
    ('stdm', "coalesce(if(kind = 'prefailure', meant, NULL), code, description, '')", "''"),
    ('ek_asui', 'coalesce(meant, code, description)', "''"), ('as_kmo', 'coalesce(meant, code, description)', "''"),
] %}
(
    WITH shared_days AS (  -- most days lie in one file, and their rows need no comparing
        SELECT day
        FROM (SELECT DISTINCT epoch_us(started_at) // 86400000000 AS day, file FROM {{ ref('raw_' ~ source) }})
        GROUP BY day
        HAVING count(*) > 1
    ),
    candidates AS NOT MATERIALIZED (
        SELECT file, sheet, row, id, object, started_at, {{ detail }} AS detail
        FROM {{ ref('raw_' ~ source) }}
        {%- if source in worded %}
        LEFT JOIN (SELECT wording_id, classified_as AS meant FROM {{ ref(worded[source][0]) }})
            ON wording_id = {{ wording_id(worded[source][1]) }}
        {%- endif %}
        WHERE epoch_us(started_at) // 86400000000 IN (FROM shared_days)
    ),
    repeated AS (  -- a hash narrows the search cheaply; the exact comparison follows
        SELECT hash(object, started_at, detail) AS mark FROM candidates GROUP BY mark HAVING count(*) > 1
    ),
    by_event AS (
        SELECT
            file, sheet, row,
            CASE WHEN id IS NULL THEN max(file) OVER same ELSE max(file) FILTER (id IS NULL) OVER same END AS last_file
        FROM candidates
        WHERE hash(object, started_at, detail) IN (FROM repeated)
        WINDOW same AS (PARTITION BY object, started_at, detail)
    ),
    repeated_ids AS (
        SELECT hash(id) AS mark FROM {{ ref('raw_' ~ source) }} WHERE id IS NOT NULL GROUP BY mark HAVING count(*) > 1
    ),
    by_id AS (
        SELECT file, sheet, row, max(file) OVER (PARTITION BY id, {{ id_detail }}) AS last_file
        FROM {{ ref('raw_' ~ source) }}
        WHERE id IS NOT NULL AND hash(id) IN (FROM repeated_ids)
    )
    SELECT '{{ source }}' AS source, file, sheet, row, max(last_file) AS superseded_by
    FROM (FROM by_event UNION ALL FROM by_id)
    WHERE file < last_file
    GROUP BY file, sheet, row
)
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
