"""Hand the results of a run over to `out/`, writing only the files that need it."""

import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import SQL_DIR
from railrel_pipeline.core.warehouse import Warehouse
from railrel_pipeline.engine.as_of import dated
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.parquet import Drafts
from railrel_pipeline.engine.table import Build, Table, package_version
from railrel_pipeline.engine.workers import table_workers
from railrel_pipeline.publishing.exchange import Handover
from railrel_pipeline.publishing.manifest import Entry, Manifest, Stamp, sql_version, table_file
from railrel_pipeline.settings.model import Settings


def settings_used(table: Table, settings: Settings) -> dict[str, Any]:
    """As JSON values. A table that reads files does so by the settings of its source."""
    names = {*table.settings, *(("sources", "timezone") if table.reads_files else ())} - {"as_of"}
    return settings.model_dump(mode="json", include=names)


def publish(graph: Graph, warehouse: Warehouse, build: Build, outcomes: Sequence[Outcome], drafts: Drafts) -> None:
    """A run of everything keeps the files whose content is unchanged. A partial run writes its own and no others."""
    handover = Handover(build.project.out)
    last = handover.manifest()
    whole = len(outcomes) == len(graph.tables)
    with_date = dated(graph)

    def files(table: Table, outcome: Outcome, folder: Path) -> dict[str, Stamp]:
        was = last.tables.get(table.name) if whole and not build.rebuild else None
        same = was.files if was and (was.content, was.package) == (outcome.built.content, package_version()) else {}
        stamps = {}
        for file in table.files or [table_file(table.name)] * table.published:
            if file in same and same[file].fits(handover.locate(file)):
                stamps[file] = same[file]
                continue
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            if table.files:
                shutil.copyfile(build.project.built_files / file, folder / file)
            else:
                drafts.deliver(table, outcome.built.row_count, folder / file)
            stamps[file] = Stamp.seal(folder / file)
        return stamps

    def entry(outcome: Outcome, folder: Path) -> Entry:
        table = graph.tables[outcome.built.name]
        sql_files = [table.code.relative_to(SQL_DIR).as_posix()] if table.code.is_relative_to(SQL_DIR) else []
        return Entry(
            content=outcome.built.content,
            row_count=outcome.built.row_count,
            as_of=build.as_of.isoformat() if table.name in with_date else None,
            inputs={name: warehouse.built[name].content for name in table.reads},
            settings=settings_used(table, build.settings),
            package=package_version(),
            sql={file: sql_version(file) for file in sql_files},
            warnings=[problem for finding in outcome.findings for problem in finding.problems],
            files=files(table, outcome, folder),
        )

    def write(folder: Path) -> Manifest:
        with ThreadPoolExecutor(table_workers(build.settings.memory_limit_mb)) as pool:
            entries = dict(pool.map(lambda outcome: (outcome.built.name, entry(outcome, folder)), outcomes))
        tables = {**({} if whole else last.tables), **entries}
        current = {file for found in tables.values() for file in found.files}
        gone = {f: s for f, s in {**last.obsolete, **last.files}.items() if f not in current}
        return Manifest(
            published_at=datetime.now(ZoneInfo(build.settings.timezone)).isoformat(),
            as_of=last.as_of if last.as_of and not whole else build.as_of.isoformat(),
            tables=tables,
            obsolete={file: stamp for file, stamp in gone.items() if stamp.fits(handover.out / file)},
        )

    for file in handover.publish(write):
        build.log(
            tr(
                f"Warning: {build.project.out / file} is open in another program and still holds earlier results. "
                "Close it, and the next run will replace it.",
                f"Внимание: файл {build.project.out / file} открыт в другой программе, и в нём остались прежние "
                "результаты. Закройте его, и следующий расчёт его заменит.",
            )
        )
