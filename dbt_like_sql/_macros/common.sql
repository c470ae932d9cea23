{# A sum of reals that does not depend on the order of rows, so that two runs agree to the last digit. Each value
   becomes a 128-bit whole number of steps of 2⁻⁶⁰, about 10⁻¹⁸, and whole numbers add up exactly. A power of two
   scales a real without rounding, and this one leaves room for sums up to 10²⁰. `window` names one to sum over. #}
{% macro exact_sum(value, window='') -%}
(sum(CAST(({{ value }}) * pow(2, 60) AS HUGEINT)){{ window and ' OVER ' ~ window }}::DOUBLE / pow(2, 60))
{%- endmacro %}

{% macro hours_between(first, last) -%}
((epoch_us({{ last }}) - epoch_us({{ first }})) / 3.6e9)
{%- endmacro %}

{% macro year_gone(time) -%}
{{ hours_between("date_trunc('year', " ~ time ~ ")", time) }} / (24 * dayofyear(make_date(year({{ time }}), 12, 31)))
{%- endmacro %}

{# In calendar years, so that a whole year is exactly 1, leap or not. #}
{% macro years_between(first, last) -%}
(year({{ last }}) - year({{ first }}) + {{ year_gone(last) }} - {{ year_gone(first) }})
{%- endmacro %}

{% macro ended_at(start, hours) -%}
({{ start }} + to_microseconds(CAST({{ hours }} * 3.6e9 AS BIGINT)))
{%- endmacro %}

{% macro year_start(year) -%}
CAST(make_date(CAST({{ year }} AS INTEGER), 1, 1) AS TIMESTAMP)
{%- endmacro %}

{% macro next_month_start(day) -%}{# The day itself if it is the first of a month. #}
(date_trunc('month', {{ day }} - INTERVAL 1 DAY) + INTERVAL 1 MONTH)
{%- endmacro %}

{# Whether a value is above a limit by more than rounding noise. #}
{% macro exceeds(value, limit) -%}
({{ value }} > {{ limit }} * (1 + {{ noise }}))
{%- endmacro %}

{# Whether an actual meets its norm (4.1). Equality meets it, whatever the rounding noise. #}
{% macro meets(actual, norm, higher_is_better) -%}
if({{ higher_is_better }}, {{ actual }} >= {{ norm }} - {{ share_noise }}, NOT {{ exceeds(actual, norm) }})
{%- endmacro %}

{# Of the column indicator. #}
{% macro higher_is_better() -%}
(indicator IN ('{{ indicators.values() | selectattr('higher_is_better') | map(attribute='name') | join("', '") }}'))
{%- endmacro %}

{# The share of the allowance that is used, from the columns indicator, actual and norm. #}
{% macro used_percent() -%}
100 * if({{ higher_is_better() }}, (1 - actual) / nullif(1 - norm, 0), actual / nullif(norm, 0))
{%- endmacro %}

{# percent, used_percent and met, from the same columns. #}
{% macro judged() -%}
100 * actual / nullif(norm, 0) AS percent, {{ used_percent() }} AS used_percent,
    {{ meets('actual', 'norm', higher_is_better()) }} AS met
{%- endmacro %}
