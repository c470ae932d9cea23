-- Whether each norm that an object missed in a year or a window was missed by more than chance explains. A rate is
-- beyond chance if it raises an alarm in `rate_intervals`; a repair time, if its whole 90% interval lies above the norm.
-- ru: Можно ли объяснить случайностью каждое нарушение нормы за год или период наблюдения. Интенсивность превышена не
-- случайно при тревоге в `rate_intervals`, время устранения — если весь его 90-процентный интервал выше нормы.
-- ru row: год или период наблюдения, объект и нарушенная норма
-- part of: report_page, report_workbook
SELECT period, object, indicator, alarm AS beyond_chance FROM {{ ref('rate_intervals') }} WHERE exceeded
UNION ALL
SELECT period, object, indicator, low_h > norm
FROM {{ ref('repair_intervals') }}
JOIN (SELECT period, object, indicator, norm FROM {{ ref('verdicts') }} WHERE NOT met) USING (period, object, indicator)
