-- The pre-failures of every monitoring system.
{% for source in sources('monitoring') %}
SELECT '{{ source.name }}' AS source, * FROM {{ ref(source.table) }} WHERE kind = 'prefailure'
{{ 'UNION ALL BY NAME' if not loop.last }}
{%- endfor %}
