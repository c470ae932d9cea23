"""The rules and mappings of a source's settings, named so that a run can tell which of them matched a row."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import SourceSettings


@dataclass(frozen=True)
class Rule:
    part: str
    """Its key in the table of the source, such as `keep`."""
    column: str = ""
    item: str | None = None
    """One pattern, cell or name of a list."""

    @property
    def group(self) -> str:
        return f"{self.part}.{self.column}" if self.column else self.part

    @property
    def name(self) -> str:
        return self.group if self.item is None else f'{self.group} "{self.item}"'


def rules_of(settings: SourceSettings) -> Iterator[Rule]:
    listed: dict[str, Mapping[str, Collection[object]]] = {**settings.filters, "values": settings.values}
    for part, by_column in listed.items():
        yield from (Rule(part, column, str(item)) for column, items in by_column.items() for item in items)
    yield from (Rule("columns", key) for key, headings in settings.columns.items() if headings)
    yield from (Rule("first_of", key) for key in settings.first_of)
    yield from (Rule("constants", key) for key in settings.constants)
    if settings.timezone:
        yield Rule("timezone")
    for part, items in (("sheets", settings.sheets), ("fill_down", settings.fill_down), ("unread", settings.unread)):
        yield from (Rule(part, item=item) for item in items)


def idle_rules(source: str, settings: SourceSettings, matched: Collection[str]) -> list[str]:
    """A warning for each group of rules that matched nothing in any file. `matched` holds the names of the others."""
    groups: dict[str, list[Rule]] = {}
    for rule in rules_of(settings):
        if rule.name not in matched and not settings.is_borrowed(rule.part):
            groups.setdefault(rule.group, []).append(rule)
    return [f"railrel.toml, [sources.{source}] {group}: {_why_idle(rules)}" for group, rules in groups.items()]


def _why_idle(rules: list[Rule]) -> str:
    part, items = rules[0].part, ", ".join(f'"{rule.item}"' for rule in rules)
    if part == "columns":
        return tr("no file has such a heading, so it matches no row", "такого заголовка нет ни в одном файле")
    if part == "timezone":
        return tr(
            "it is used for no row: it serves only times of day whose file names no zone for them",
            "пояс не использован ни для одной строки: он действует, только если в файле пояс не указан",
        )
    if part == "constants":
        return tr(
            "it is used for no row: a constant serves only where the column is absent or its cell is empty",
            "значение не использовано ни для одной строки: константа действует, только если столбца нет или ячейка "
            "пуста",
        )
    if part == "first_of":
        return tr("no cell of that column holds a list", "ни в одной ячейке этого столбца нет списка")
    if part in ("sheets", "fill_down", "unread"):
        return tr(f"no file has {items}", f"ни в одном файле нет {items}")
    if part == "values" and any(mark in items for mark in "*?"):
        return tr(
            f"no row matches {items}; the wildcards * and ? work only in ours, keep and skip",
            f"ни одна строка не подходит под {items}; знаки * и ? действуют только в ours, keep и skip",
        )
    return tr(f"no row matches {items}", f"ни одна строка не подходит под {items}")
