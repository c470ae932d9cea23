-- What broke, in each month, quarter, half-year and year. Failures are counted twice over: by device, and by cause.
-- Pre-failures and deviations that count are grouped by their entry in the classifier. An empty name means not stated.
-- In a year with over 200,000 of those two kinds, they are totalled for the whole year only: by month, object and
-- code, this table would be several times as long as `incidents`.
-- ru: Что выходило из строя за каждый месяц, квартал, полугодие и год. Отказы сгруппированы дважды: по устройству и по
-- причине. Предотказы и отступления сгруппированы по позициям классификатора. Пустое название означает «не указано».
-- ru row: период, объект и устройство, причина или код
-- part of: report_page, report_workbook
-- updated by: year
{% from '_macros/common.sql' import exact_sum %}
WITH observed_failures AS (
    SELECT year(started_at) AS year, month(started_at) AS month, object, device, cause, duration_h, loss_h
    FROM {{ sliced('failures', by='year of started_at') }}
),
observed_years AS {% call sliced() %}
    SELECT DISTINCT year, date_trunc('month', starts_at) AS first_month FROM {{ ref('source_years') }}, {{ ref('data_span') }}
{% endcall %},
other_incidents AS NOT MATERIALIZED (
    SELECT year(started_at) AS year, month(started_at) AS month, object, kind, code, duration_h
    FROM {{ sliced('incidents', by='year of started_at') }}
    WHERE kind <> 'failure' AND started_at >= (SELECT min(first_month) FROM observed_years)
),
crowded_years AS (SELECT year FROM other_incidents GROUP BY year HAVING count(*) > 200000),
events AS (
    SELECT year, month, object, 'device' AS grouping, 'failure' AS kind, device AS name, duration_h, loss_h
    FROM observed_failures
    UNION ALL
    SELECT year, month, object, 'cause', 'failure', cause, duration_h, loss_h FROM observed_failures
    UNION ALL
    SELECT year, month, object, 'code', kind, code, duration_h, 0 FROM other_incidents ANTI JOIN crowded_years USING (year)
),
by_period AS (
    SELECT
        year || coalesce('-' || lpad(month::VARCHAR, 2, '0'), '-Q' || quarter, '-H' || half, '') AS period,
        year, object, "grouping", kind, name, count(*) AS events,
        {{ exact_sum('duration_h') }} AS repair_h, {{ exact_sum('loss_h') }} AS loss_h
    FROM (SELECT *, (month + 2) // 3 AS quarter, (month + 5) // 6 AS half FROM events)
    GROUP BY year, object, "grouping", kind, name, ROLLUP (half, quarter, month)
    UNION ALL
    SELECT year::VARCHAR, year, object, 'code', kind, code, count(*), {{ exact_sum('duration_h') }}, 0
    FROM other_incidents SEMI JOIN crowded_years USING (year)
    GROUP BY year, object, kind, code
),
entries AS (  -- an entry of three parts continues the name of its parent
    SELECT 'prefailure' AS kind, e.code AS name, e.section, concat_ws(' ', parent.name, e.name) AS title
    FROM {{ ref('prefailure_classifier') }} AS e
    LEFT JOIN {{ ref('prefailure_classifier') }} AS parent ON parent.code = regexp_extract(e.code, '^(\d+\.\d+)\.\d+$', 1)
    UNION ALL
    SELECT 'deviation', code, NULL, name FROM {{ ref('deviation_classifier') }}
)
SELECT period, year, object, "grouping", kind, name, section, title, events, coalesce(repair_h, 0) AS repair_h, loss_h
FROM by_period LEFT JOIN entries USING (kind, name)
