-- How many pre-failure and deviation rows do not count, and why. Wordings are told apart only where they could not
-- be classified.
{% from '_macros/classified.sql' import prefailure_rows, deviation_rows with context %}
SELECT
    source, file, reason,
    CASE WHEN reason IN ('unknown_wording', 'damaged_code', 'ambiguous_name', 'no_direction') THEN wording_id END
        AS wording_id,
    count(*) AS rows, min(row) AS first_row, min(started_at) AS started_at
FROM (({{ prefailure_rows() }}) UNION ALL ({{ deviation_rows() }}))
WHERE reason IS NOT NULL
GROUP BY 1, 2, 3, 4, year(started_at)
