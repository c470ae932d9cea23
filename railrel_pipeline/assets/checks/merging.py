"""Warnings of failures that count although a filter, or a repeated id, suggests that they should not."""

from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.intake.formats.grid import cell_place

_TWINS = """
    WITH left_out AS (
        SELECT *, epoch(started_at) AS since, since + 3600 * coalesce(duration_h, 0) AS until, rowid AS number
        FROM state.left_out
    ),
    counted AS (
        SELECT *, epoch(started_at) AS since, epoch(coalesce(ended_at, started_at)) AS until,
            list(source) OVER (PARTITION BY failure_id) AS sources
        FROM failure_records JOIN failure_links USING (record_id, object)
        SEMI JOIN failures USING (failure_id)
    ),
    twins AS (
        SELECT l.*, failure_id FROM left_out AS l JOIN counted AS c USING (object)
        WHERE (abs(l.since - c.since) <= $slack OR (l.since - c.until < $slack AND c.since - l.until < $slack))
            AND NOT list_contains(c.sources, l.source)
        UNION  -- an earlier export has the same record, as it was before its cell changed
        SELECT l.*, failure_id FROM left_out AS l JOIN counted AS c USING (source, id) WHERE c.file < l.file
    )
    SELECT source, count(DISTINCT number), min((started_at, object)) FROM twins GROUP BY source ORDER BY source
"""


@check("failures", blocking=False)
def rows_left_out_have_no_twins(build: Build) -> list[str]:
    """No failure that `keep` or `skip` leaves out of one source counts through another record of it.

    ru: Ни один отказ, отсеянный правилом keep или skip в одном источнике, не учтён по другой записи о нём.
    """
    if not build.con.sql("FROM state.left_out LIMIT 1").fetchall():
        return []
    twins = build.con.execute(_TWINS, {"slack": 60 * build.settings.overlap_tolerance_min}).fetchall()
    return [
        tr(
            f"{source}: {rows} rows that keep or skip left out have a twin that counts, in another system or an "
            f"earlier export, such as {name} at {start:%Y-%m-%d %H:%M}. To drop such failures with their twins, choose "
            f"the rows with ours in place of keep or skip, under [sources.{source}] in railrel.toml.",
            f"{source}: строк, отсеянных правилом keep или skip, у которых учтён двойник из другой системы или более "
            f"ранней выгрузки: {rows}, например {name}, {start:%d.%m.%Y %H:%M}. Чтобы такие отказы не учитывались "
            f"вместе с двойниками, отбирайте строки правилом ours вместо keep или skip в разделе [sources.{source}] "
            "в railrel.toml.",
        )
        for source, rows, (start, name) in twins
    ]


@check("failure_records", blocking=False)
def an_id_names_one_failure(build: Build) -> list[str]:
    """No file gives one id to failures that lie apart in time or place.

    ru: Ни в одном файле один и тот же номер не присвоен отказам, разным по времени или месту.
    """
    query = """
        SELECT source, file, count(*), min((place, id))
        FROM (
            SELECT source, file, id, min((sheet, row)) AS place FROM failure_records
            WHERE id IS NOT NULL AND left_out IS NULL GROUP BY ALL HAVING count(*) > 1
        )
        GROUP BY ALL ORDER BY ALL
    """
    return [
        tr(
            f"{source}/{file}: {ids} ids stand on several failures that lie apart in time or place, such as id {first} "
            f"({cell_place(*place)}). Each of these failures counts. If they are one, exclude the others by a "
            "correction.",
            f"{source}/{file}: номеров, которые стоят у нескольких отказов, разных по времени или месту: {ids}, "
            f"например {first} ({cell_place(*place)}). Каждый из этих отказов учтён. Если это один отказ, "
            "исключите лишние корректировкой.",
        )
        for source, file, ids, (place, first) in build.con.sql(query).fetchall()
    ]
