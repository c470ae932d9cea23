-- The time that is observed: what the exports should cover, up to the day on which the records of failures stop.
-- ru: Время наблюдения: то, которое должны охватывать выгрузки, до дня, в который обрываются записи об отказах.
-- ru row: проект, в котором есть события
SELECT
    starts_at,
    coalesce((SELECT min(gap.starts_at) FROM {{ ref('data_gaps') }} AS gap WHERE ends_the_data), span.ends_at) AS ends_at
FROM {{ ref('export_span') }} AS span
