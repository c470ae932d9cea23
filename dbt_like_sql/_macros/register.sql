{# These rows of the register, each with its line group (table 3.1). A specialisation that no rule names is a group of
   its own. #}
{% macro with_line_group(rows) -%}
SELECT r.*, coalesce(named.line_group, rest.line_group, concat_ws('-', r.line_class, r.specialisation)) AS line_group
    FROM {{ rows }} AS r
    LEFT JOIN {{ ref('line_group_rules') }} AS named USING (line_class, specialisation)
    LEFT JOIN {{ ref('line_group_rules') }} AS rest ON rest.line_class = r.line_class AND rest.specialisation IS NULL
{%- endmacro %}
