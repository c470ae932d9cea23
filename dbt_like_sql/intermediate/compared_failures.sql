-- The failures of each period's compared months (`now`) and of the same days a year before, in each scope that held
-- their object. `part` is came or left if the scope had the object in service on that day of one year only.
{% from '_macros/scopes.sql' import in_each_scope %}
{% macro holding(tenure, moment) -%}
{{ tenure }}.object = f.object AND coalesce({{ tenure }}.since <= {{ moment }}, true) AND coalesce({{ moment }} < {{ tenure }}.until, true)
{%- endmacro %}
WITH both_years AS {% call sliced() %}
    SELECT
        period, costed, now, failure_id, object, started_at, device, (category < 3)::INTEGER AS failures12, loss_h,
        started_at + to_years(if(now, -1, 1)) AS other_day
    FROM (
        SELECT *, started_at + to_years(if(now, 0, 1)) AS moment
        FROM {{ ref('failures') }}, (VALUES (true), (false)) AS years(now)
        WHERE category < 3 OR loss_h > 0
    )
    JOIN {{ ref('compared_months') }} ON month = date_trunc('month', moment) AND starts_at <= moment AND moment < ends_at
{% endcall %},
held AS (
    SELECT
        f.*, t.railway, t.unit, t.section,
        coalesce(commissioned <= other_day, true) AND coalesce(other_day < decommissioned, true) AS served,
        other.railway IS NOT DISTINCT FROM t.railway AS same_railway,
        other.unit IS NOT DISTINCT FROM t.unit AS same_unit, other.section IS NOT DISTINCT FROM t.section AS same_section
    FROM both_years AS f
    JOIN {{ ref('objects') }} USING (object)
    JOIN {{ ref('tenures') }} AS t ON {{ holding('t', 'started_at') }}
    JOIN {{ ref('tenures') }} AS other ON {{ holding('other', 'other_day') }}
)
SELECT
    period, scope, railway, unit, section, costed, now, failure_id, object, started_at, device, failures12, loss_h,
    CASE
        WHEN served AND CASE scope
            WHEN 'network' THEN true WHEN 'railway' THEN same_railway WHEN 'unit' THEN same_railway AND same_unit
            ELSE same_railway AND same_unit AND same_section
        END THEN 'stayed'
        WHEN now THEN 'came' ELSE 'left'
    END AS part
FROM ({{ in_each_scope('held') }})
