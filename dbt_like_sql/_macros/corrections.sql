{# Whether a value of merged_failures.dropped is a judgement that `include` can overturn. Never NULL. #}
{% macro disputable(dropped) -%}
coalesce({{ dropped }} IN ('external_cause', 'not_equipment', 'other_service'), false)
{%- endmacro %}

{# The train-hours that the exports record for each failure, whether or not it counts. These reasons come from the
   failure, and not from the delay's own row. #}
{% macro recorded_losses() -%}
{% from '_macros/common.sql' import exact_sum -%}
SELECT failure_id, {{ exact_sum('delay_h') }} AS loss_h
    FROM {{ ref('delays') }}
    WHERE reason IS NULL OR reason IN ('failure_dropped', 'category_3', 'loss_corrected')
    GROUP BY failure_id
{%- endmacro %}
