"""Check the `[sources.<name>]` tables against the sources that railrel has."""

import difflib
from collections.abc import Iterable

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import SourceSettings


def check_sources(sources: dict[str, SourceSettings]) -> None:
    """Raise ValueError for a source or a column that railrel does not have, and join the settings of the sources
    that share their files."""
    if not sources:
        return
    # These load Pandera, which a command on a project without such tables need not wait for.
    from railrel_pipeline.catalog.sources import all_sources, sources_in
    from railrel_pipeline.intake.layout.vocabulary import resolve_key

    known = all_sources()
    for name, settings in sources.items():
        if name not in known:
            raise ValueError(f"{name}: " + tr("unknown source", "неизвестный источник") + _hint(name, known))
        source = known[name]
        if settings.years and not source.dated_by_title:
            raise ValueError(
                f"{name}.years: " + tr("only a summary table has years", "годы задаются только для сводной таблицы")
            )
        if settings.ours and "ours" not in source.schema.columns:
            raise ValueError(
                tr(
                    f"{name}.ours: only a source of failures or delays has ours; choose its rows with keep",
                    f"{name}.ours: ours задаётся только для источника отказов или задержек; отберите строки через keep",
                )
            )
        if settings.timezone is not None:
            _check_zone(name, settings.timezone, has_times=any(one.kind == "moment" for one in source.fields))
        _check_origin(name, sources, [one.name for one in sources_in("inbox")])
        for part in ("columns", "values", "first_of", "constants", "fill_down"):
            for key in getattr(settings, part):
                if not resolve_key(source, key):
                    hint = _hint(key, [field.name for field in source.fields])
                    raise ValueError(f"{name}.{part}.{key}: " + tr("unknown column", "неизвестный столбец") + hint)
    _share(sources, with_ours={name for name in sources if "ours" in known[name].schema.columns})


def _share(sources: dict[str, SourceSettings], with_ours: set[str]) -> None:
    for name, settings in list(sources.items()):
        if settings.folder:
            lender = sources[settings.folder] = sources.get(settings.folder, SourceSettings()).lending_files()
            sources[name] = settings.borrowing_from(lender, with_ours=name in with_ours)


def _check_zone(name: str, zone: str, *, has_times: bool) -> None:
    from railrel_pipeline.cells.zones import zone_named

    if not has_times:
        raise ValueError(f"{name}.timezone: " + tr("this source has no times", "в этом источнике нет дат и времени"))
    if not zone_named(zone):
        examples = "UTC, UTC+5, Asia/Omsk"
        cause = tr(f"unknown time zone; write it like {examples}", f"неизвестный часовой пояс; примеры: {examples}")
        raise ValueError(f"{name}.timezone: {cause}")


def _check_origin(name: str, sources: dict[str, SourceSettings], inbox: list[str]) -> None:
    """`folder` and `database` each say where the files of an inbox source come from."""
    settings = sources[name]
    if settings.folder is None and settings.database is None:
        return
    if name not in inbox:
        raise ValueError(
            tr(
                f"{name}: only a source with a folder in inbox/ may have folder or database",
                f"{name}: folder и database задаются только для источника, у которого есть папка в inbox/",
            )
        )
    if settings.folder is None:
        return
    if settings.database:
        raise ValueError(
            tr(f"{name}: set either folder or database, not both", f"{name}: задайте либо folder, либо database")
        )
    others = [other for other in inbox if other != name]
    if settings.folder not in others:
        cause = tr("name another source of the inbox", "укажите другой источник из inbox")
        raise ValueError(f"{name}.folder: {cause}{_hint(settings.folder, others)}")
    if further := sources.get(settings.folder, SourceSettings()).folder:
        raise ValueError(
            tr(
                f"{name}.folder: {settings.folder} itself reads the files of {further}; name the folder that has them",
                f"{name}.folder: {settings.folder} сам читает файлы {further}; укажите папку, где они лежат",
            )
        )


def _hint(name: str, known: Iterable[str]) -> str:
    if near := difflib.get_close_matches(name, list(known), 1):
        return tr(f"; did you mean {near[0]}?", f"; возможно, {near[0]}?")
    return tr("; there are: ", "; есть: ") + ", ".join(known)
