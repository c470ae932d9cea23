-- What could not be given one entry of the classifier, grouped by wording. Mend the export or the classifier.
-- These rows do not count, except those with the reason ambiguous_code: every reading of their code counts.
-- ru: Формулировки, которым не нашлось единственной позиции в классификаторе. Исправьте выгрузку или классификатор.
-- Такие строки не учитываются, кроме строк с причиной ambiguous_code, у которых учитывается любое прочтение кода.
-- ru row: источник и неклассифицированная формулировка
WITH wordings AS (
    SELECT *, 'monitoring' AS kind FROM {{ ref('prefailure_wordings') }}
    UNION ALL BY NAME
    SELECT *, 'deviations' AS kind FROM {{ ref('deviation_wordings') }}
),
damaged AS (  -- such as 1.1|1.10
    SELECT source, file, sheet, row, code, section, description, direction
    FROM {{ ref('prefailure_rows') }}
    WHERE contains(code, '|')
    UNION ALL
    SELECT source, file, sheet, row, code, NULL, description, NULL
    FROM {{ ref('deviation_rows') }}
    WHERE contains(code, '|')
)
SELECT
    u.source, w.code, w.section, w.description, w.direction, u.reason, sum(u.rows) AS rows,
    min(u.file) AS first_file, arg_min(u.first_row, (u.file, u.first_row)) AS first_row
FROM {{ ref('uncounted_rows') }} AS u
JOIN {{ ref('declared_starts') }} USING (source)
JOIN wordings AS w USING (kind, wording_id)
GROUP BY ALL
UNION ALL
SELECT source, code, section, description, direction, 'ambiguous_code', count(*), min(file), arg_min(row, (file, row))
FROM damaged SEMI JOIN (FROM {{ ref('incidents') }} WHERE code IS NULL) USING (source, file, sheet, row)
GROUP BY ALL
