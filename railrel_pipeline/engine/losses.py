"""Compare what was read with what the last publication had, so that no input goes missing in silence.

The figures come from the manifest in out/, so they outlast a rebuild and a deleted warehouse.
"""

from collections.abc import Mapping

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Built, quote_name
from railrel_pipeline.engine.table import Build, Finding, Table

NOTABLE_SHARE, NOTABLE_ROWS = 0.1, 5
"""A month is named when it loses this share and this many of its rows, or else half of them."""
LISTED = 6


def rows_by_period(build: Build, table: Table, built: Built) -> dict[str, int]:
    """The rows of a raw table in each month or, for a summary table, in each last year."""
    was = build.previous.tables.get(table.name)
    if was and was.content == built.content and was.rows_by_period:
        return was.rows_by_period
    columns = table.schema.columns if table.systems and table.schema and built.row_count else {}
    if "started_at" in columns:
        period, text = "date_trunc('month', started_at)", "strftime(period, '%Y-%m')"
    elif "last_year" in columns:
        period, text = "last_year", "CAST(period AS VARCHAR)"
    else:
        return {}
    counts = f"SELECT {period} AS period, count(*) AS n FROM {quote_name(table.name)} GROUP BY 1"
    return dict(build.con.execute(f"SELECT {text}, n FROM ({counts}) WHERE period IS NOT NULL ORDER BY 1").fetchall())


def losses(build: Build, table: Table, built: Built, periods: Mapping[str, int]) -> list[Finding]:
    was = build.previous.tables.get(table.name)
    if was is None or not build.places:
        return []
    place = build.places[0].rstrip("/.")
    if not table.systems:
        gone = [path for path in was.files_read if path.startswith("reference/") and not build.files_read]
        return [Finding("file_is_still_there", False, [_gone(path) for path in gone])] if gone else []
    if was.row_count and not built.row_count:
        problem = _vanished(table.name.removeprefix("raw_"), place, was.row_count, accepted=build.accept_loss)
        return [Finding("source_has_not_vanished", not build.accept_loss, [problem])]
    open_month = build.previous.as_of[:7]
    lost = [
        f"{period}: {rows} → {periods.get(period, 0)}"
        for period, rows in was.rows_by_period.items()
        if period < open_month and _is_notable(rows, rows - periods.get(period, 0))
    ]
    return [Finding("closed_months_keep_their_rows", False, [_shrunk(place, lost)])] if lost else []


def _is_notable(rows: int, lost: int) -> bool:
    return 2 * lost >= rows or (lost >= NOTABLE_ROWS and lost / rows >= NOTABLE_SHARE)


def _gone(path: str) -> str:
    return tr(
        f"{path} was read for the last publication and is gone, so these results are computed without it.",
        f"Файла {path}, по которому построена прошлая публикация, больше нет; расчёт выполнен без него.",
    )


def _vanished(source: str, place: str, rows: int, *, accepted: bool) -> str:
    if accepted:
        return tr(
            f"The source {source} had {rows} rows at the last publication and now has none; the loss was accepted.",
            f"В источнике {source} при прошлой публикации было строк: {rows}, а теперь их нет; потеря подтверждена.",
        )
    return tr(
        f"The source {source} had {rows} rows at the last publication and now has none. Put its files back in "
        f"{place}; or, if it is meant to be empty, confirm that with `railrel run --accept-loss`.",
        f"В источнике {source} при прошлой публикации было строк: {rows}, а теперь их нет. Верните его файлы в "
        f"{place}, а если он и должен быть пуст, подтвердите это командой `railrel run --accept-loss`.",
    )


def _shrunk(place: str, lost: list[str]) -> str:
    listed = "; ".join(lost[:LISTED]) + (f"; … (+{len(lost) - LISTED})" if len(lost) > LISTED else "")
    return tr(
        f"{place}: closed months have fewer rows than at the last publication ({listed}). Check that no export was "
        "removed or cut short.",
        f"{place}: в закрытых месяцах стало меньше строк, чем при прошлой публикации ({listed}). Проверьте, не "
        "удалена ли и не обрезана ли выгрузка.",
    )
