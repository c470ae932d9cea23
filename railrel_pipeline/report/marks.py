"""What every sheet and every printed page says of where its figures came from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.report.words import SOURCES

WITHHELD = "…"
_PLAIN = ("starts", "years", "encoding", "delimiter", "decimal", "date_order", "timezone")
"""The settings of a source that are one short value, and name no object."""
_FILTERS = ("keep", "skip", "ours")


@dataclass(frozen=True)
class Marks:
    built: str = ""
    """When, and as of which date."""
    settings: str = ""
    """Those that are not the default. Of a source's mappings and filters, only that it has them."""
    what_if: str = ""
    """Empty for the official results."""
    synthetic: bool = False
    details: tuple[tuple[str, str], ...] = ()
    """Those mappings and filters, as railrel.toml would write them."""

    @classmethod
    def of(cls, stamp: Provenance, edition: str | None = None) -> "Marks":
        moment, day = f"{stamp.built_at:%d.%m.%Y %H:%M}", f"{stamp.as_of:%d.%m.%Y}"
        built = tr(f"Built {moment}, as of {day}.", f"Построено {moment}, дата расчёта {day}.")
        if edition:
            built += " " + tr(f"Edition {edition}.", f"Выпуск {edition}.")
        overrides = ", ".join(
            key if _is_detail(key) else f"{key} = {stamp.settings[key]}"
            for key in stamp.overrides
            if key in stamp.settings
        )
        what_if = tr("WHAT-IF, NOT THE OFFICIAL RESULT", "ПРОБНЫЙ РАСЧЁТ, НЕ ОФИЦИАЛЬНЫЙ РЕЗУЛЬТАТ")
        what_if += f" ({overrides})." if overrides else "."
        return cls(
            built,
            " ".join(_unusual(stamp)),
            what_if if stamp.what_if or stamp.overrides else "",
            details=tuple((key, text) for key, text in stamp.settings.items() if _is_detail(key) and text != WITHHELD),
        )

    @property
    def provenance(self) -> str:
        return " ".join(filter(None, [self.built, self.settings]))

    def titled(self, title: str) -> str:
        return tr(f"WHAT-IF. {title}", f"ПРОБНЫЙ РАСЧЁТ. {title}") if self.what_if else title


def _of_source(key: str) -> str:
    """Which setting of a source the key is, or lies within."""
    return "".join(key.split(".")[2:3])


def _is_detail(key: str) -> bool:
    return key.startswith("sources.") and _of_source(key) not in _PLAIN


def _unusual(stamp: Provenance) -> Iterator[str]:
    if listed := "; ".join(f"{key} = {stamp.settings[key]}" for key in stamp.unusual if not _is_detail(key)):
        yield tr(f"Settings that are not the default: {listed}.", f"Параметры не по умолчанию: {listed}.")
    details = list(filter(_is_detail, stamp.unusual))
    if mapped := _source_names(key for key in details if _of_source(key) not in _FILTERS):
        yield tr(f"Sources read through a mapping: {mapped}.", f"Источники с настройкой чтения: {mapped}.")
    if filtered := _source_names(key for key in details if _of_source(key) in _FILTERS):
        yield tr(f"Sources with a filter of rows: {filtered}.", f"Источники с отбором строк: {filtered}.")


def _source_names(keys: Iterable[str]) -> str:
    names = dict.fromkeys(key.split(".")[1] for key in keys)
    return "; ".join(tr(*SOURCES.get(name, (name, name))) for name in names)


def without_filters(stamp: Provenance) -> Provenance:
    """For one unit's report. A source's mappings and filters may name other units' objects, so they are only named."""
    hidden = {key: ".".join(key.split(".")[:3]) for key in stamp.settings if _is_detail(key)}
    settings = {hidden.get(key, key): WITHHELD if key in hidden else value for key, value in stamp.settings.items()}
    overrides = tuple(dict.fromkeys(hidden.get(key, key) for key in stamp.overrides))
    unusual = {hidden.get(key, key) for key in stamp.unusual}
    at_default = tuple(key for key in overrides if key not in unusual)
    return replace(stamp, settings=settings, overrides=overrides, at_default=at_default)
