{# Every day that an interval, widened by the clock tolerance, touches. Joining on it keeps a match linear. #}
{% macro days(first, last) -%}
unnest(generate_series(
            CAST(floor((epoch({{ first }}) - 60 * {{ var('overlap_tolerance_min') }}) / 86400) AS BIGINT),
            CAST(floor((epoch({{ last }}) + 60 * {{ var('overlap_tolerance_min') }}) / 86400) AS BIGINT)
        ))
{%- endmacro %}

{# For each record of `lower`, the failure of `upper` that it joins, or itself. Both have record_id, object,
   started_at and until (the end, or the start where there is none). #}
{% macro join_onto(upper, lower) -%}
WITH upper_days AS (SELECT *, {{ days('started_at', 'until') }} AS day FROM {{ upper }}),
    lower_days AS (SELECT *, {{ days('started_at', 'until') }} AS day FROM {{ lower }}),
    pairs AS (
        SELECT
            l.record_id, u.record_id AS lead_id, u.started_at, u.until,
            epoch_us(least(l.until, u.until)) - epoch_us(greatest(l.started_at, u.started_at)) AS overlap_us
        FROM lower_days AS l
        JOIN upper_days AS u USING (object, day)
        WHERE (epoch_us(l.started_at) - epoch_us(u.until) < 6e7 * {{ var('overlap_tolerance_min') }}
                AND epoch_us(u.started_at) - epoch_us(l.until) < 6e7 * {{ var('overlap_tolerance_min') }})
            OR abs(epoch_us(l.started_at) - epoch_us(u.started_at)) <= 6e7 * {{ var('overlap_tolerance_min') }}
    ),
    best AS (
        SELECT record_id, arg_min(lead_id, (-overlap_us, started_at, until, lead_id)) AS lead_id
        FROM pairs
        GROUP BY record_id
    )
    SELECT record_id, coalesce(lead_id, record_id) AS lead_id FROM {{ lower }} LEFT JOIN best USING (record_id)
{%- endmacro %}

{# Per object and month, the hours that any of these failures covers, up to the end of the data. #}
{% macro downtime(failures) -%}
WITH marked AS (
        SELECT
            object, failure_id, started_at, least(ended_at, (SELECT ends_at FROM {{ ref('data_span') }})) AS until,
            started_at > max(ended_at) OVER (
                PARTITION BY object ORDER BY started_at, failure_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
            ) AS after_gap
        FROM {{ failures }}
        WHERE ended_at > started_at
    ),
    numbered AS (
        SELECT *, count(*) FILTER (after_gap) OVER (PARTITION BY object ORDER BY started_at, failure_id) AS outage
        FROM marked
    ),
    outages AS (SELECT object, min(started_at) AS since, max(until) AS until FROM numbered GROUP BY object, outage),
    by_month AS (
        SELECT *, unnest(range(date_trunc('month', since), until, INTERVAL 1 MONTH)) AS month FROM outages
    )
    SELECT
        object, month,
        sum(epoch_us(least(until, month + INTERVAL 1 MONTH)) - epoch_us(greatest(since, month))) / 3.6e9 AS hours
    FROM by_month
    GROUP BY object, month
{%- endmacro %}
