"""Publish the results of a run in `out/`, writing only the files that need it."""

import os
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Warehouse
from railrel_pipeline.engine.as_of import dated
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.code_versions import digest, package_version
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.kept import slice_signatures
from railrel_pipeline.engine.parquet import Drafts
from railrel_pipeline.engine.slicing import Slicing
from railrel_pipeline.engine.table import Build, Table, report_files
from railrel_pipeline.engine.workers import table_workers
from railrel_pipeline.publishing import comparison
from railrel_pipeline.publishing.exchange import OutFolder
from railrel_pipeline.publishing.manifest import Entry, Manifest, Stamp, sql_version, table_file
from railrel_pipeline.publishing.previous import keeping_previous
from railrel_pipeline.publishing.provenance import stored_settings
from railrel_pipeline.settings.model import Settings


def settings_used(table: Table, settings: Settings) -> dict[str, Any]:
    """As JSON values. A table that reads files does so by the settings of its source."""
    names = {*table.settings, *(("sources", "timezone") if table.reads_files else ())} - {"as_of", "language"}
    return {name: value for name, value in stored_settings(settings).items() if name in names} if names else {}


def _now(settings: Settings) -> str:
    return datetime.now(ZoneInfo(settings.timezone)).isoformat()


def heading(settings: Settings, as_of: date, kept: Sequence[Entry], overrides: list[str], *, what_if: bool) -> Manifest:
    """The run's manifest, with no tables yet. The tables that a partial run leaves alone keep their settings."""
    used = {key: value for entry in kept for key, value in entry.settings.items()}
    stored = stored_settings(settings) | used
    return Manifest(_now(settings), as_of.isoformat(), settings=stored, overrides=overrides, what_if=what_if)


@dataclass
class Publication:
    """A run of everything keeps the files whose content is unchanged. A partial run writes its own and no others."""

    graph: Graph
    warehouse: Warehouse
    build: Build
    drafts: Drafts
    official: Project
    picked: set[str]
    """The tables that a partial run was asked for."""

    def __post_init__(self) -> None:
        self.out_folder = OutFolder(self.build.project.out)
        self.last = self.out_folder.manifest()
        self.with_date = dated(self.graph)

    def make(self, head: Manifest, outcomes: Sequence[Outcome]) -> None:
        by_name = {outcome.built.name: outcome for outcome in outcomes}
        in_order = [by_name[name] for name in self.graph.tables if name in by_name]
        with nullcontext() if head.what_if else keeping_previous(self.official):
            held = self.out_folder.publish(lambda folder: self._write(head, in_order, folder))
        self.drafts.keep_only(self.graph.tables)
        for file in held:
            path = self.build.project.out / file
            self.build.log(
                tr(
                    f"Warning: {path} is open in another program, or is read-only, and still holds earlier results. "
                    "Close it, and the next run will replace it.",
                    f"Внимание: файл {path} открыт в другой программе или защищён от записи, и в нём остались "
                    "прежние результаты. Закройте его, и следующий расчёт его заменит.",
                )
            )

    def _write(self, head: Manifest, outcomes: Sequence[Outcome], folder: Path) -> Manifest:
        with ThreadPoolExecutor(table_workers(self.build.settings.memory_limit_mb)) as pool:
            entries = dict(pool.map(lambda outcome: (outcome.built.name, self._entry(outcome, folder)), outcomes))
        last = self.last
        tables = {**(last.tables if self.picked else {}), **entries}
        current = {file for entry in tables.values() for file in entry.files}
        gone = {file: stamp for file, stamp in {**last.obsolete, **last.files}.items() if file not in current}
        return replace(
            head,
            published_at=_now(self.build.settings),
            as_of=last.as_of if last.as_of and self.picked else head.as_of,
            tables=tables,
            obsolete={file: stamp for file, stamp in gone.items() if stamp.fits(self.out_folder.out / file)},
        )

    def _entry(self, outcome: Outcome, folder: Path) -> Entry:
        table = self.graph.tables[outcome.built.name]
        return Entry(
            content=outcome.built.content,
            row_count=outcome.built.row_count,
            as_of=self.build.as_of.isoformat() if table.name in self.with_date else None,
            inputs={name: self.warehouse.built[name].content for name in table.reads},
            settings=settings_used(table, self.build.settings),
            package=package_version(),
            sql={file: sql_version(file) for file in table.sql_files},
            warnings=[problem for finding in outcome.findings for problem in finding.problems],
            files=self._report_files(table, folder) if table.files else self._table_file(table, outcome, folder),
            places=list(outcome.places),
            files_read=outcome.files_read,
            rows_by_period=outcome.rows_by_period,
            periods=self._periods(table),
        )

    def _periods(self, table: Table) -> dict[str, str]:
        if table.name not in comparison.TABLES or table.updated_by != Slicing("period"):
            return {}
        with self.warehouse.con.cursor() as con:
            signatures = slice_signatures(con, table.name, "period")
        return {period: digest(package_version(), signature) for period, signature in signatures.items()}

    def _may_keep(self, name: str) -> bool:
        return name not in self.picked and not self.build.rebuild

    def _report_files(self, table: Table, folder: Path) -> dict[str, Stamp]:
        built = self.build.project.built_files
        was = self.last.tables.get(table.name) if self._may_keep(table.name) else None
        stamps = {}
        for file in report_files(table, built):
            stamp = was.files.get(file) if was else None
            if not (stamp and stamp.fits(built / file) and stamp.fits(self.out_folder.locate(file))):
                stamp = _copy(built / file, folder / file)
            stamps[file] = stamp
        return stamps

    def _table_file(self, table: Table, outcome: Outcome, folder: Path) -> dict[str, Stamp]:
        if not table.published or outcome.broken:
            return {}
        file = table_file(table.name)
        if stamp := self._ready_made(self.last, self.out_folder, outcome):
            return {file: stamp}
        official = OutFolder(self.official.out)
        if official.out != self.out_folder.out and self._ready_made(self.build.previous, official, outcome):
            return {file: _copy(official.locate(file), folder / file)}
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        self.drafts.deliver(table, outcome.built.row_count, folder / file)
        return {file: Stamp.seal(folder / file)}

    def _ready_made(self, manifest: Manifest, out_folder: OutFolder, outcome: Outcome) -> Stamp | None:
        """The stamp of this table's file in that publication, if it has the same rows and is untouched."""
        file, was = table_file(outcome.built.name), manifest.tables.get(outcome.built.name)
        same = was and (was.content, was.package) == (outcome.built.content, package_version())
        if not (was and same and self._may_keep(outcome.built.name)):
            return None
        stamp = was.files.get(file)
        return stamp if stamp and stamp.fits(out_folder.locate(file)) else None


def _copy(source: Path, target: Path) -> Stamp:
    """The copy has the permissions of its new folder, and the time of the source, by which it is known again."""
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
    status = source.stat()
    os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))
    return Stamp.seal(target)
