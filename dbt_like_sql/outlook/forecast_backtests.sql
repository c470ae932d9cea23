-- The error of each forecast of failures 1–2 once its year is complete, beside those of "same as last year" and of the
-- object's own mean over up to three years. All methods are tried on the same objects.
-- ru: Ошибка каждого прогноза отказов 1 и 2 категории по окончании его года, рядом с ошибками правил «как в прошлом
-- году» и «среднее объекта за три года». Все способы проверены на одних объектах.
-- ru row: полный год, на который был прогноз, и способ прогноза
-- updated by: year
{% from '_macros/common.sql' import exact_sum %}
{% from '_macros/outlook.sql' import whole_years with context %}
WITH compared AS (
    SELECT f.*, a.failures12 AS actual, before.failures12 AS last_year, f.synthetic OR a.synthetic AS generated
    FROM {{ sliced('forecasts') }} AS f
    JOIN {{ whole_years() }} AS a USING (year, object)
    LEFT JOIN {{ whole_years(later=1) }} AS before USING (year, object)
    WHERE own_mean IS NOT NULL
    QUALIFY last_year IS NOT NULL OR count(last_year) OVER (PARTITION BY f.year) = 0
),
guesses AS (
    SELECT
        year, actual, generated, actual BETWEEN low AND high AS covered,
        unnest(['forecast', 'last_year', 'three_year_mean']) AS method,
        unnest([expected_failures12, last_year, own_mean]) AS guess
    FROM compared
)
SELECT
    year, method, count(*) AS objects, {{ exact_sum('guess') }} AS predicted, sum(actual) AS recorded,
    {{ exact_sum('abs(guess - actual)') }} / objects AS mean_absolute_error,
    sqrt({{ exact_sum('(guess - actual) ^ 2') }} / objects) AS rms_error,
    if(method = 'forecast', count(*) FILTER (covered) / objects, NULL) AS covered_share,
    bool_or(generated) AS synthetic
FROM guesses
WHERE guess IS NOT NULL
GROUP BY year, method
