-- How many pre-failure and deviation rows do not count, and why. Wordings are told apart only where they could not
-- be classified.
-- ru: Сколько строк предотказов и отступлений не учтено и почему. Формулировки различаются, только если их не удалось
-- классифицировать.
-- ru row: файл, год, причина и неклассифицированная формулировка
-- updated by: year of started_at
SELECT source, file, reason, wording_id, sum(rows) AS rows, min(first_row) AS first_row, min(started_at) AS started_at
FROM {{ sliced('uncounted_months') }}
GROUP BY source, file, reason, wording_id, year(started_at)
