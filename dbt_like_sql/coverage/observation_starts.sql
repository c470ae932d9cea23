-- The declared day from which each kind of event is observed (§3.1.3): that of the earliest source present that
-- records it. Empty where any such source has no declared start.
{% macro earliest(sources) -%}
(SELECT CASE WHEN count(*) = count(starts) THEN min(starts) END FROM present WHERE source IN {{ sources }})
{%- endmacro %}
WITH present AS (
    SELECT source, starts FROM {{ ref('declared_starts') }} WHERE source IN (SELECT source FROM {{ ref('source_years') }})
)
SELECT
    CASE
        WHEN EXISTS (FROM present WHERE source IN ('kasant', 'asu_sh2')) THEN {{ earliest("('kasant', 'asu_sh2')") }}
        ELSE {{ earliest("('stdm')") }}
    END AS failures_from,
    {{ earliest("('kasant_delays', 'asu_sh2_delays', 'kasat')") }} AS losses_from,
    {{ earliest("('stdm')") }} AS prefailures_from,
    {{ earliest("('ek_asui', 'as_kmo')") }} AS deviations_from
