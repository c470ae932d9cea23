-- Where the rows of each track and power input went: counted, merged, superseded, filtered or rejected.
-- ru: Судьба строк каждого файла пути и электроснабжения: учтены, объединены, заменены, отфильтрованы или отклонены.
-- ru row: файл, судьба строк и причина
{% from '_macros/events.sql' import fate %}
WITH accepted AS (
    SELECT 'facilities' AS source, file, CASE WHEN kept.row IS NULL THEN 'superseded' END AS reason
    FROM {{ ref('raw_facilities') }} LEFT JOIN {{ ref('facilities') }} AS kept USING (file, sheet, row)
    UNION ALL
    SELECT 'facility_work', file, reason FROM {{ ref('facility_work') }}
    UNION ALL
    SELECT source, file, reason FROM {{ ref('facility_events') }}
    UNION ALL
    SELECT 'facility_norms', file, CASE WHEN kept.row IS NULL THEN 'superseded' END
    FROM {{ ref('raw_facility_norms') }} LEFT JOIN {{ ref('facility_norms') }} AS kept USING (file, sheet, row)
)
SELECT source, file, {{ fate('reason') }} AS fate, reason, count(*) AS rows FROM accepted GROUP BY ALL
UNION ALL
SELECT source, file, 'rejected', NULL, count(*)
FROM {{ ref('rejected_rows') }}
WHERE starts_with(source, 'facilit')
GROUP BY ALL
UNION ALL
SELECT source, file, 'filtered', 'row_filter', rows_filtered
FROM {{ ref('input_files') }}
WHERE starts_with(source, 'facilit') AND rows_filtered > 0
