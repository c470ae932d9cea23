-- The line group of each object (table 3.1). A specialisation that no rule names is a group of its own.
SELECT
    object, o.line_class,
    coalesce(named.line_group, rest.line_group, concat_ws('-', o.line_class, o.specialisation)) AS line_group
FROM {{ ref('objects') }} AS o
LEFT JOIN {{ ref('line_group_rules') }} AS named USING (line_class, specialisation)
LEFT JOIN {{ ref('line_group_rules') }} AS rest ON rest.line_class = o.line_class AND rest.specialisation IS NULL
