{% from '_macros/common.sql' import exceeds %}
{% from '_macros/verdicts.sql' import first_gap %}

{# Why a place on the risk matrix is not judged, or NULL. It reads period_gaps. #}
{% macro risk_not_judged(allowed_loss) -%}
coalesce({{ first_gap(['no_failure_records', 'no_delays']) }}, if({{ allowed_loss }} = 0, 'no_norm', NULL))
{%- endmacro %}

{# Where `frequency` and `mean_loss_h` fall among these edges. A value on an edge falls in the milder cell. #}
{% macro matrix_place(frequency_edges, loss_edges) -%}
{% for edge in frequency_edges %}{{ exceeds('frequency', edge) }}::INT + {% endfor %}0 AS matrix_row,
        {% for edge in loss_edges %}{{ exceeds('mean_loss_h', edge) }}::INT + {% endfor %}0 AS matrix_column
{%- endmacro %}

{# The columns of `risks`. The caller's SELECT has a period and an object, its failures12, loss_h and years, its norms and the
   columns of period_gaps. #}
{% macro placed_objects() -%}
WITH cells AS (
    FROM {% call sliced() %}
        SELECT period, m.* FROM {{ ref('periods') }} JOIN {{ ref('risk_matrix') }} AS m USING (norm_year)
    {% endcall %}
),
{%- set frequency_edges, loss_edges = [], [] %}
scales AS (
    SELECT
        period, line_group, norm_status,
        {%- for row in range(5) %}{% set _ = frequency_edges.append('frequency_' ~ row) %}
        max(frequency_up_to) FILTER (matrix_row = {{ row }}) AS frequency_{{ row }},
        {%- endfor %}
        {%- for column in range(3) %}{% set _ = loss_edges.append('loss_' ~ column) %}
        max(loss_up_to_h) FILTER (matrix_column = {{ column }}) AS loss_{{ column }},
        {%- endfor %}
    FROM cells
    GROUP BY ALL
),
placed AS (
    SELECT
        period, object, line_group, norm_status, {{ risk_not_judged(loss_edges[-1]) }} AS not_judged,
        failures12 / years AS frequency, coalesce(loss_h / nullif(failures12, 0), 0) AS mean_loss_h,
        {{ matrix_place(frequency_edges, loss_edges) }}
    FROM ({{ caller() }}) JOIN scales USING (period, line_group, norm_status)
)
SELECT
    period, object, frequency, if(not_judged = 'no_delays', NULL, mean_loss_h) AS loss_per_failure_h,
    if(not_judged IS NULL, cell, NULL) AS cell, if(not_judged IS NULL, level, NULL) AS level, norm_status, not_judged
FROM placed JOIN cells USING (period, line_group, norm_status, matrix_row, matrix_column)
{%- endmacro %}
