-- What each file holds of each day, whether it counts or not.
-- ru: Сколько строк за каждый день есть в каждом файле, учтённых и неучтённых.
-- ru row: источник, файл и день, за который в нём есть строки
-- part of: delay_links, deviation_copies, failure_records, incidents, record_days, repeated_rows, source_years,
-- signalling_danger_totals, uncounted_incidents, uncounted_months
-- updated by: month of day
-- published: no
{% set is_failure = {'failures': 'true', 'monitoring': "kind = 'failure'"} %}
{% for source in sources() %}
SELECT
    '{{ source.name }}' AS source, file, date_trunc('day', started_at) AS day, count(*) AS records,
    count(*) FILTER ({{ is_failure.get(source.kind, 'false') }}) AS failure_records,
    min(started_at) AS first_at, max(started_at) AS last_at
FROM {{ sliced(source.table, by='started_at') }}
GROUP BY file, day
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
