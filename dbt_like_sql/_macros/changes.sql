{% from '_macros/common.sql' import exact_sum %}

{# Sums over a group of compared_failures. Train-hours are empty where either year has no delays. #}
{% macro both_years() -%}
coalesce(sum(failures12) FILTER (now), 0) AS failures12, coalesce(sum(failures12) FILTER (NOT now), 0) AS failures12_before,
        {{ exact_sum('CASE WHEN costed THEN if(now, loss_h, 0) END') }} AS loss_h,
        {{ exact_sum('CASE WHEN costed THEN if(now, 0, loss_h) END') }} AS loss_h_before
{%- endmacro %}

{# Of those columns: the change in the count, priced midway between the two years' train-hours per failure, or at the
   one that is known. What is left of the change is due to the cost of a failure. #}
{% macro by_count() -%}
(failures12 - failures12_before) * coalesce(
        (loss_h / nullif(failures12, 0) + loss_h_before / nullif(failures12_before, 0)) / 2,
        loss_h / nullif(failures12, 0), loss_h_before / nullif(failures12_before, 0), 0 * loss_h
    )
{%- endmacro %}
