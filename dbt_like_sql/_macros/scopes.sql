{# Sums and counts by section, unit, railway and network (§4.4). A month belongs to the holder that `tenures` names.
   Nearly all objects stay with one holder for a whole period, and their rows of `actuals` serve as they are. #}
{% from '_macros/actuals.sql' import actual_columns, hours_in_service, summed_months %}
{% from '_macros/common.sql' import exact_sum %}

{# `periods`, with the moment from which holders count. The totals of a summary table cannot be split by month, so they
   go to the last holder. #}
{% macro held_periods() -%}
SELECT
            period, norm_year, in_sample, hours, ends_at, if(in_sample, year(ends_at) - year(starts_at), 1) AS years,
            if(
                origin = 'summary', ends_at - INTERVAL 1 DAY,
                greatest(starts_at, (SELECT starts_at FROM {{ ref('data_span') }}))
            ) AS held_from
        FROM {{ ref('periods') }}
{%- endmacro %}

{% macro held_at_all() -%}
(coalesce(since < ends_at, true) AND coalesce(until > held_from, true))
{%- endmacro %}

{% macro held_throughout() -%}
(coalesce(since <= held_from, true) AND coalesce(until >= ends_at, true))
{%- endmacro %}

{# Each row once for every scope that it lies in, with the names below that scope left empty. #}
{% macro in_each_scope(rows) -%}
SELECT * REPLACE (
            if(scope = 'network', NULL, railway) AS railway, if(scope IN ('unit', 'section'), unit, NULL) AS unit,
            if(scope = 'section', section, NULL) AS section
        )
        FROM {{ rows }}, (VALUES ('section'), ('unit'), ('railway'), ('network')) AS scopes(scope)
        WHERE scope <> 'section' OR section IS NOT NULL
{%- endmacro %}

{# For the objects that changed hands within a period: the actuals of the months that each scope held them. #}
{% macro actuals_of_moved() -%}
WITH stays AS (
            SELECT
                period, object, railway, unit, section,
                greatest(since, held_from) AS first, least(until, ends_at) AS last
            FROM ({{ held_periods() }}), (FROM {{ ref('tenures') }} WHERE coalesce(since, until) IS NOT NULL)
            WHERE {{ held_at_all() }} AND NOT {{ held_throughout() }}
        ),
        parts AS (
            SELECT stays.*, {{ hours_in_service('first', 'last') }} AS hours
            FROM stays JOIN {{ ref('objects') }} USING (object)
            UNION ALL BY NAME
            FROM stays JOIN {{ ref('monthly_totals') }} USING (object)
            WHERE month >= date_trunc('month', first) AND month < last
        ),
        sums AS (
            SELECT period, object, scope, railway, unit, section, sum(hours) AS hours, {{ summed_months() }}
            FROM ({{ in_each_scope('parts') }})
            GROUP BY period, object, scope, railway, unit, section
        )
        SELECT period, object, scope, railway, unit, section, {{ actual_columns() }}
        FROM (
            SELECT
                period, object, scope, railway, unit, section, 1 AS years,
                coalesce(COLUMNS(* EXCLUDE (period, object, scope, railway, unit, section)), 0)
            FROM sums
            WHERE hours > 0
        )
{%- endmacro %}

{# For each period and scope: its objects, and the sum of each term over them. A term reads `a` and `n` as the RollUp of
   an indicator does. A sum of norm terms is empty where no object has norms. #}
{% macro summed_by_scope(actual_terms, norm_terms) -%}
WITH held_periods AS (FROM {% call sliced() %}{{ held_periods() }}{% endcall %}),
    members AS (
        SELECT a.*, railway, unit, section
        FROM {{ sliced('actuals') }} AS a
        JOIN held_periods USING (period)
        JOIN {{ ref('tenures') }} USING (object)
        WHERE {{ held_throughout() }}
        UNION ALL BY NAME
        FROM {% call sliced() %}{{ actuals_of_moved() }}{% endcall %}
    ),
    rated AS (  -- an object that was never up has no rate of its own; its events count over its hours
        SELECT
            a.*, a.hours / p.hours AS part,
            -- In a window, an object that was closed before its end brings its last norms.
            if(in_sample AND last_year < norm_year, last_year, norm_year) AS norm_year,
            coalesce(a.lambda12, a.failures12 / a.hours) * part AS rate12,
            a.failures / if(a.hours > a.downtime_h, a.hours - a.downtime_h, a.hours) * part AS failure_rate,
            coalesce(a.lambda_incidents, a.incidents / a.hours) * part AS incident_rate
        FROM members AS a
        JOIN held_periods AS p USING (period)
        LEFT JOIN (SELECT object, year(decommissioned - 1) AS last_year FROM {{ ref('object_lives') }}) USING (object)
    ),
    norms AS {% call sliced_through('norms_in_force', on='norm_year') %}
        SELECT period, y.norm_year AS needed
        FROM {{ ref('periods') }} AS p
        JOIN (SELECT DISTINCT norm_year FROM {{ ref('norms_in_force') }}) AS y
            ON y.norm_year = p.norm_year OR in_sample AND y.norm_year < p.norm_year
    {% endcall %},
    by_holder AS (
        SELECT
            period, scope, railway, unit, section, count(*) AS objects,
            {%- for name, term in actual_terms.items() %}
            {{ exact_sum('nullif(' ~ term ~ ', 0)') }} AS {{ name }}_sum,
            {%- endfor %}
            {%- for name, term in norm_terms.items() %}
            {{ exact_sum(term) }} AS {{ name }}_sum,
            {%- endfor %}
        FROM rated AS a LEFT JOIN norms AS n USING (norm_year, object)
        GROUP BY period, scope, railway, unit, section
    )
    SELECT
        period, scope, railway, unit, section, any_value(hours) AS hours, any_value(years) AS years,
        sum(objects) AS objects,
        {%- for name in actual_terms %}
        {{ exact_sum('coalesce(' ~ name ~ '_sum, 0)') }} AS {{ name }},
        {%- endfor %}
        {%- for name in norm_terms %}
        {{ exact_sum(name ~ '_sum') }} AS {{ name }},
        {%- endfor %}
    FROM (
        {{ in_each_scope('(SELECT * EXCLUDE (scope) FROM by_holder WHERE scope IS NULL)') }}
        UNION ALL BY NAME
        FROM by_holder WHERE scope IS NOT NULL
    )
    JOIN held_periods USING (period)
    GROUP BY period, scope, railway, unit, section
{%- endmacro %}

{# How many objects of each scope have each value of `by` in these rows of a period and object. An object counts, once,
   in every scope that held it during the period. #}
{% macro counted_by_scope(rows, by) -%}
WITH by_holder AS (
        SELECT
            period, {{ by }}, railway, unit, section,
            if({{ held_throughout() }}, NULL, CAST(object AS VARCHAR)) AS moved, count(*) AS objects
        FROM {{ rows }}
        JOIN {% call sliced() %}{{ held_periods() }}{% endcall %} USING (period)
        JOIN {{ ref('tenures') }} USING (object)
        WHERE {{ held_at_all() }}
        GROUP BY ALL
    )
    SELECT
        period, scope, railway, unit, section, {{ by }},
        coalesce(sum(objects) FILTER (moved IS NULL), 0) + count(DISTINCT moved) AS objects
    FROM ({{ in_each_scope('by_holder') }})
    GROUP BY ALL
{%- endmacro %}

{# The condition that two rows are of one scope. #}
{% macro same_scope(one, other) -%}
{{ one }}.scope = {{ other }}.scope
    {%- for name in ['railway', 'unit', 'section'] %} AND {{ one }}.{{ name }} IS NOT DISTINCT FROM {{ other }}.{{ name }}{% endfor %}
{%- endmacro %}
