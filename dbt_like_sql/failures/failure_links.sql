-- Which failure each record belongs to (2.1), in two stages: АСУ-Ш-2 onto КАСАНТ, then СТДМ onto that result.
-- A record joins the failure that it overlaps most, then the earliest, and never fuses two. A failure takes the
-- number of its highest-ranked record.
{% from '_macros/intervals.sql' import join_onto with context %}
WITH records AS (
    SELECT record_id, source_rank, object, started_at, coalesce(ended_at, started_at) AS until
    FROM {{ ref('failure_records') }}
    WHERE left_out IS NULL
),
kasant AS (FROM records WHERE source_rank = 1),
asu_sh2 AS (FROM records WHERE source_rank = 2),
stdm AS (FROM records WHERE source_rank = 3),
first_stage AS (
    SELECT record_id, record_id AS lead_id FROM kasant
    UNION ALL
    ({{ join_onto('kasant', 'asu_sh2') }})
),
after_first_stage AS (
    SELECT lead_id AS record_id, object, min(started_at) AS started_at, max(until) AS until
    FROM first_stage JOIN records USING (record_id)
    GROUP BY lead_id, object
),
second_stage AS (
    {{ join_onto('after_first_stage', 'stdm') }}
)
SELECT record_id, lead_id AS failure_id FROM (FROM first_stage UNION ALL FROM second_stage)
