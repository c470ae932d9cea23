-- What could not be classified and so does not count, grouped by wording. Mend the export or the classifier.
WITH wordings AS (
    SELECT *, true AS prefailure FROM {{ ref('prefailure_wordings') }}
    UNION ALL BY NAME
    SELECT *, false AS prefailure FROM {{ ref('deviation_wordings') }}
)
SELECT
    u.source, w.code, w.section, w.description, w.direction, u.reason, sum(u.rows) AS rows,
    min(u.file) AS first_file, arg_min(u.first_row, (u.file, u.first_row)) AS first_row
FROM {{ ref('uncounted_rows') }} AS u
JOIN wordings AS w ON w.wording_id = u.wording_id AND w.prefailure = (u.source = 'stdm')
GROUP BY ALL
