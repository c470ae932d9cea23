-- Each scope's failures 1–2 in each month, and those to expect from the same calendar month of up to five earlier years.
-- The past is that of the objects that it holds now, whoever held them then, and is not drawn toward any peers. Where
-- an object has no such month, a summary table stands in. A month with a missing export is neither past nor compared.
-- ru: Отказы 1–2 категории каждого подразделения за месяц и их ожидаемое число по тому же месяцу прошлых лет (до пяти).
-- Берётся прошлое тех объектов, которые числятся за ним сейчас. Месяц с пропуском в выгрузке не сравнивается.
-- ru row: месяц и уровень управления
-- part of: standings
-- updated by: month_of_year
{% from '_macros/common.sql' import exact_sum, hours_between %}
{% from '_macros/scopes.sql' import in_each_scope %}
{% set past_years = 5 %}
{% macro months() -%}
(
        SELECT
            period, date_trunc('month', starts_at) AS month, month(starts_at) AS month_of_year, ends_at, no_failure_records,
            {{ hours_between('month', 'month + INTERVAL 1 MONTH') }} AS month_h
        FROM {{ ref('periods') }} JOIN {{ ref('period_gaps') }} USING (period)
        WHERE kind = 'month'
    )
{%- endmacro %}
WITH holders AS {% call sliced() %}
    SELECT m.*, railway, unit, no_failure_records OR EXISTS (
        FROM {{ ref('data_gaps') }} AS gap
        WHERE gap.kind = 'failures' AND gap.scope IN ('railway', 'unit')
            AND gap.starts_at < m.ends_at AND gap.ends_at > m.month AND gap.railway IS NOT DISTINCT FROM t.railway
            AND (gap.scope = 'railway' OR gap.unit IS NOT DISTINCT FROM t.unit)
    ) AS missing
    FROM {{ months() }} AS m, (SELECT DISTINCT railway, unit FROM {{ ref('tenures') }}) AS t
{% endcall %},
object_months AS (
    SELECT
        h.month, a.object, t.railway, t.unit, t.section, failures12, missing, a.hours / h.month_h AS served,
        sum(failures12) FILTER (NOT missing) OVER earlier AS past_failures12,
        sum(a.hours::DECIMAL(18, 6)) FILTER (NOT missing) OVER earlier
            / avg(h.month_h::INTEGER) FILTER (NOT missing) OVER earlier AS past_months
    FROM {% call sliced() %}
        SELECT month_of_year, month, object, failures12, hours FROM {{ ref('actuals') }} JOIN {{ months() }} USING (period)
    {% endcall %} AS a
    JOIN {{ ref('tenures') }} AS t
        ON t.object = a.object AND coalesce(since <= a.month, true) AND coalesce(a.month < until, true)
    JOIN holders AS h
        ON h.month = a.month AND h.railway IS NOT DISTINCT FROM t.railway AND h.unit IS NOT DISTINCT FROM t.unit
    WINDOW earlier AS (
        PARTITION BY a.object, month(h.month) ORDER BY year(h.month)
        RANGE BETWEEN {{ past_years }} PRECEDING AND 1 PRECEDING
    )
),
summaries AS {% call sliced() %}
    SELECT
        month_of_year, month, object, sum(failures12) / 12 AS summary_failures12, {{ exact_sum('a.hours') }} / 8766 AS summary_months
    FROM {{ ref('actuals') }} AS a
    JOIN {{ ref('periods') }} AS p USING (period)
    JOIN {{ months() }} ON year(month) - year(p.ends_at) BETWEEN 0 AND {{ past_years - 1 }}
    WHERE origin = 'summary'
    GROUP BY month_of_year, month, object
{% endcall %},
weighted AS (
    SELECT
        o.*, coalesce(past_months, 0) < 0.5 AS from_summary,
        if(from_summary, summary_failures12, past_failures12) AS past,
        CASE WHEN NOT missing THEN served / if(from_summary, summary_months, past_months) END AS weight
    FROM object_months AS o LEFT JOIN summaries USING (object, month)
),
by_holder AS (
    SELECT
        month, railway, unit, section, bool_or(missing) AS missing, sum(failures12) AS failures12,
        sum(failures12) FILTER (weight IS NULL) AS not_compared, {{ exact_sum('served') }} AS served,
        {{ exact_sum('if(weight IS NULL, 0, served)') }} AS compared,
        {{ exact_sum('if(from_summary AND weight IS NOT NULL, served, 0)') }} AS from_summary,
        {{ exact_sum('past * weight') }} AS expected, {{ exact_sum('past * weight * weight') }} AS variance,
        {{ exact_sum('served * weight') }} AS weights
    FROM weighted
    GROUP BY month, railway, unit, section
)
SELECT
    strftime(month, '%Y-%m') AS period, month(month) AS month_of_year, scope, railway, unit, section,
    bool_or(missing) AS missing,
    sum(failures12) AS failures12, coalesce(sum(not_compared), 0) AS not_compared,
    {%- for name in ['served', 'compared', 'from_summary', 'expected', 'variance', 'weights'] %}
    coalesce({{ exact_sum(name) }}, 0) AS {{ name }},
    {%- endfor %}
FROM ({{ in_each_scope('by_holder') }})
GROUP BY month, scope, railway, unit, section
