-- Each section's, unit's and railway's own part of the priorities, with its running totals.
-- ru: Своя часть списка приоритетов для каждого участка, дистанции и дороги, с нарастающими итогами.
-- ru row: подразделение и его объект, требующий мер
-- part of: report_page, report_workbook
{% from '_macros/common.sql' import exact_sum %}
{% from '_macros/scopes.sql' import in_each_scope with context %}
WITH held AS (
    SELECT
        year, object, rank, excess_loss_h, excess_failures12, railway, unit, section,
        if(ranked_by = 'failures12', excess_failures12, excess_loss_h) AS excess
    FROM {{ ref('priorities') }} JOIN {{ ref('forecast_holders') }} USING (year, object)
)
SELECT
    scope, railway, unit, section, row_number() OVER so_far AS place, year, object,
    {{ exact_sum('excess_loss_h', 'so_far') }} AS cumulative_excess_h,
    {{ exact_sum('excess_failures12', 'so_far') }} AS cumulative_excess_failures12,
    {{ exact_sum('excess', 'so_far') }} / nullif({{ exact_sum('excess', 'whole') }}, 0) AS cumulative_share
FROM ({{ in_each_scope('held') }})
WINDOW whole AS (PARTITION BY scope, railway, unit, section), so_far AS (whole ORDER BY rank)
