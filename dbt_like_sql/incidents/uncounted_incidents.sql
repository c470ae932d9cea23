-- The pre-failure and deviation rows that do not count, and why. In a year with over 200,000 rows of their kind, those
-- of one source, object and reason are folded into one row, and `rows` says how many it stands for.
-- ru: Неучтённые строки предотказов и отступлений и причины этого. Если за год строк одного вида больше 200 000, строки
-- с одними источником, объектом и причиной свёрнуты в одну, а их число стоит в `rows`.
-- ru row: неучтённая строка либо свёртка таких строк
WITH years AS (
    FROM {% call per('year(started_at)') %}
        SELECT
            if(declared.kind = 'monitoring', 'prefailure', 'deviation') AS kind, year,
            make_date(year, 1, 1) AS started_at, sum(records) > 200000 AS folded
        FROM {{ ref('source_years') }} JOIN {{ ref('declared_starts') }} AS declared USING (source)
        WHERE declared.kind IN ('monitoring', 'deviations')
        GROUP BY ALL
    {% endcall %}
)
{% for kind, rows in [('prefailure', 'judged_prefailures'), ('deviation', 'judged_deviations')] %}
SELECT source, file, sheet, row, object, started_at, '{{ kind }}' AS kind, code, reason, 1 AS rows
FROM {{ ref(rows) }}
WHERE reason IS NOT NULL AND year(started_at) IN (SELECT year FROM years WHERE kind = '{{ kind }}' AND NOT folded)
UNION ALL
SELECT source, NULL, NULL, NULL, object, min(started_at), '{{ kind }}', NULL, reason, count(*)
FROM {{ ref(rows) }}
WHERE year(started_at) IN (SELECT year FROM years WHERE kind = '{{ kind }}' AND folded)
GROUP BY source, object, year(started_at), reason
HAVING count(reason) > 0  -- as a WHERE, it would have each row's reason worked out twice
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
