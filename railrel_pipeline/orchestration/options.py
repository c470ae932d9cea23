"""What the launchpad offers, and how that becomes a request to the engine."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import dagster as dg

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.runner import Request
from railrel_pipeline.settings.model import DESCRIPTIONS, METHOD_SETTINGS, Settings, load_settings

OP_NAME = "railrel"
WHAT_IF_FOLDER = "what-if"
OFFERED_SETTINGS = {
    name: str if isinstance(Settings.model_fields[name].default, str) else float for name in METHOD_SETTINGS
}
"""The settings of the method. Any other goes under `other_settings`."""


def option_fields(settings: Settings, *, what_if: bool) -> dict[str, dg.Field]:
    """An op's configuration, described in the current language.

    The launchpad lists the options that have a default, and stores them with the run. So no default is a value from
    railrel.toml, which may have changed when the run is executed again. The assets take a what-if's options too, but
    do not list them.
    """

    def trial(kind: Any, default: Any, description: str) -> dg.Field:
        listed = {"default_value": default} if what_if else {"is_required": False}
        return dg.Field(kind, description=description, **listed)

    def setting(name: str) -> dg.Field:
        value, (en, ru) = getattr(settings, name), DESCRIPTIONS[name]
        description = tr(
            f"{en} For a what-if; the project's value is {value}.",
            f"{ru} Для пробного расчёта; значение в проекте — {value}.",
        )
        return dg.Field(dg.Noneable(OFFERED_SETTINGS[name]), is_required=False, description=description)

    return {
        "as_of": dg.Field(
            dg.Noneable(str),
            default_value="",
            description=tr(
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
        "out": trial(
            dg.Noneable(str),
            WHAT_IF_FOLDER,
            tr(
                "Build a what-if in this folder, and leave out/ as it is. A relative path starts in the project.",
                "Построить пробный расчёт в этой папке, не меняя out/. Относительный путь отсчитывается от проекта.",
            ),
        ),
        **{name: setting(name) for name in OFFERED_SETTINGS},
        "other_settings": trial(
            dg.Permissive(),
            {},
            tr(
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


def overrides_of(options: dict[str, Any], project: Project) -> dict[str, Any]:
    """A setting that is given its value from railrel.toml overrides nothing."""
    given = {name: options[name] for name in OFFERED_SETTINGS if options.get(name) is not None}
    official = load_settings(project) if given else None
    changed = {name: value for name, value in given.items() if value != getattr(official, name)}
    return {**(options.get("other_settings") or {}), **changed}


def official_request(options: dict[str, Any], names: Collection[str]) -> Request:
    return Request(names, _day(options["as_of"]), rebuild=options["rebuild"], accept_loss=options["accept_loss"])


def what_if_request(options: dict[str, Any], names: Collection[str], project: Project) -> Request:
    out = (project.root / (options.get("out") or WHAT_IF_FOLDER)).resolve()
    return replace(official_request(options, names), overrides=overrides_of(options, project), out=out)
