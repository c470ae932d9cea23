-- Each reported period of operating work, cut to the object's service, with the reason why one does not count.
-- A period is superseded when later files cover every day of it. One that is not over by the as-of date is left
-- out whole: nothing says how much of its work was done by then.
-- ru: Периоды наработки в пределах срока службы объекта, с причиной, по которой период не учтён. Период заменяется,
-- если более поздние файлы охватывают все его дни. Период, не завершённый к дате расчёта, не учитывается целиком.
-- ru row: принятая строка наработки
WITH reported AS (
    SELECT
        file, sheet, row, object, work,
        CAST(first_day AS TIMESTAMP) AS opens, last_day + INTERVAL 1 DAY AS closes,
        greatest(opens, commissioned) AS since, least(closes, retired) AS until
    FROM {{ ref('raw_facility_work') }}
    JOIN (SELECT object, commissioned, retired FROM {{ ref('facilities') }}) USING (object)
),
overlaid AS (
    SELECT
        own.file, own.sheet, own.row, own.opens, own.closes,
        greatest(later.opens, own.opens, max(later.closes) OVER earlier) AS newly_from,
        least(later.closes, own.closes) AS newly_until
    FROM reported AS own
    JOIN reported AS later
        ON later.object = own.object AND later.file > own.file AND later.opens < own.closes AND own.opens < later.closes
    WHERE later.until <= {{ var('as_of') }}
    WINDOW earlier AS (
        PARTITION BY own.file, own.sheet, own.row ORDER BY later.opens ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),
superseded AS (
    SELECT file, sheet, row, true AS replaced
    FROM overlaid
    GROUP BY file, sheet, row, opens, closes
    HAVING sum(greatest(date_diff('day', newly_from, newly_until), 0)) = date_diff('day', opens, closes)
)
SELECT
    file, sheet, row, object, since, until, work,
    CASE
        WHEN replaced THEN 'superseded'
        WHEN since >= until THEN 'out_of_service'
        WHEN until > {{ var('as_of') }} THEN 'after_as_of'
    END AS reason
FROM reported
LEFT JOIN superseded USING (file, sheet, row)
