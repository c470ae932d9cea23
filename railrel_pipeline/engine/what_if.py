"""A what-if: a whole run under other settings, in a copy of the warehouse and into a folder of its own."""

import re
import shutil
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.own_places import own_place
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.settings_file import read_settings_file
from railrel_pipeline.core.warehouse import copy_warehouse
from railrel_pipeline.intake.listing import entries
from railrel_pipeline.publishing.exchange import OutFolder
from railrel_pipeline.settings.model import Settings, load_settings

_NO_EFFECT = re.compile(r"(nightly_hour|nightly_minute|max_age_hours|notify|sources\.\w+\.database)(\..*)?")
"""The settings that no run reads."""


def parse_override(text: str) -> tuple[str, Any]:
    """`KEY=VALUE` as a line of railrel.toml, in which a word needs no quotes."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (equals and value and _path(key)):
        raise UsageError(
            tr(
                f"--set {text}: write it as KEY=VALUE, such as k1=1.5.",
                f"--set {text}: нужна запись вида ПАРАМЕТР=ЗНАЧЕНИЕ, например k1=1.5.",
            )
        )
    with suppress(tomllib.TOMLDecodeError):
        return key, tomllib.loads(f"value = {value}")["value"]
    return key, value


def _path(key: str) -> list[str]:
    """The parts of a dotted key; none if it is not one."""
    try:
        level: Any = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        return key.split(".") if re.fullmatch(r"\w+(\.\w+)*", key) else []
    parts = []
    while isinstance(level, dict) and len(level) == 1:
        [(part, level)] = level.items()
        parts.append(part)
    return parts


def override_keys(overrides: Mapping[str, Any]) -> list[str]:
    """As a report lists settings: those of a source one by one, and nothing deeper."""
    keys: list[str] = []
    for key, value in overrides.items():
        parts = _path(key)
        if len(parts) < 3 and parts[0] == "sources" and isinstance(value, dict):
            keys += override_keys({f"{key}.{inner}": own for inner, own in value.items()})
        else:
            keys.append(".".join(parts[:3]))
    return list(dict.fromkeys(keys))


def overridden_settings(project: Project, overrides: Mapping[str, Any]) -> Settings:
    settings = load_settings(project)
    if not overrides:
        return settings
    if idle := [key for key in override_keys(overrides) if _NO_EFFECT.fullmatch(key)]:
        raise UsageError(
            tr(f"--set {idle[0]} would change nothing in a run.", f"--set {idle[0]} ничего не меняет в расчёте.")
        )
    values = read_settings_file(project)
    for key, value in overrides.items():
        *tables, last = _path(key)
        level = values
        for name in tables:
            level[name] = level[name] if isinstance(level.get(name), dict) else {}
            level = level[name]
        level[last] = value
    try:
        return load_settings(project, values)
    except UserError as error:
        raise UsageError(str(error).replace(str(project.settings_file), "--set", 1)) from None


@dataclass(frozen=True)
class _WhatIf(Project):
    @property
    def state(self) -> Path:
        return super().state / "what-if"


@contextmanager
def what_if_project(project: Project, out: Path) -> Iterator[Project]:
    """For the holder of the run lock. The copy has all that is parsed and computed, and goes when the run ends."""
    require_free(project, out)
    out.parent.mkdir(parents=True, exist_ok=True)
    copy = _WhatIf(project.root, results=out)
    shutil.rmtree(copy.state, ignore_errors=True)
    copy.state.mkdir(parents=True, exist_ok=True)
    try:
        copy_warehouse(project, copy)
        if project.built_files.is_dir():
            shutil.copytree(project.built_files, copy.built_files, dirs_exist_ok=True)
        yield copy
    finally:
        shutil.rmtree(copy.state, ignore_errors=True)


def require_free(project: Project, out: Path) -> None:
    """A what-if goes into a new or empty folder, or over an earlier what-if, and never where the project keeps
    something."""
    folder, out = own_place(project, out), out.resolve()
    for own in (project.out, project.logs, project.state):
        if out.is_relative_to(own.resolve()) or own.resolve().is_relative_to(out):
            folder = folder or own
    if folder and not out.is_file():
        raise UsageError(
            tr(
                f"--out {out}: a what-if must lie apart from {folder}. Name another folder.",
                f"--out {out}: пробный расчёт нужно хранить отдельно от {folder}. Укажите другую папку.",
            )
        )
    if (out.is_file() or entries(out)) and not OutFolder(out).manifest().what_if:
        raise UsageError(
            tr(
                f"--out {out} holds something that is not an earlier what-if. Name a new or an empty folder.",
                f"--out {out}: там уже есть файлы, и это не прежний пробный расчёт. Укажите новую или пустую папку.",
            )
        )
