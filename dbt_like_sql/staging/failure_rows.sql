-- The failure records of every source that has any. Rank 1 is the highest (table 2.1).
{% for source in sources('failures', 'monitoring') %}
SELECT '{{ source.name }}' AS source, {{ loop.index }} AS source_rank,
{%- if source.kind == 'monitoring' %} true AS automatic, *, coalesce(code, description, '') AS signal
FROM {{ ref(source.table) }} WHERE kind = 'failure'
{%- else %} false AS automatic, *
FROM {{ ref(source.table) }}
{%- endif %}
{{ 'UNION ALL BY NAME' if not loop.last }}
{%- endfor %}
