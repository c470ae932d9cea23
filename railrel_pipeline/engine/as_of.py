"""The as-of date of a partial run, which must be that of the tables it reads."""

from collections.abc import Callable, Sequence
from datetime import date

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Warehouse
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.publishing.exchange import OutFolder


def dated(graph: Graph) -> set[str]:
    """The tables that the as-of date bears on."""
    return set(
        graph.downstream(name for name, table in graph.tables.items() if "as_of" in table.settings or table.stamped)
    )


def choose_date(
    graph: Graph,
    project: Project,
    warehouse: Warehouse,
    names: Sequence[str],
    asked: date | None,
    say: Callable[[str], None],
) -> date | None:
    """The date of the tables that `names` read; with none, the one asked for, else that of the published results."""
    with_date, known = dated(graph), warehouse.dates()
    if not with_date.intersection(names):
        return asked
    reads = {read for name in names for read in graph.tables[name].reads}.difference(names)
    found = {known.get(read): read for read in sorted(reads & with_date & warehouse.built.keys())}
    if None in found:
        raise UserError(
            tr(
                f"{found[None]} was built by a run that did not finish. Run `railrel run` first.",
                f"Таблицу {found[None]} построил незавершённый расчёт. Сначала выполните `railrel run`.",
            )
        )
    if len({*found, asked} - {None}) > 1:
        dates = [f"{name}: {day}" for day, name in found.items()] + ([f"--as-of: {asked}"] if asked else [])
        raise UserError(
            tr(
                f"This run would mix as-of dates ({'; '.join(dates)}). To change the date, run everything.",
                f"В этом расчёте смешались бы разные даты ({'; '.join(dates)}). Чтобы сменить дату, выполните "
                "полный расчёт.",
            )
        )
    if asked:
        return asked
    published = OutFolder(project.out).manifest().as_of
    day = next(iter(found), date.fromisoformat(published) if published else None)
    if day:
        whose = tr("the tables that it reads", "исходных таблиц") if found else tr("out/", "результатов в out/")
        say(tr(f"As of {day}, the date of {whose}.", f"Дата расчёта — {day}, как у {whose}."))
    return day
