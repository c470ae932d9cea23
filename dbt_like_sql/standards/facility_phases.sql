-- The time for which each object was observed, before and after its modernisation. Track and power supply each have
-- their own span: the periods of reported work, widened to whole years for any event outside them, and cut to the
-- declared start and the as-of date.
-- ru: Время наблюдения за каждым объектом до и после модернизации. У пути и у электроснабжения оно своё: периоды
-- наработки, расширенные до целых лет ради событий вне их и ограниченные началом учёта и датой расчёта.
-- ru row: объект и этап наблюдения
{% from '_macros/common.sql' import hours_between %}
WITH worked AS (
    SELECT standard, min(since) AS work_from, max(until) AS work_until
    FROM {{ ref('facility_work') }} JOIN {{ ref('facilities') }} USING (object)
    WHERE reason IS NULL
    GROUP BY standard
),
eventful AS (
    SELECT standard, min(counted_at) AS first_at, max(counted_at) AS last_at
    FROM {{ ref('facility_events') }} JOIN {{ ref('facilities') }} USING (object)
    WHERE reason IS NULL
    GROUP BY standard
),
spans AS (
    SELECT
        standard,
        greatest(
            not_before,
            coalesce(declared, if(first_at >= work_from, work_from, least(work_from, date_trunc('year', first_at))))
        ) AS starts_at,
        least(
            {{ var('as_of') }},
            if(last_at < work_until, work_until, greatest(work_until, date_trunc('year', last_at) + INTERVAL 1 YEAR))
        ) AS ends_at
    FROM worked FULL JOIN eventful USING (standard), {{ ref('facility_start') }}
),
phases AS (
    SELECT
        object, phase,
        greatest(starts_at, commissioned, if(phase = 'modernised', modernised, NULL)) AS since,
        least(ends_at, retired, if(phase = 'new', modernised, NULL)) AS until
    FROM {{ ref('facilities') }} JOIN spans USING (standard), (VALUES ('new'), ('modernised')) AS named(phase)
    WHERE phase = 'new' OR modernised IS NOT NULL
)
SELECT *, {{ hours_between('since', 'until') }} AS hours FROM phases WHERE since < until
