-- Each object's failures 1–2 and incidents in the twelve months of a year. A month is empty unless the object was
-- observed throughout it: in service, within the data, and with no gap in the records that it counts.
-- ru: Число отказов 1 и 2 категории и инцидентов объекта за каждый месяц года. Месяц пуст, если объект наблюдался не
-- весь месяц: не был в эксплуатации, месяц выходит за пределы данных или в записях есть пропуск.
-- ru row: год, за который есть данные, и объект
-- part of: forecast_rates, forecasts, hopeless_norms, rate_intervals, trends, year_end_chances
-- updated by: year
-- published: no
{% from '_macros/gaps.sql' import any_gap with context %}
{% set counts = {
    'failures12': ('failures12', ['failures']),
    'incidents': ('failures + prefailures + deviations', ['failures', 'prefailures', 'deviations']),
} %}
{% macro month_number(day) %}(12 * (year({{ day }}) - year) + month({{ day }})){% endmacro %}
WITH covered AS {% call sliced() %}  -- the numbers of the months that have the records for each count
    SELECT
        year,
        {%- for events, (_, records) in counts.items() %}
        list(number ORDER BY number) FILTER (within AND NOT {{ any_gap(records, 'month', 'month_end') }}) AS of_{{ events }},
        {%- endfor %}
    FROM (
        SELECT
            year, number, make_date(year, number, 1) AS month, month + INTERVAL 1 MONTH AS month_end,
            starts_at <= month AND month_end <= ends_at AS within
        FROM (SELECT *, unnest(generate_series(year(starts_at), year(ends_at))) AS year FROM {{ ref('data_span') }}),
            generate_series(1, 12) AS numbers(number)
    )
    GROUP BY year
{% endcall %},
totals AS {% call sliced() %}
    SELECT
        year(month) AS year, month(month) AS number, object,
        {%- for events, (count, _) in counts.items() %} {{ count }} AS {{ events }},{% endfor %}
    FROM {{ ref('monthly_totals') }}
{% endcall %}
SELECT
    year, object,
    {%- for events in counts %}{% for number in range(1, 13) %}
    CASE WHEN {{ number }} IN of_{{ events }} AND {{ number }} BETWEEN first_whole AND last_whole
        THEN coalesce(by_{{ events }}.in_{{ number }}, 0) END AS {{ events }}_{{ number }},
    {%- endfor %}{% endfor %}
FROM (
    SELECT
        covered.*, object,
        coalesce({{ month_number('commissioned - INTERVAL 1 DAY') }} + 1, 1) AS first_whole,
        coalesce({{ month_number('decommissioned') }} - 1, 12) AS last_whole
    FROM covered, {{ ref('objects') }}
)
{%- for events in counts %}
LEFT JOIN (
    SELECT
        year, object,
        {%- for number in range(1, 13) %}
        max({{ events }}) FILTER (number = {{ number }}) AS in_{{ number }},
        {%- endfor %}
    FROM totals WHERE {{ events }} > 0 GROUP BY year, object
) AS by_{{ events }} USING (year, object)
{%- endfor %}
