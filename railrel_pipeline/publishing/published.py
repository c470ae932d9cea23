"""The published results as analysts' commands see them: from `out/` alone, so that a run is never in their way."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import duckdb

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Connection, connect, literal_glob, parquet_source, quote_name
from railrel_pipeline.publishing.exchange import OutFolder
from railrel_pipeline.publishing.manifest import Entry, sql_version, table_file
from railrel_pipeline.publishing.provenance import stored_settings
from railrel_pipeline.settings.model import Settings

T = TypeVar("T")
Row = dict[str, Any]
LISTED = 6


def some(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:LISTED]) + (f", … (+{len(listed) - LISTED})" if len(listed) > LISTED else "")


def fetch_rows(con: Connection, query: str, parameters: Mapping[str, object] | None = None) -> list[Row]:
    result = con.execute(query, parameters)
    columns = [column[0] for column in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


def require_project(project: Project) -> None:
    if not project.exists:
        raise UserError(
            tr(
                f"{project.root} is not a railrel project. Check --project, or create one with `railrel init`.",
                f"{project.root} — не папка проекта. Проверьте --project или создайте проект командой `railrel init`.",
            )
        )


class Published:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.out_folder = OutFolder(project.out)
        self.waiting = self.out_folder.waiting()
        self.manifest = self.out_folder.manifest()
        self.tables = {
            name: self.out_folder.locate(table_file(name))
            for name, entry in self.manifest.tables.items()
            if table_file(name) in entry.files
        }
        self._attached: set[str] = set()

    @cached_property
    def con(self) -> Connection:
        return connect(temp_directory="")

    def require_any(self) -> None:
        require_project(self.project)
        if not self.manifest.tables:
            raise UserError(
                tr(
                    f"{self.project.out}: nothing has been published. Run `railrel run` first.",
                    f"{self.project.out}: результатов ещё нет. Сначала выполните `railrel run`.",
                )
            )

    def attach(self, *names: str) -> None:
        """Make these tables views of their files."""
        for name in names:
            if name not in self._attached:
                self._attach(name)
                self._attached.add(name)

    def _attach(self, name: str) -> None:
        if name not in self.tables and self.project.is_edition:
            raise UserError(
                tr(
                    f"{self.project.out}: this edition has no table {name}.",
                    f"{self.project.out}: в этом выпуске нет таблицы {name}.",
                )
            )
        if name not in self.tables:
            require_project(self.project)
            raise UserError(
                tr(
                    f"{self.project.out}: {name} has not been published. Run `railrel run` first.",
                    f"{self.project.out}: таблица {name} не опубликована. Сначала выполните `railrel run`.",
                )
            )
        try:
            self.con.execute(f"CREATE VIEW {quote_name(name)} AS {self._select(name)}")
        except duckdb.Error:
            cause = tr("missing or damaged; `railrel run` restores it", "нет или повреждён; выполните `railrel run`")
            raise UserError(f"{self.tables[name]}: {cause}") from None

    def _select(self, name: str) -> str:
        return f"FROM {parquet_source(self.tables[name])}"

    def remarks(self) -> list[str]:
        """What a reader should know of the tables that have been attached."""
        return []

    def pattern(self, name: str) -> str:
        return literal_glob(self.tables[name])

    def rows(self, query: str, **parameters: object) -> list[Row]:
        """Tables are written `{name}`, and parameters `$name`."""
        return fetch_rows(self.con, query.format_map(_Names(self)), parameters)

    def doubts(self, settings: Settings, about: Iterable[str] | None = None, *, thorough: bool = False) -> list[str]:
        """Whatever keeps these tables, and all they come from, from being one run's results under `settings`."""
        if self.project.is_edition:  # whole when it was kept, and verified when it was opened
            return []
        wanted = set(self.manifest.tables) if about is None else self.manifest.upstream(about)
        entries = {name: entry for name, entry in self.manifest.tables.items() if name in wanted}
        found = [*_other_settings(entries, settings), *_mixed(entries)]
        if edited := [name for name, e in entries.items() if any(sql_version(f) != v for f, v in e.sql.items())]:
            found.append(
                tr("The SQL has changed since these were built: ", "SQL изменён после расчёта: ") + some(edited)
            )
        if stale := self._stale(entries):
            found.append(
                tr(
                    f"Stale, as built from other versions of their inputs: {some(stale)}",
                    f"Устарели, так как построены по другим версиям исходных таблиц: {some(stale)}",
                )
            )
        files = {file: stamp for entry in entries.values() for file, stamp in entry.files.items()}
        if spoilt := [f for f, stamp in files.items() if not stamp.fits(self.out_folder.locate(f), thorough=thorough)]:
            found.append(tr("Missing from out/, or edited: ", "В out/ отсутствуют или изменены: ") + some(spoilt))
        return found

    def _stale(self, entries: dict[str, Entry]) -> list[str]:
        contents = {name: entry.content for name, entry in self.manifest.tables.items()}
        behind = {name for name, e in entries.items() if any(contents.get(n) != was for n, was in e.inputs.items())}
        return [name for name in entries if behind and behind & self.manifest.upstream([name])]


class _Names(dict[str, str]):
    """Fills `{table}` in a query, attaching the table."""

    def __init__(self, published: Published) -> None:
        self.published = published

    def __missing__(self, name: str) -> str:
        self.published.attach(name)
        return quote_name(name)


def _other_settings(entries: dict[str, Entry], settings: Settings) -> list[str]:
    now = stored_settings(settings)
    users: dict[tuple[str, str], list[str]] = {}
    for name, entry in entries.items():
        for key, value in entry.settings.items():
            if key != "language" and now.get(key) != value:
                users.setdefault((key, json.dumps(value)), []).append(name)
    return [
        tr(
            f"Built with other [{key}] than railrel.toml has now: {some(names)}",
            f"Построены с другими [{key}], чем сейчас в railrel.toml: {some(names)}",
        )
        if isinstance(now.get(key), dict)
        else tr(
            f"Built with {key} = {value}, while railrel.toml gives {json.dumps(now.get(key))}: {some(names)}",
            f"Построены при {key} = {value}, а по railrel.toml — {json.dumps(now.get(key))}: {some(names)}",
        )
        for (key, value), names in users.items()
    ]


def _mixed(entries: dict[str, Entry]) -> list[str]:
    found = []
    if len(dates := sorted({entry.as_of for entry in entries.values() if entry.as_of})) > 1:
        each = "; ".join(f"{day}: {some(n for n, e in entries.items() if e.as_of == day)}" for day in dates)
        found.append(tr(f"The tables have different as-of dates ({each})", f"У таблиц разные даты расчёта ({each})"))
    if len({entry.package for entry in entries.values()}) > 1:
        found.append(
            tr("The tables come from different versions of railrel", "Таблицы построены разными версиями railrel")
        )
    return found


def read_published(project: Project, read: Callable[[Published], T], opened: type[Published] = Published) -> T:
    """Call `read`, and again if a run has published meanwhile: what it returns comes from one publication."""

    def changed(since: Published) -> bool:
        now = Published(project)
        return (now.manifest, now.waiting, now.tables) != (since.manifest, since.waiting, since.tables)

    while True:
        published = opened(project)
        try:
            result = read(published)
        except (UserError, duckdb.Error) as error:
            if not changed(published):
                raise error if isinstance(error, UserError) else UserError(f"{project.out}: {error}") from None
        else:
            if not changed(published):
                return result
