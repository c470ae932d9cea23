{% from '_macros/gaps.sql' import declared_end, in_gap with context %}

{# The rows of a staging union, each with `unused`: why it goes no further, or NULL. #}
{% macro screened(rows) -%}
SELECT
        exported.*,
        CASE
            WHEN replaced.row IS NOT NULL THEN 'superseded'
            WHEN exported.started_at >= {{ var('as_of') }} THEN 'after_as_of'
            WHEN exported.started_at >= {{ declared_end() }} THEN 'after_data_end'
            WHEN {{ in_gap('exported.started_at', 'failures') }} THEN 'in_gap'
        END AS unused
    FROM {{ ref(rows) }} AS exported
    LEFT JOIN {{ ref('superseded_rows') }} AS replaced USING (source, file, sheet, row)
{%- endmacro %}

{# Why an event lies outside the time that is observed, or NULL. `object` is the alias of its row in `objects`. #}
{% macro unobserved(start, object, declared_start) -%}
CASE
            WHEN {{ start }} < {{ object }}.commissioned THEN 'before_commissioning'
            WHEN {{ start }} >= {{ object }}.decommissioned THEN 'after_decommissioning'
            WHEN {{ start }} < {{ declared_start }} THEN 'before_declared_start'
        END
{%- endmacro %}

{% macro fate(reason) -%}
CASE
        WHEN {{ reason }} IS NULL THEN 'counted'
        WHEN {{ reason }} = 'superseded' THEN 'superseded'
        WHEN {{ reason }} IN ('identical', 'same_id', 'twin', 'same_train', 'copy') THEN 'merged'
        ELSE 'filtered'
    END
{%- endmacro %}
