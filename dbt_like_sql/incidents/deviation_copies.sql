-- The deviations that copy a row of a higher-ranked source, as АС КМО copies ЕК АСУИ: same object, code, start and
-- end, paired one to one (§2.5). Ends are compared to the minute, since one system may keep hours and another minutes.
-- ru: Отступления, которые повторяют строку источника с более высоким рангом, как АС КМО повторяет ЕК АСУИ (§2.5). У
-- пары совпадают объект, код, начало и конец с точностью до минуты.
-- ru row: строка отступления, являющаяся копией
-- updated by: month of started_at
WITH deviations AS NOT MATERIALIZED (
    SELECT source, source_rank, file, sheet, row, object, identity, started_at, coalesce(round(duration_h * 60), -1) AS minutes
    FROM {{ ref('worded_deviations') }}
    WHERE unused IS NULL
),
lower_ranked AS (
    SELECT *, row_number() OVER (PARTITION BY source, object, identity, started_at, minutes ORDER BY file, sheet, row) AS nth
    FROM deviations
    WHERE source_rank > 1
),
originals AS (
    SELECT source_rank, object, identity, started_at, minutes, count(*) AS rows
    FROM deviations SEMI JOIN lower_ranked USING (object, identity, started_at, minutes)
    GROUP BY ALL
)
SELECT DISTINCT copy.source, copy.file, copy.sheet, copy.row, started_at
FROM lower_ranked AS copy JOIN originals USING (object, identity, started_at, minutes)
WHERE originals.source_rank < copy.source_rank AND copy.nth <= originals.rows
