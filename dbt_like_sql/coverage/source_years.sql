-- What each source holds of each year before the as-of date.
{% for source in ['kasant', 'asu_sh2', 'kasant_delays', 'asu_sh2_delays', 'kasat', 'stdm', 'ek_asui', 'as_kmo'] %}
SELECT
    '{{ source }}' AS source, year(started_at) AS year, count(*) AS records,
    {% if source == 'stdm' %}count(*) FILTER (kind = 'failure')
    {%- elif source in ('kasant', 'asu_sh2') %}count(*){% else %}0{% endif %} AS failure_records,
    min(started_at) AS first_at, max(started_at) AS last_at
FROM {{ ref('raw_' ~ source) }}
WHERE started_at < {{ var('as_of') }}
GROUP BY year
{{ 'UNION ALL' if not loop.last }}
{% endfor %}
