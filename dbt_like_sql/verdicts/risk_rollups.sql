-- How many objects of each unit, each railway and the network stand at each level of risk.
{% from '_macros/common.sql' import scope %}
SELECT period, {{ scope() }}, railway, unit, level, count(*) AS objects
FROM {{ ref('risks') }} JOIN {{ ref('objects') }} USING (object)
GROUP BY period, level, ROLLUP (railway, unit)
