"""What a report says of its own origin: when it was built, as of which day, and under which settings."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.publishing.manifest import Manifest
from railrel_pipeline.settings.model import Settings

_PRIVATE = {"notify": True, "sources": {"__all__": {"database"}}}
"""They bear on no result, and name servers and people."""


def stored_settings(settings: Settings) -> dict[str, Any]:
    """The settings as JSON values, as a manifest keeps them."""
    stored = settings.model_dump(mode="json", exclude=_PRIVATE)  # type: ignore[arg-type]
    plain = _source_defaults()
    stored["sources"] = {name: own for name, own in stored["sources"].items() if own != plain}
    return stored


def _source_defaults() -> dict[str, Any]:
    return SourceSettings().model_dump(mode="json", exclude={"database"})


def toml_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml_text(key)} = {toml_text(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_text, value)) + "]"
    return "—" if value is None else json.dumps(value, ensure_ascii=False)


def flat_settings(stored: Mapping[str, Any], always: Iterable[str] = ()) -> dict[str, str]:
    """Each setting by its dotted key, as railrel.toml would write it. Of a source, only what is set."""
    flat = {key: toml_text(value) for key, value in stored.items() if key != "sources"}
    plain, wanted = _source_defaults(), set(always)
    for source, own in stored.get("sources", {}).items():
        for key, value in own.items():
            if value != plain.get(key) or f"sources.{source}.{key}" in wanted:
                flat[f"sources.{source}.{key}"] = toml_text(value)
    return flat


@dataclass(frozen=True)
class Provenance:
    built_at: datetime
    """In the project's time zone."""
    as_of: date
    settings: dict[str, str] = field(default_factory=dict)
    """Each setting that is not the default or is overridden, by its dotted key, as railrel.toml would write it."""
    overrides: tuple[str, ...] = ()
    """The keys of `settings` that were given for this run alone."""
    what_if: bool = False
    """Built into a folder of its own, and so not the official results."""
    at_default: tuple[str, ...] = ()
    """The keys of `overrides` that were given their default value."""

    @property
    def unusual(self) -> list[str]:
        """The keys of the settings that are not the default."""
        return [key for key in self.settings if key not in self.at_default]

    @classmethod
    def of(cls, manifest: Manifest) -> "Provenance":
        """That of a publication or an edition."""
        stored = manifest.settings or {k: v for entry in manifest.tables.values() for k, v in entry.settings.items()}
        defaults = flat_settings(stored_settings(Settings.model_validate({})))
        flat = flat_settings(stored, manifest.overrides)
        unusual = {key: text for key, text in flat.items() if text != defaults.get(key) and key != "language"}
        unusual_keys = unusual.keys() & flat_settings(stored).keys()  # a source's setting is there only if it is set
        return cls(
            datetime.fromisoformat(manifest.published_at),
            date.fromisoformat(manifest.as_of),
            unusual | {key: flat.get(key, toml_text(None)) for key in manifest.overrides},
            tuple(manifest.overrides),
            manifest.what_if,
            tuple(key for key in manifest.overrides if key not in unusual_keys),
        )
