-- The years that get norms, and the window that each is derived from (§2.6): the three years before it, or fewer if
-- the data start later, but at least one calendar year, and half a year after gaps in the exports. A summary table
-- takes precedence for the year after its last.
-- ru: Годы, на которые задаются нормы, и период наблюдения для каждого (§2.6): три предыдущих года либо меньше, но не
-- менее одного полного года. На год, следующий за сводной таблицей, нормы выводятся из неё.
-- ru row: год норм
{% from '_macros/common.sql' import year_start, hours_between %}
{% from '_macros/gaps.sql' import missing with context %}
{% set since, until = 'greatest(starts_at, ' ~ year_start('norm_year - 3') ~ ')', year_start('norm_year') %}
WITH from_summary AS (
    SELECT last_year + 1 AS norm_year, 'summary' AS origin, min(first_year) AS first_year
    FROM {{ ref('summary_totals') }}
    WHERE last_year < year({{ var('as_of') }})
    GROUP BY last_year
),
from_events AS (
    SELECT norm_year, 'events' AS origin, greatest(norm_year - 3, year(starts_at)) AS first_year
    FROM (SELECT *, unnest(generate_series(year(starts_at) + 1, year(ends_at))) AS norm_year FROM {{ ref('data_span') }})
    WHERE starts_at <= {{ year_start('norm_year - 1') }} AND norm_year NOT IN (SELECT norm_year FROM from_summary)
        AND {{ hours_between(since, until) }} - {{ missing(['failures'], since, until, hours_between) }} >= 8760 / 2
)
SELECT
    *, norm_year - 1 AS last_year, norm_year - first_year AS years,
    {{ year_start('first_year') }} AS starts_at, {{ year_start('norm_year') }} AS ends_at,
    {{ hours_between('starts_at', 'ends_at') }} AS hours
FROM (FROM from_summary UNION ALL FROM from_events)
