"""The elements of a route through the project's own stations and spans, with their observed failures."""

import difflib
from collections import defaultdict
from datetime import date
from itertools import pairwise

import pyarrow.parquet as pq

from railrel_pipeline.catalog.sources import synthetic_origins
from railrel_pipeline.cells.text import name_key
from railrel_pipeline.cli.commands.planning import Row
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.method.route import shortest_routes


def route_elements(project: Project, stops: list[str]) -> tuple[list[Row], list[str]]:
    """The stations and spans from the first stop to the last, in order, and notes on how they were found."""
    today = date.today()
    open_today = (row for row in _published(project, "objects") if (row.get("decommissioned") or date.max) > today)
    names = [row["object"] for row in open_today]
    stations = {name_key(name): name for name in names if ":" not in name}
    aliases = {name_key(row["alias"]): name_key(row["object"]) for row in _published(project, "aliases")}
    aliases = {alias: meant for alias, meant in aliases.items() if alias not in stations and meant in stations}
    spellings, spans = dict(stations), defaultdict(list)
    for name in names:
        if len(ends := name.split(":")) == 2:
            keys = [aliases.get(key, key) for key in map(name_key, ends)]
            spans[min(keys), max(keys)].append(name)
            for key, end in zip(keys, ends, strict=True):
                spellings.setdefault(key, end.strip())
    route = _route(stops, list(spans), spellings)

    elements = [stations.get(route[0])]
    for before, after in pairwise(route):
        elements += [*spans[min(before, after), max(before, after)], stations.get(after)]
    rows, notes = _observed(project, list(filter(None, elements)))
    if absent := ", ".join(spellings[key] for key in route if key not in stations):
        notes.append(
            tr(
                f"These ends of spans are not registered as stations, and get no share: {absent}. {_alias_hint()}",
                f"Эти концы перегонов не внесены в реестр как станции и доли не получают: {absent}. {_alias_hint()}",
            )
        )
    return rows, notes


def _alias_hint() -> str:
    return tr(
        "If a span spells a station otherwise, list that in reference/aliases.csv and run again.",
        "Если в названии перегона станция записана иначе, укажите это в reference/aliases.csv и повторите расчёт.",
    )


def _published(project: Project, table: str) -> list[Row]:
    path = project.out / "tables" / f"{table}.parquet"
    if not path.is_file():
        raise UserError(tr(f"{path} is missing; run `railrel run` first", f"нет {path}; выполните `railrel run`"))
    return list(pq.read_table(path).to_pylist())


def _route(stops: list[str], spans: list[tuple[str, str]], spellings: dict[str, str]) -> list[str]:
    for stop in stops:
        if name_key(stop) not in spellings:
            near = "; ".join(spellings[key] for key in difflib.get_close_matches(name_key(stop), spellings))
            hint = tr(f" (nearest: {near})", f" (похожие: {near})") if near else ""
            raise UserError(f"{stop}: " + tr("no such station in the register", "такой станции нет в реестре") + hint)
    route = [name_key(stops[0])]
    for start, end in pairwise(stops):
        found = shortest_routes(spans, name_key(start), name_key(end))
        if not found:
            raise UserError(
                tr(
                    f"no chain of registered spans joins {start} and {end}. {_alias_hint()}",
                    f"{start} и {end} не связаны перегонами реестра. {_alias_hint()}",
                )
            )
        if len(found) > 1:
            one, other = next(
                [spellings[key] for key in keys] for keys in zip(*found, strict=True) if len(set(keys)) > 1
            )
            raise UserError(
                tr(
                    f"routes from {start} to {end} through {one} and through {other} tie; choose with --via",
                    f"маршруты от {start} до {end} через {one} и через {other} равны; выберите с помощью --via",
                )
            )
        route += found[0][1:]
    if len(route) < 2 or len(set(route)) < len(route):
        raise UserError(tr("the route comes to a station twice", "маршрут проходит одну станцию дважды"))
    return route


def _observed(project: Project, names: list[str]) -> tuple[list[Row], list[str]]:
    """From the latest window in which all were observed, each count scaled to the longest exposure among them."""
    windows: dict[int, dict[str, Row]] = defaultdict(dict)
    for row in _published(project, "observation_totals"):
        if row["exposure_h"] > 0:
            windows[row["norm_year"]][row["object"]] = row
    year = max((year for year, seen in windows.items() if seen.keys() >= set(names)), default=None)
    if year is None:
        unseen = ", ".join(name for name in names if name not in windows.get(max(windows, default=0), {}))
        raise UserError(
            tr(
                f"failures were not observed for: {unseen}. List the route's elements in a file instead.",
                f"нет наблюдений за отказами: {unseen}. Перечислите элементы маршрута в файле.",
            )
        )
    totals = [windows[year][name] for name in names]
    longest = max(row["exposure_h"] for row in totals)
    rows = [{"element": row["object"], "failures": row["failures12"] * (longest / row["exposure_h"])} for row in totals]
    [window] = [row for row in _published(project, "norm_windows") if row["norm_year"] == year]
    years = f"{window['first_year']}–{window['last_year']}"
    notes = [
        tr(f"Shares follow failures of categories 1–2 in {years}.", f"Доли — по отказам 1–2 категории за {years}.")
    ]
    if shorter := ", ".join(row["object"] for row in totals if row["exposure_h"] < longest):
        notes.append(tr("Scaled up from a shorter time: ", "Пересчитано с более короткого срока: ") + shorter)
    if {row["origin"] for row in totals} & synthetic_origins(_published(project, "input_files")):
        notes.append(tr("These failures are synthetic.", "Эти отказы синтетические."))
    return rows, notes
