-- What each source holds of each year before the as-of date.
-- ru: Какие записи есть у каждого источника за каждый год до даты расчёта.
-- ru row: источник и год, за который есть записи
{% set is_failure = {'failures': 'true', 'monitoring': "kind = 'failure'"} %}
{% for source in sources() %}
SELECT
    '{{ source.name }}' AS source, year(started_at) AS year, count(*) AS records,
    count(*) FILTER ({{ is_failure.get(source.kind, 'false') }}) AS failure_records,
    min(started_at) AS first_at, max(started_at) AS last_at
FROM {{ ref(source.table) }}
WHERE started_at < {{ var('as_of') }}
GROUP BY year
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
