-- Which failure each record belongs to (2.1). The sources join in order of rank: АСУ-Ш-2 onto КАСАНТ, then СТДМ onto
-- that result. A record joins the failure that it overlaps most, then the earliest, and never fuses two. A failure
-- takes the number of its highest-ranked record.
-- ru: К какому отказу относится каждая запись (2.1). Источники присоединяются по рангу: АСУ-Ш-2 к КАСАНТ, затем СТДМ.
-- Запись присоединяется к отказу, с которым перекрывается больше всего, и никогда не сливает два отказа в один.
-- ru row: запись, участвующая в объединении
-- updated by: object
{% from '_macros/intervals.sql' import join_onto with context %}
{% set last_rank = sources('failures', 'monitoring') | length %}
WITH records AS (
    SELECT record_id, source_rank, object, started_at, coalesce(ended_at, started_at) AS until
    FROM {{ sliced('failure_records') }}
    WHERE left_out IS NULL
),
links_1 AS (SELECT record_id, record_id AS lead_id FROM records WHERE source_rank = 1)
{%- for rank in range(2, last_rank + 1) %},
failures_before_{{ rank }} AS (
    SELECT lead_id AS record_id, object, min(started_at) AS started_at, max(until) AS until
    FROM links_{{ rank - 1 }} JOIN records USING (record_id)
    GROUP BY lead_id, object
),
records_{{ rank }} AS (FROM records WHERE source_rank = {{ rank }}),
links_{{ rank }} AS (
    FROM links_{{ rank - 1 }}
    UNION ALL
    ({{ join_onto('failures_before_' ~ rank, 'records_' ~ rank) }})
)
{%- endfor %}
SELECT record_id, lead_id AS failure_id, object FROM links_{{ last_rank }} JOIN records USING (record_id)
