-- The deviations from maintenance standards of every source that has any. Rank 1 is the highest.
{% for source in sources('deviations') %}
SELECT '{{ source.name }}' AS source, {{ loop.index }} AS source_rank, * FROM {{ ref(source.table) }}
{{ 'UNION ALL BY NAME' if not loop.last }}
{%- endfor %}
