"""Find the railway, unit, section and period that a user names."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

from railrel_pipeline.cells.periods import period as first_and_last_day
from railrel_pipeline.cells.text import BadValue, name_key, tidy
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.publishing.published import Published, some
from railrel_pipeline.report import views
from railrel_pipeline.report.focus import PATH, Focus

_NAMES = {"railway": ("railway", "дороги"), "unit": ("unit", "дистанции"), "section": ("section", "участка")}


def scopes_of(published: Published, kind: str, period: str | None = None) -> list[Focus]:
    """All railways, units or sections, in order; with a period, those that then held an object."""
    columns = PATH[: PATH.index(kind) + 1]
    order = ", ".join(map(views.in_natural_order, columns))
    known = published.rows("FROM {periods} WHERE period = $period", period=period)
    spans = "(FROM {periods} WHERE period = $period)"
    held = views.HELD_IN_PERIOD
    if not known:  # a year that has norms alone, or all time
        spans = "(SELECT try_cast($period AS INTEGER) AS year)"
        held = f"year IS NULL OR {views.held_during('make_date(year, 1, 1)', 'make_date(year + 1, 1, 1)')}"
    query = f"FROM (SELECT DISTINCT {', '.join(columns)} FROM {spans} JOIN {{tenures}} AS t ON {held}) ORDER BY {order}"
    return [Focus(kind, period=period, **row) for row in published.rows(query, period=period)]


def matching(scopes: Sequence[Focus], column: str, asked: str) -> list[Focus]:
    """The exact name wins. Otherwise case, spaces, hyphens and Latin look-alikes do not count."""
    named = [(getattr(scope, column), scope) for scope in scopes if getattr(scope, column) is not None]
    exact = [scope for name, scope in named if name == tidy(asked)]
    return exact or [scope for name, scope in named if name_key(name) == name_key(tidy(asked))]


def narrowed(scopes: Sequence[Focus], column: str, asked: str) -> list[Focus]:
    if found := matching(scopes, column, asked):
        return found
    names = list(dict.fromkeys(filter(None, (getattr(scope, column) for scope in scopes))))
    en, ru = _NAMES[column]
    if not names:
        raise UsageError(
            tr(f"there is no {en} {asked!r}: the register names none", f"нет {ru} «{asked}»: в реестре они не указаны")
        )
    near = difflib.get_close_matches(asked, names)
    listed = some([*near, *(name for name in names if name not in near)])
    raise UsageError(tr(f"there is no {en} {asked!r}. There are: {listed}", f"нет {ru} «{asked}». Есть: {listed}"))


def in_period(published: Published, scope: Focus, period: str | None) -> Focus:
    focus = replace(scope, period=period)
    if focus.scope != "network" and focus not in scopes_of(published, focus.scope, period):
        raise UsageError(
            tr(f"{focus.title} held no object in {period}", f"{focus.title}: в периоде {period} объектов не было")
        )
    return focus


def find_period(published: Published, asked: str | None) -> str:
    """A period that has actuals, or a year that has norms. By default, the one that the reports open on."""
    if asked is None:
        published.attach(*views.READS)
        with views.report_views(published.con):
            if main := published.rows(f"SELECT period FROM {views.MAIN_PERIOD}"):
                return str(main[0]["period"])
        raise UserError(
            tr(
                "no period has results yet: the project has neither events nor a summary table",
                "результатов ещё нет ни за один период: в проекте нет ни событий, ни сводной таблицы",
            )
        )
    periods = [row["period"] for row in published.rows("SELECT period FROM {periods} ORDER BY ends_at, hours")]
    years = published.rows("SELECT DISTINCT norm_year::VARCHAR AS year FROM {norms_in_force} ORDER BY ALL")
    known = list(dict.fromkeys([*periods, *(row["year"] for row in years)]))
    try:
        days = first_and_last_day(tidy(asked))
    except BadValue:
        days = None
    if found := next((name for name in known if first_and_last_day(name) == days), None):
        return found
    whole = ", ".join(name for name in known if len(name) in (len("2017"), len("2014-2016"))) or "—"
    raise UsageError(
        tr(
            f"there are no results for the period {asked!r}. Years: {whole}. Write a part of a year as 2017-11, "
            "2017-Q4 or 2017-H2.",
            f"за период «{asked}» результатов нет. Есть годы: {whole}. Часть года пишется так: 2017-11, 2017-Q4 или "
            "2017-H2.",
        )
    )
