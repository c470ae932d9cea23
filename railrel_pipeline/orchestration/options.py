"""What the launchpad offers, and how that becomes a request to the engine."""

from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime
from typing import Any

import dagster as dg

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request
from railrel_pipeline.settings.model import Settings, load_settings
from railrel_pipeline.settings.russian import DESCRIPTIONS

WHAT_IF_FOLDER = "what-if"
OFFERED_SETTINGS = {
    "overlap_tolerance_min": float,
    "repair_norm": str,
    "occupancy_min": float,
    "k1": float,
    "loss_formula": str,
    "risk_step": float,
    "false_discovery_rate": float,
    "gamma_percent": float,
    "mission_h": float,
    "mission_mgt": float,
    "mission_bn_kwh": float,
}
"""The settings of the method. Any other goes under `other_settings`."""


def _text(description: str) -> dg.Field:
    return dg.Field(dg.Noneable(str), default_value="", description=description)


def _setting(name: str, settings: Settings) -> dg.Field:
    description = tr(
        f"{Settings.model_fields[name].description} Any other value than in railrel.toml makes the run a what-if.",
        f"{DESCRIPTIONS[name]} Если значение не то, что в railrel.toml, расчёт становится пробным.",
    )
    kind, value = OFFERED_SETTINGS[name], getattr(settings, name)
    return dg.Field(dg.Noneable(kind), default_value=None if value is None else kind(value), description=description)


def option_fields(settings: Settings) -> dict[str, dg.Field]:
    """The op's configuration, described in the current language. The launchpad lists only options with a default."""
    return {
        "as_of": _text(
            tr(
                'Count events that start before this day, such as "2018-01-01". If empty, today or, for part of the '
                "graph, the date of the tables that it reads.",
                'Учесть события, начавшиеся до этого дня, например "2018-01-01". Если не задано — сегодня, а для части '
                "графа — дата исходных таблиц.",
            ),
        ),
        "rebuild": dg.Field(
            bool,
            default_value=False,
            description=tr(
                "Read every file and compute every table anew.", "Заново прочитать все файлы и построить все таблицы."
            ),
        ),
        "accept_loss": dg.Field(
            bool,
            default_value=False,
            description=tr(
                "Publish although a source that had rows now has none.",
                "Опубликовать, даже если источник, в котором были строки, теперь пуст.",
            ),
        ),
        "out": _text(
            tr(
                "Build a what-if in this folder, and leave out/ as it is. A relative path starts in the project. "
                f"If empty, a run with changed settings goes to {WHAT_IF_FOLDER}/.",
                "Построить пробный расчёт в этой папке, не меняя out/. Относительный путь отсчитывается от проекта. "
                f"Если не задано, расчёт с изменёнными параметрами попадает в {WHAT_IF_FOLDER}/.",
            ),
        ),
        **{name: _setting(name, settings) for name in OFFERED_SETTINGS},
        "other_settings": dg.Field(
            dg.Permissive(),
            default_value={},
            description=tr(
                "Any other keys of railrel.toml, for this what-if alone.",
                "Любые другие параметры railrel.toml, только для этого пробного расчёта.",
            ),
        ),
    }


def _day(text: str | None) -> date | None:
    if not text:
        return None
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        with suppress(ValueError):
            return datetime.strptime(text, form).date()
    raise UserError(
        tr(f"as_of: {text!r} is no date; write 2017-12-31", f"as_of: {text!r} — не дата; пример: 2017-12-31")
    )


def as_request(given: dict[str, Any], project: Project, graph: Graph, names: Collection[str]) -> Request:
    """`given` has only the options that the user gave. A changed setting never reaches the official results: without
    `out`, it goes to the folder for what-ifs. A what-if is a whole result, whichever assets were selected."""
    official = load_settings(project)
    changed = {name: given[name] for name in OFFERED_SETTINGS if given.get(name) not in (None, getattr(official, name))}
    overrides = {**(given.get("other_settings") or {}), **changed}
    out = given.get("out") or (WHAT_IF_FOLDER if overrides else None)
    return Request(
        graph.tables if out else names,
        as_of=_day(given.get("as_of")),
        overrides=overrides,
        rebuild=bool(given.get("rebuild")),
        out=(project.root / out).resolve() if out else None,
        accept_loss=bool(given.get("accept_loss")),
    )


def given_options(context: dg.AssetExecutionContext) -> dict[str, Any]:
    """Without the defaults, which are the settings as they were when the definitions were loaded."""
    config: dict[str, Any] = dict(context.run.run_config)
    written = config.get("ops", {}).get(context.op_def.name, {}).get("config") or {}
    return {name: value for name, value in context.op_execution_context.op_config.items() if name in written}
