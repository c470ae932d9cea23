-- The band (§4.4.2) of each verdict, and of each year so far, that has used over 40% of its norm: 1 up to 80%, 2 up to
-- 100%, 3 up to 110% and 4 above. Any other that is judged lies in band 0. A value on an edge falls in the lower band.
-- ru: Диапазон (§4.4.2) каждой оценки и каждого итога с начала года, где использовано свыше 40 % нормы: 1 — до 80 %,
-- 2 — до 100 %, 3 — до 110 %, 4 — выше. Остальные оценки лежат в диапазоне 0. Значение на границе относится к нижнему.
-- ru row: период, объект и показатель, где использовано свыше 40 % нормы
-- part of: report_page, report_workbook
-- updated by: period
{% from '_macros/common.sql' import exceeds, used_percent %}
{% for table in ['verdicts', 'progress'] %}
SELECT
    period, object, indicator::VARCHAR AS indicator, {{ table == 'progress' }} AS so_far,
    if(met, 1 + {{ exceeds('used', 80) }}::INT, 3 + coalesce({{ exceeds('used', 110) }}, true)::INT) AS band
FROM (
    SELECT period, object, indicator, met, {{ used_percent() }} AS used FROM {{ sliced(table) }}
    WHERE NOT met OR met AND {{ exceeds('used', 40) }}
)
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
