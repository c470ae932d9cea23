-- The rows of АС КМО that copy a row of ЕК АСУИ: same object, code, start and end, paired one to one (§2.5).
-- Ends are compared to the minute, since one system may keep hours and the other minutes.
{% from '_macros/classified.sql' import worded_deviations with context %}
WITH inspections AS (
    SELECT file, sheet, row, object, identity, started_at, coalesce(round(duration_h * 60), -1) AS minutes
    FROM ({{ worded_deviations('as_kmo') }})
    WHERE unused IS NULL
),
originals AS (
    SELECT object, identity, started_at, minutes, count(*) AS originals
    FROM (
        SELECT object, identity, started_at, coalesce(round(duration_h * 60), -1) AS minutes
        FROM ({{ worded_deviations('ek_asui') }})
        WHERE unused IS NULL
    )
    SEMI JOIN inspections USING (object, identity, started_at, minutes)
    GROUP BY ALL
)
SELECT file, sheet, row, started_at
FROM inspections JOIN originals USING (object, identity, started_at, minutes)
QUALIFY row_number() OVER (PARTITION BY object, identity, started_at, minutes ORDER BY file, sheet, row) <= originals
