-- The pre-failure and deviation rows that do not count, and why. In a year with over 200,000 rows of their kind, those
-- of one source, object and reason are folded into one row, and `rows` says how many it stands for.
-- ru: Неучтённые строки предотказов и отступлений и причины этого. Если за год строк одного вида больше 200 000, строки
-- с одними источником, объектом и причиной свёрнуты в одну, а их число стоит в `rows`.
-- ru row: неучтённая строка либо свёртка таких строк
-- updated by: year of started_at
{% from '_macros/events.sql' import is_source_of with context %}
WITH years AS (
    FROM {% call sliced(by='year_start') %}
        SELECT kind, year, make_date(year, 1, 1) AS year_start, sum(records) > 200000 AS folded
        FROM {{ ref('source_years') }} JOIN {{ ref('declared_starts') }} USING (source)
        GROUP BY ALL
    {% endcall %}
)
{% for kind, kept_by in [('prefailure', 'monitoring'), ('deviation', 'deviations')] %}
SELECT source, file, sheet, row, object, started_at, '{{ kind }}' AS kind, code, reason, 1 AS rows
FROM {{ ref('judged_' ~ kind ~ 's') }}
WHERE reason IS NOT NULL AND year(started_at) IN (SELECT year FROM years WHERE kind = '{{ kept_by }}' AND NOT folded)
UNION ALL
SELECT source, NULL, NULL, NULL, object, min(started_at), '{{ kind }}', NULL, reason, sum(rows)
FROM {{ sliced('uncounted_months') }}
WHERE {{ is_source_of(kept_by) }}
    AND year(started_at) IN (SELECT year FROM years WHERE kind = '{{ kept_by }}' AND folded)
GROUP BY source, object, year(started_at), reason
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
