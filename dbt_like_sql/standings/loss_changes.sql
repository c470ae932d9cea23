-- Each object's failures 1–2 and train-hours in a period and in the same days of the year before, under the unit that
-- held it. The change in train-hours is split into more or fewer failures, and costlier or cheaper ones. An object that
-- failed in neither year has no row.
-- ru: Отказы 1–2 категории и потери поездо-часов каждого объекта за период и за те же дни прошлого года, по дистанции, за
-- которой он числился. Изменение потерь разложено на вклад числа отказов и вклад их тяжести.
-- ru row: период, объект и дистанция, за которой он числился
-- updated by: period
{% from '_macros/changes.sql' import both_years, by_count %}
SELECT *, {{ by_count() }} AS by_count_h, loss_h - loss_h_before - by_count_h AS by_severity_h
FROM (
    SELECT period, object, railway, unit, min(nullif(part, 'stayed')) AS came_or_left, {{ both_years() }}
    FROM {{ ref('compared_failures') }}
    WHERE scope = 'unit'
    GROUP BY period, object, railway, unit
)
