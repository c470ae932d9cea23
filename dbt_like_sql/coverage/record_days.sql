-- The days on which each source has any record, whether it counts or not. Failures are also told apart by the railway
-- and unit that hold their object now. Monitoring stands for the failures only if no log has any.
-- ru: Дни, за которые у каждого источника есть хотя бы одна запись, учтённая или нет. Отказы разделены также по дорогам
-- и дистанциям, за которыми их объекты числятся сейчас. Отказы из мониторинга берутся, только если их нет в журналах.
-- ru row: вид записей, источник, дистанция и день
-- part of: data_gaps
{% from '_macros/events.sql' import is_source_of with context %}
WITH failures AS (SELECT DISTINCT source, automatic, object, started_at::DATE AS day FROM {{ ref('failure_rows') }}),
days AS (
    SELECT DISTINCT 'failures' AS kind, source, railway, unit, day
    FROM failures LEFT JOIN (SELECT object, railway, unit FROM {{ ref('objects') }}) USING (object)
    WHERE automatic = (SELECT min(automatic) FROM failures)
    {%- for kind, kept_by in [('delays', 'delays'), ('prefailures', 'monitoring'), ('deviations', 'deviations')] %}
    UNION ALL
    SELECT DISTINCT '{{ kind }}', source, NULL, NULL, day::DATE FROM {{ ref('export_days') }}
    WHERE {{ is_source_of(kept_by) }} AND records > failure_records
    {%- endfor %}
)
SELECT * REPLACE (day::TIMESTAMP AS day) FROM days WHERE day < {{ var('as_of') }}
