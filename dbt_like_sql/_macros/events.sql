{% from '_macros/gaps.sql' import declared_end, in_gap with context %}

{# The rows of a staging union, each with `unused`: why it goes no further, or NULL. The as-of date and the gaps act
   through the days that they leave out, so a month that has none is kept when they move. #}
{% macro screened(rows) -%}
SELECT exported.*, if(replaced.row IS NULL, unused_days.reason, 'superseded') AS unused
    FROM {{ sliced(rows, by='started_at') }} AS exported
    LEFT JOIN {{ sliced('superseded_rows', by='started_at') }} AS replaced USING (source, file, sheet, row)
    LEFT JOIN {% call sliced(by='day') %}
        SELECT
            day,
            CASE
                WHEN day >= {{ var('as_of') }} THEN 'after_as_of'
                WHEN day >= {{ declared_end() }} THEN 'after_data_end'
                WHEN {{ in_gap('day', 'failures') }} THEN 'in_gap'
            END AS reason
        FROM (SELECT DISTINCT day FROM {{ ref('export_days') }})
        WHERE reason IS NOT NULL
    {% endcall %} AS unused_days ON day = date_trunc('day', exported.started_at)
{%- endmacro %}

{# Why an event lies outside the time that is observed, or NULL. `object` is the alias of its row in `objects`. #}
{% macro unobserved(start, object, declared_start) -%}
CASE
            WHEN {{ start }} < {{ object }}.commissioned THEN 'before_commissioning'
            WHEN {{ start }} >= {{ object }}.decommissioned THEN 'after_decommissioning'
            WHEN {{ start }} < {{ declared_start }} THEN 'before_declared_start'
        END
{%- endmacro %}

{# Whether the column `source` names a source of this kind. #}
{% macro is_source_of(kind) -%}
source IN ('{{ sources(kind) | map(attribute='name') | join("', '") }}')
{%- endmacro %}

{% macro fate(reason) -%}
CASE
        WHEN {{ reason }} IS NULL THEN 'counted'
        WHEN {{ reason }} = 'superseded' THEN 'superseded'
        WHEN {{ reason }} IN ('identical', 'same_id', 'twin', 'same_train', 'copy') THEN 'merged'
        ELSE 'filtered'
    END
{%- endmacro %}
