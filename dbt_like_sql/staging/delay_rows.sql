-- The train delays of every source that has any. `failures_in` names the source of the same system's failures.
{% for source in sources('delays') %}
SELECT '{{ source.name }}' AS source, {{ loop.index }} AS source_rank, nullif('{{ source.failures_in }}', '') AS failures_in, *
FROM {{ ref(source.table) }}
{{ 'UNION ALL BY NAME' if not loop.last }}
{%- endfor %}
