{# Pre-failures and deviations run to millions, so their row-by-row fates are these SELECTs and not stored tables. #}
{% from '_macros/common.sql' import extract, too_early with context %}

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

{# The number of a wording. Millions of rows join on it faster than on their text; the wordings' key proves it unique. #}
{% macro wording_id(columns) -%}
CAST(hash({{ columns }}) >> 1 AS BIGINT)
{%- endmacro %}

{# A source's rows with their wording as a number, as an input that is recomputed only for the years that change. #}
{% macro worded(source, columns, more='') -%}
{% call per('year(started_at)') %}
        SELECT source, file, sheet, row, object, started_at, duration_h, unused, {{ more }}
            {{ wording_id(columns) }} AS wording_id
        FROM ({{ extract(source) }}){{ " WHERE kind = 'prefailure'" if source == 'stdm' }}
    {% endcall %}
{%- endmacro %}

{% macro commissioning() -%}
(SELECT object, commissioned FROM {{ ref('objects') }} WHERE commissioned IS NOT NULL)
{%- endmacro %}

{# Every pre-failure row of СТДМ, with `reason`: why it does not count, or NULL. #}
{% macro prefailure_rows() -%}
SELECT
        r.source, r.file, r.sheet, r.row, r.object, r.started_at, r.duration_h, w.wording_id, w.classified_as AS code,
        coalesce(
            r.unused,
            {{ too_early('r.started_at', 'o.commissioned', 'd.prefailures_from') }},
            CASE WHEN r.status NOT IN ('detected', 'recorded') THEN 'status' END,
            w.reason
        ) AS reason
    FROM {{ worded('stdm', 'code, section, description, direction', 'status,') }} AS r
    JOIN {{ ref('prefailure_wordings') }} AS w USING (wording_id)
    LEFT JOIN {{ commissioning() }} AS o USING (object)
    CROSS JOIN {{ ref('observation_starts') }} AS d
{%- endmacro %}

{% macro worded_deviations(source) -%}
SELECT r.*, w.classified_as, w.identity, w.reason AS wording_reason
    FROM {{ worded(source, 'code, description') }} AS r
    JOIN {{ ref('deviation_wordings') }} AS w USING (wording_id)
{%- endmacro %}

{# Every row of ЕК АСУИ and АС КМО, with `reason`: why it does not count, or NULL. #}
{% macro deviation_rows() -%}
SELECT
        r.source, r.file, r.sheet, r.row, r.object, r.started_at, r.duration_h, r.wording_id, r.classified_as AS code,
        coalesce(
            r.unused,
            CASE WHEN r.copied THEN 'copy' END,
            {{ too_early('r.started_at', 'o.commissioned', 'd.deviations_from') }},
            r.wording_reason
        ) AS reason
    FROM (
        SELECT *, false AS copied FROM ({{ worded_deviations('ek_asui') }})
        UNION ALL BY NAME
        SELECT k.*, c.row IS NOT NULL AS copied
        FROM ({{ worded_deviations('as_kmo') }}) AS k
        LEFT JOIN {% call per('year(started_at)') %}FROM {{ ref('deviation_copies') }}{% endcall %} AS c
            USING (file, sheet, row)
    ) AS r
    LEFT JOIN {{ commissioning() }} AS o USING (object)
    CROSS JOIN {{ ref('observation_starts') }} AS d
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
