{% from '_macros/common.sql' import exceeds %}
{% from '_macros/verdicts.sql' import first_gap, of_norm_years with context %}

{# Why a place on the risk matrix is not judged, or NULL. It reads period_gaps. #}
{% macro risk_not_judged(allowed_loss) -%}
coalesce({{ first_gap(['no_failure_records', 'no_delays']) }}, if({{ allowed_loss }} = 0, 'no_norm', NULL))
{%- endmacro %}

{# Where `frequency` and `mean_loss_h` fall among these edges. A value on an edge falls in the milder cell. #}
{% macro matrix_place(frequency_edges, loss_edges) -%}
{% for edge in frequency_edges %}{{ exceeds('frequency', edge) }}::INT + {% endfor %}0 AS matrix_row,
        {% for edge in loss_edges %}{{ exceeds('mean_loss_h', edge) }}::INT + {% endfor %}0 AS matrix_column
{%- endmacro %}

{# The columns of `risks`. The caller's SELECT has a period and an object, its failures12, loss_h and years, and the
   columns of period_gaps. #}
{% macro placed_objects() -%}
WITH cells AS (
    SELECT *, dense_rank() OVER (ORDER BY norm_year, line_group, norm_status) AS matrix FROM {{ of_norm_years('risk_matrix') }}
),
{%- set frequency_edges, loss_edges = [], [] %}
scales AS (
    SELECT
        matrix, norm_year, line_group, norm_status,
        {%- for row in range(5) %}{% set _ = frequency_edges.append('frequency_' ~ row) %}
        max(frequency_up_to) FILTER (matrix_row = {{ row }}) AS frequency_{{ row }},
        {%- endfor %}
        {%- for column in range(3) %}{% set _ = loss_edges.append('loss_' ~ column) %}
        max(loss_up_to_h) FILTER (matrix_column = {{ column }}) AS loss_{{ column }},
        {%- endfor %}
    FROM cells
    GROUP BY ALL
),
objects_scales AS MATERIALIZED (
    SELECT object, CAST(object AS {{ type_of('object') }}) AS stored_object, scales.*
    FROM {{ of_norm_years('norms_in_force') }} JOIN scales USING (norm_year, line_group, norm_status)
),
placed AS (
    SELECT
        period, stored_object AS object, matrix, {{ risk_not_judged(loss_edges[-1]) }} AS not_judged,
        failures12 / years AS frequency, coalesce(loss_h / nullif(failures12, 0), 0) AS mean_loss_h,
        {{ matrix_place(frequency_edges, loss_edges) }}
    FROM ({{ caller() }})
    JOIN (SELECT period, norm_year FROM {{ sliced('periods') }}) USING (period)
    JOIN objects_scales USING (norm_year, object)
)
SELECT
    period, object, frequency, if(not_judged = 'no_delays', NULL, mean_loss_h) AS loss_per_failure_h,
    if(not_judged IS NULL, cell, NULL) AS cell, if(not_judged IS NULL, level, NULL) AS level, norm_status, not_judged
FROM placed JOIN cells USING (matrix, matrix_row, matrix_column)
{%- endmacro %}
