-- The declared day from which each kind of event is observed (§3.1.3): that of the earliest source present that
-- records it. Empty where any such source has no declared start. Failures follow monitoring only if no log has any.
-- ru: Заявленный день начала наблюдения за каждым видом событий (§3.1.3): самый ранний среди имеющихся источников этого
-- вида. Пусто, если хотя бы для одного из них день не задан.
-- ru row: проект
WITH by_kind AS (
    SELECT kind, CASE WHEN count(*) = count(starts) THEN min(starts) END AS starts
    FROM {{ ref('declared_starts') }} SEMI JOIN {{ ref('source_years') }} USING (source)
    GROUP BY kind
)
SELECT
    min(starts) FILTER (kind = if(EXISTS (FROM by_kind WHERE kind = 'failures'), 'failures', 'monitoring'))
        AS failures_from,
    min(starts) FILTER (kind = 'delays') AS losses_from,
    min(starts) FILTER (kind = 'monitoring') AS prefailures_from,
    min(starts) FILTER (kind = 'deviations') AS deviations_from
FROM by_kind
