-- How many pre-failure and deviation rows of each object and month do not count, and why. Wordings are told apart only
-- where they could not be classified.
-- ru: Сколько строк предотказов и отступлений по каждому объекту за месяц не учтено и почему.
-- ru row: месяц, файл, объект, причина и неклассифицированная формулировка
-- part of: uncounted_incidents, uncounted_rows
-- updated by: month of started_at
-- published: no
SELECT
    source, file, object, reason,
    CASE WHEN reason IN ('unknown_wording', 'damaged_code', 'ambiguous_name', 'no_direction') THEN wording_id END
        AS wording_id,
    count(*) AS rows, min(row) AS first_row, min(started_at) AS started_at
FROM ({{ ref('judged_prefailures') }} UNION ALL {{ ref('judged_deviations') }})
GROUP BY 1, 2, 3, 4, 5, date_trunc('month', started_at)
HAVING count(reason) > 0  -- as a WHERE, it would have each row's reason worked out twice
