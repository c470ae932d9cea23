-- Where the rows of each signalling input went: counted, merged, superseded, filtered or rejected.
-- ru: Судьба строк каждого входного файла ЖАТ: учтены, объединены, заменены, отфильтрованы или отклонены.
-- ru row: файл, судьба строк и причина
{% from '_macros/events.sql' import fate %}
WITH files AS (  -- those of track and power supply are in facility_row_fates
    FROM {{ ref('input_files') }}
    WHERE source IN (SELECT source FROM {{ ref('declared_starts') }}) OR source IN ('objects', 'summary')
),
one_by_one AS (
    SELECT source, file, reason FROM {{ ref('failure_fates') }}
    UNION ALL
    SELECT source, file, reason FROM {{ ref('delays') }}
    UNION ALL
    SELECT source, file, NULL FROM {{ ref('incidents') }} WHERE kind <> 'failure'
    UNION ALL
    SELECT 'objects', file, CASE WHEN kept.row IS NULL THEN 'superseded' END
    FROM {{ ref('raw_objects') }}
    LEFT JOIN (FROM {{ ref('register_rows') }} WHERE source = 'objects') AS kept USING (file, sheet, row)
    UNION ALL
    SELECT 'summary', file, CASE
        WHEN kept.row IS NULL THEN 'superseded'
        WHEN kept.last_year >= year({{ var('as_of') }}) THEN 'after_as_of'
    END
    FROM {{ ref('raw_summary') }} LEFT JOIN {{ ref('summary_totals') }} AS kept USING (file, sheet, row)
),
counts AS (
    SELECT source, file, reason, count(*) AS rows FROM one_by_one GROUP BY ALL
    UNION ALL
    SELECT source, file, reason, sum(rows) FROM {{ ref('uncounted_rows') }} GROUP BY ALL
    UNION ALL
    SELECT source, file, 'row_filter', rows_filtered FROM files WHERE rows_filtered > 0
)
SELECT source, file, {{ fate('reason') }} AS fate, reason, sum(rows) AS rows FROM counts GROUP BY ALL
UNION ALL
SELECT source, file, 'rejected', NULL, count(*)
FROM {{ ref('rejected_rows') }} SEMI JOIN files USING (source, file)
GROUP BY ALL
