"""Compare what was read with what the last publication had, so that no input goes missing in silence.

The figures come from the manifest in out/, so they outlast a rebuild and a deleted warehouse.
"""

from collections import Counter
from dataclasses import replace
from functools import partial

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Built, quote_name
from railrel_pipeline.engine.input_files import files_of
from railrel_pipeline.engine.table import Build, Check, Table, check
from railrel_pipeline.intake.listing import files_at
from railrel_pipeline.settings.model import Settings

NOTABLE_SHARE, NOTABLE_ROWS = 0.1, 5
"""A month is named when it loses this share and this many of its rows, or else half of them."""
LISTED = 6


def rows_by_period(build: Build, table: Table, built: Built) -> dict[str, int]:
    """The rows of a raw table in each month or, for a summary table, in each last year."""
    was = build.previous.tables.get(table.name)
    if was and was.content == built.content and was.rows_by_period:
        return was.rows_by_period
    return _count_by_period(build, table) if built.row_count else {}


def _count_by_period(build: Build, table: Table) -> dict[str, int]:
    columns = table.schema.columns if table.systems and table.schema else {}
    counts: Counter[str] = Counter()
    if "started_at" in columns:
        for file in files_of(build, _source(table)):
            counts.update({f"{part['month']:%Y-%m}": part["rows"] for part in file.months})
    elif "last_year" in columns:
        query = f"SELECT CAST(last_year AS VARCHAR), count(*) FROM {quote_name(table.name)} GROUP BY last_year"
        counts.update(dict(build.con.execute(query).fetchall()))
    return dict(sorted(counts.items()))


def vanishing_checks(table: Table) -> list[Check]:
    """Of a table that is read from the project's files. Each docstring below describes its check in the UI."""
    places = table.places(Settings.model_construct()) if table.reads_files or table.systems else ()
    if places and table.systems:
        blocks = {source_has_not_vanished: True, closed_months_keep_their_rows: False}
    else:
        blocks = {file_is_still_there: False} if any(place.startswith("reference/") for place in places) else {}
    return [
        replace(check(table.name, blocking=blocking)(problems), problems=partial(problems, table=table))
        for problems, blocking in blocks.items()
    ]


def file_is_still_there(build: Build, table: Table) -> list[str]:
    """The reference file that the last publication read has not gone.

    ru: Справочник, по которому построена прошлая публикация, не пропал.
    """
    was = build.previous.tables.get(table.name)
    if was is None or any(files_at(build.project.root, place) for place in table.places(build.settings)):
        return []
    return [_gone(path) for path in was.files_read if path.startswith("reference/")]


def source_has_not_vanished(build: Build, table: Table) -> list[str]:
    """A source that had rows at the last publication still has some, unless the loss is accepted.

    ru: Источник, в котором при прошлой публикации были строки, не опустел, либо потеря подтверждена.
    """
    return [] if build.accept_loss else _if_emptied(build, table)


def closed_months_keep_their_rows(build: Build, table: Table) -> list[str]:
    """No month that was closed at the last publication has lost a notable share of its rows.

    ru: Ни в одном месяце, закрытом к прошлой публикации, не стало заметно меньше строк.
    """
    was = build.previous.tables.get(table.name)
    if was is None:
        return []
    if emptied := _if_emptied(build, table):
        return emptied if build.accept_loss else []
    periods, open_month = _count_by_period(build, table) if was.rows_by_period else {}, build.previous.as_of[:7]
    lost = [
        f"{period}: {rows} → {periods.get(period, 0)}"
        for period, rows in was.rows_by_period.items()
        if period < open_month and _is_notable(rows, rows - periods.get(period, 0))
    ]
    return [_shrunk(_folder(build, table), lost)] if lost else []


def _if_emptied(build: Build, table: Table) -> list[str]:
    was = build.previous.tables.get(table.name)
    any_row = f"SELECT 1 FROM {quote_name(table.name)} LIMIT 1"
    if not (was and was.row_count) or build.con.execute(any_row).fetchall():
        return []
    return [_vanished(_source(table), _folder(build, table), was.row_count, accepted=build.accept_loss)]


def _source(table: Table) -> str:
    return table.name.removeprefix("raw_")


def _folder(build: Build, table: Table) -> str:
    return table.places(build.settings)[0].rstrip("/.")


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
