{# A name without case, spaces, punctuation, ё or Latin look-alike letters. #}
{% macro name_key(name) -%}
nullif(regexp_replace(translate(lower({{ name }}), 'ёaeopcxykmthb', 'еаеорсхукмтнв'), '[^\pL\pN]', '', 'g'), '')
{%- endmacro %}

{% macro direction_in(wording) -%}
CASE
            WHEN regexp_matches(lower({{ wording }}), 'завыш|повыш|превыш|выше норм|\bhigh\b')
                = regexp_matches(lower({{ wording }}), 'заниж|пониж|сниж|ниже норм|\blow\b') THEN NULL
            WHEN regexp_matches(lower({{ wording }}), 'заниж|пониж|сниж|ниже норм|\blow\b') THEN 'low'
            WHEN {{ wording }} IS NOT NULL THEN 'high'
        END
{%- endmacro %}

{# The number of a wording. Millions of rows join on it faster than on their text; the wordings' key proves it unique.
   The shift makes DuckDB's unsigned hash fit a BIGINT. #}
{% macro prefailure_wording_id() -%}
CAST(hash(code, section, description, direction) >> 1 AS BIGINT)
{%- endmacro %}

{% macro deviation_wording_id() -%}
CAST(hash(code, description) >> 1 AS BIGINT)
{%- endmacro %}

{# What the classifier says of the wordings of this kind, for a model that is updated by month or by year. #}
{% macro wordings_of(kind) -%}
(
    SELECT DISTINCT * EXCLUDE (month)
    FROM {% call sliced(by='month') %}
        SELECT month, w.* EXCLUDE (code, description)
        FROM {{ ref('monthly_wordings') }} JOIN {{ ref(kind ~ '_wordings') }} AS w USING (wording_id)
        WHERE kind = '{{ kind }}'
    {% endcall %}
)
{%- endmacro %}

{# The classifier entries that a wording may mean, at the first step that finds any. `wordings` has wording_id, code
   and name_key; `names` has code and name_key. A spreadsheet turns 1.10 into 1.1, so a code also stands for the one
   with a trailing zero when the description names that one alone. #}
{% macro by_code(wordings, names) -%}
WITH readings AS (SELECT wording_id, name_key, unnest(string_split(code, '|')) AS code FROM {{ wordings }})
    SELECT wording_id, code, 1 AS step FROM readings JOIN {{ names }} USING (code, name_key)
    UNION ALL
    SELECT wording_id, n.code, 2 FROM readings AS r
    JOIN {{ names }} AS n ON n.code = r.code || '0' AND n.name_key = r.name_key AND contains(r.code, '.')
    UNION ALL
    SELECT wording_id, code, 3 FROM readings SEMI JOIN {{ names }} USING (code)
{%- endmacro %}
