"""Check the `[sources.<name>]` tables against the sources that railrel has."""

import difflib
from collections.abc import Iterable

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import SourceSettings


def check_sources(sources: dict[str, SourceSettings]) -> None:
    """Raise ValueError for a source or a column that railrel does not have."""
    if not sources:
        return
    from railrel_pipeline.catalog.sources import all_sources
    from railrel_pipeline.intake.layout.headings import resolve_key

    known = all_sources()
    for name, settings in sources.items():
        if name not in known:
            raise ValueError(f"{name}: " + tr("unknown source", "неизвестный источник") + _hint(name, known))
        source = known[name]
        if settings.years and not source.dated_by_title:
            raise ValueError(
                f"{name}.years: " + tr("only a summary table has years", "годы задаются только для сводной таблицы")
            )
        for part in ("columns", "values", "constants", "fill_down"):
            for key in getattr(settings, part):
                if not resolve_key(source, key):
                    hint = _hint(key, [field.name for field in source.fields])
                    raise ValueError(f"{name}.{part}.{key}: " + tr("unknown column", "неизвестный столбец") + hint)


def _hint(name: str, known: Iterable[str]) -> str:
    if near := difflib.get_close_matches(name, list(known), 1):
        return tr(f"; did you mean {near[0]}?", f"; возможно, {near[0]}?")
    return tr("; there are: ", "; есть: ") + ", ".join(known)
