-- How long each object has lasted by the as-of date, in years and in work. Its lifetime work is known only where the
-- reported periods follow each other without a gap from commissioning, or from the end of its prior work. The
-- resource of a retired object is spent, and not censored, only if they also reach its retirement.
-- ru: Срок службы и наработка каждого объекта к дате расчёта. Полная наработка известна, только если её периоды идут
-- без пропусков от ввода в эксплуатацию или от конца прежней наработки.
-- ru row: объект, введённый в эксплуатацию до даты расчёта
{% from '_macros/common.sql' import exact_sum, hours_between %}
WITH reported AS (
    SELECT
        object, min(since) AS work_from,
        max(until) FILTER (reason IS NULL) AS work_until,
        {{ exact_sum('if(reason IS NULL, work, 0)') }} AS work,
        coalesce(sum(date_diff('day', since, until)) FILTER (reason IS NULL), 0) AS days
    FROM {{ ref('facility_work') }}
    WHERE reason IS NULL OR reason = 'after_as_of'
    GROUP BY object
)
SELECT
    object, kind,
    {{ hours_between('commissioned::TIMESTAMP', 'least(retired, ' ~ var('as_of') ~ ')') }} / 8766 AS age_years,
    coalesce(retired <= {{ var('as_of') }}, false) AS life_ended,
    CASE
        WHEN work_from IS NULL THEN if(retired IS NULL OR life_ended, prior_work, NULL)
        WHEN work_from > {{ var('as_of') }} OR days < date_diff('day', work_from, work_until) THEN NULL
        WHEN work_from = commissioned THEN work + coalesce(prior_work, 0)
        ELSE work + prior_work
    END AS lifetime_work,
    life_ended AND coalesce(work_until = retired, true) AS resource_spent
FROM {{ ref('facilities') }}
LEFT JOIN reported USING (object)
WHERE coalesce(commissioned < {{ var('as_of') }}, true)
