"""What every sheet and every printed page says of where its figures came from."""

from dataclasses import dataclass, replace

from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.provenance import Provenance


@dataclass(frozen=True)
class Marks:
    built: str = ""
    """When, and as of which date."""
    settings: str = ""
    """Those that are not the default."""
    what_if: str = ""
    """Empty for the official results."""
    synthetic: bool = False

    @classmethod
    def of(cls, stamp: Provenance, edition: str | None = None) -> "Marks":
        moment, day = f"{stamp.built_at:%d.%m.%Y %H:%M}", f"{stamp.as_of:%d.%m.%Y}"
        built = tr(f"Built {moment}, as of {day}.", f"Построено {moment}, дата расчёта {day}.")
        if edition:
            built += " " + tr(f"Edition {edition}.", f"Выпуск {edition}.")
        listed = "; ".join(f"{key} = {stamp.settings[key]}" for key in stamp.unusual)
        settings = tr(f"Settings that are not the default: {listed}.", f"Параметры не по умолчанию: {listed}.")
        overrides = ", ".join(f"{key} = {stamp.settings[key]}" for key in stamp.overrides if key in stamp.settings)
        what_if = tr("WHAT-IF, NOT THE OFFICIAL RESULT", "ПРОБНЫЙ РАСЧЁТ, НЕ ОФИЦИАЛЬНЫЙ РЕЗУЛЬТАТ")
        what_if += f" ({overrides})." if overrides else "."
        return cls(built, settings if listed else "", what_if if stamp.what_if or stamp.overrides else "")

    @property
    def provenance(self) -> str:
        return " ".join(filter(None, [self.built, self.settings]))

    def titled(self, title: str) -> str:
        return tr(f"WHAT-IF. {title}", f"ПРОБНЫЙ РАСЧЁТ. {title}") if self.what_if else title


def without_filters(stamp: Provenance) -> Provenance:
    """For one unit's report. The settings of a source may name other units' objects, so only the source is named."""
    sources = {key: ".".join(key.split(".")[:2]) for key in stamp.settings if key.startswith("sources.")}
    settings = {sources.get(key, key): "…" if key in sources else value for key, value in stamp.settings.items()}
    overrides = tuple(dict.fromkeys(sources.get(key, key) for key in stamp.overrides))
    unusual = {sources.get(key, key) for key in stamp.unusual}
    at_default = tuple(key for key in overrides if key not in unusual)
    return replace(stamp, settings=settings, overrides=overrides, at_default=at_default)
