-- How many pre-failure and deviation rows do not count, and why. Wordings are told apart only where they could not
-- be classified.
-- ru: Сколько строк предотказов и отступлений не учтено и почему. Формулировки различаются, только если их не удалось
-- классифицировать.
-- ru row: файл, год, причина и неклассифицированная формулировка
SELECT
    source, file, reason,
    CASE WHEN reason IN ('unknown_wording', 'damaged_code', 'ambiguous_name', 'no_direction') THEN wording_id END
        AS wording_id,
    count(*) AS rows, min(row) AS first_row, min(started_at) AS started_at
FROM ({{ ref('judged_prefailures') }} UNION ALL {{ ref('judged_deviations') }})
WHERE reason IS NOT NULL
GROUP BY 1, 2, 3, 4, year(started_at)
