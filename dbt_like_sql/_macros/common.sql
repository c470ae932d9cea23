{# A sum of reals that does not depend on the order of rows, so that two runs agree to the last digit. Each value
   becomes a 128-bit whole number of steps of 2⁻⁶⁰, about 10⁻¹⁸, and whole numbers add up exactly. A power of two
   scales a real without rounding, and this one leaves room for sums up to 10²⁰. #}
{% macro exact_sum(value, over='') -%}
((sum(CAST(({{ value }}) * pow(2, 60) AS HUGEINT)){{ ' OVER ' ~ over if over }})::DOUBLE / pow(2, 60))
{%- endmacro %}

{% macro hours_between(first, last) -%}
((epoch_us({{ last }}) - epoch_us({{ first }})) / 3.6e9)
{%- endmacro %}

{% macro ended_at(start, hours) -%}
({{ start }} + to_microseconds(CAST({{ hours }} * 3.6e9 AS BIGINT)))
{%- endmacro %}

{% macro year_start(year) -%}
CAST(make_date(CAST({{ year }} AS INTEGER), 1, 1) AS TIMESTAMP)
{%- endmacro %}

{# The rows of a raw table, each with `unused`: why it goes no further, or NULL. #}
{% macro extract(source) -%}
SELECT
        '{{ source }}' AS source, raw.*,
        CASE
            WHEN replaced.row IS NOT NULL THEN 'superseded'
            WHEN raw.started_at >= {{ var('as_of') }} THEN 'after_as_of'
        END AS unused
    FROM {{ ref('raw_' ~ source) }} AS raw
    LEFT JOIN (FROM {{ ref('superseded_rows') }} WHERE source = '{{ source }}') AS replaced USING (file, sheet, row)
{%- endmacro %}

{# Why an event lies before the time that is observed, or NULL. #}
{% macro too_early(start, commissioned, declared) -%}
CASE
            WHEN {{ start }} < {{ commissioned }} THEN 'before_commissioning'
            WHEN {{ start }} < {{ declared }} THEN 'before_declared_start'
        END
{%- endmacro %}

{% macro fate(reason) -%}
CASE
        WHEN {{ reason }} IS NULL THEN 'counted'
        WHEN {{ reason }} = 'superseded' THEN 'superseded'
        WHEN {{ reason }} IN ('identical', 'twin', 'same_train', 'copy') THEN 'merged'
        ELSE 'filtered'
    END
{%- endmacro %}

{# Whether an actual meets its norm. Equality meets it, whatever the rounding noise. #}
{% macro judged() -%}
100 * actual / nullif(norm, 0) AS percent,
    100 * CASE
        WHEN indicator = 'availability12' THEN (1 - actual) / nullif(1 - norm, 0)
        ELSE actual / nullif(norm, 0)
    END AS used_percent,
    CASE WHEN indicator = 'availability12' THEN actual >= norm - 1e-13 ELSE actual <= norm * (1 + 1e-9) END AS met
{%- endmacro %}

{# The sums of monthly_totals' columns over a group of months. #}
{% macro summed_months() -%}
{% for column in ['failures12', 'timed_failures12', 'costed_failures12', 'failures', 'timed_failures', 'prefailures',
    'deviations'] %}
        CAST(sum({{ column }}) AS BIGINT) AS {{ column }},
{%- endfor %}
{%- for column in ['duration12_h', 'downtime12_h', 'duration_h', 'downtime_h', 'loss_h', 'loss_reception_h',
    'loss_departure_h', 'loss_passage_h'] %}
        {{ exact_sum("nullif(" ~ column ~ ", 0)") }} AS {{ column }}{{ ',' if not loop.last }}
{%- endfor %}
{%- endmacro %}

{# Name the scope of a row grouped by ROLLUP (railway, unit). #}
{% macro scope() -%}
['unit', 'railway', NULL, 'network'][grouping(railway, unit) + 1] AS scope
{%- endmacro %}

{# The norms that judge each period and object. #}
{% macro period_norms() -%}
{% call per('period') %}
        SELECT period, in_sample, n.* FROM {{ ref('periods') }} JOIN {{ ref('norms_in_force') }} AS n USING (norm_year)
    {% endcall %}
{%- endmacro %}
