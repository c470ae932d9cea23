"""Pull one source: decide from when to fetch, fetch, and put the rows in the inbox."""

import hashlib
import shutil
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.publishing.run_record import run_lock
from railrel_pipeline.pulling import files
from railrel_pipeline.pulling.database import Database, RefusedQuery
from railrel_pipeline.pulling.moments import between, for_database, from_database, is_time, moments, newest
from railrel_pipeline.pulling.spool import Spool, as_table
from railrel_pipeline.settings.model import Settings

TIME_FIELD = "started_at"


@dataclass(frozen=True)
class Pulled:
    fetched: int
    since: datetime | None
    """Empty if everything was fetched."""
    stored: int


@dataclass(frozen=True)
class _Start:
    """Where a fetch of the newer rows starts."""

    column: str
    kind: pa.DataType
    moment: datetime


def pull_source(
    project: Project, settings: Settings, name: str, say: Callable[[str], None], *, full: bool = False
) -> Pulled:
    """Raises UserError, and leaves the inbox as it was, unless the whole answer has come."""
    work = project.state / "pulling"
    try:
        project.state.mkdir(exist_ok=True)
        with FileLock(project.state / "pull.lock"):
            shutil.rmtree(work, ignore_errors=True)
            try:
                pulled = _Pull(project, settings, name, work, say).run(full)
            finally:
                shutil.rmtree(work, ignore_errors=True)
    except (UserError, OSError, pa.ArrowException) as error:
        kept = tr(f"inbox/{name} is as it was.", f"Папка inbox/{name} не изменена.")
        raise UserError(f"{name}: {error}\n{kept}") from None
    say(_summary(name, pulled))
    return pulled


def _summary(name: str, pulled: Pulled) -> str:
    if pulled.since:
        day = pulled.since.date()
        return tr(
            f"{name}: rows fetched from {day} on: {pulled.fetched}; now in the inbox: {pulled.stored}.",
            f"{name}: получено строк с {day}: {pulled.fetched}; всего в inbox: {pulled.stored}.",
        )
    return tr(f"{name}: all rows fetched: {pulled.fetched}.", f"{name}: получены все строки: {pulled.fetched}.")


class _Pull:
    def __init__(self, project: Project, settings: Settings, name: str, work: Path, say: Callable[[str], None]) -> None:
        self.project, self.name, self.work, self.say = project, name, work, say
        self.reading = settings.sources[name]
        self.database = Database(settings.databases()[name])
        self.query_hash = hashlib.sha256(self.database.settings.query.strip().encode()).hexdigest()
        self.folder = project.inbox / name
        self.present = files.pulled_files(self.folder)
        self.origins = {files.origin_of(path) for path in self.present}

    def run(self, full: bool) -> Pulled:
        start = None if full else self._start()
        if start and (pulled := self._newer_rows(start)):
            return pulled
        return self._all_rows()

    def _start(self) -> _Start | None:
        """None where everything must be fetched: at first, after a change of the query, and for rows with no time."""
        origin = next(iter(self.origins), None)
        if len(self.origins) != 1 or not origin or origin.query_hash != self.query_hash or not origin.time_column:
            return None
        column = origin.time_column
        # Some databases cannot select from every query, and then only the query as it is written will do.
        with suppress(RefusedQuery, pa.ArrowException):
            if mark := newest(self._stored_times(self.present[-1:], column)):
                day = datetime.combine(mark - timedelta(days=self.database.settings.overlap_days), time())
                return self._checked(_Start(column, pq.read_schema(self.present[-1]).field(column).type, day))
        return None

    def _stored_times(self, paths: list[Path], column: str) -> Iterator[pa.ChunkedArray]:
        return (moments(table[column]) for table in files.read_tables(paths, column))

    def _checked(self, start: _Start) -> _Start:
        """Go further back if an older event has been entered, deleted or completed since. Rows before the database's
        first are kept whatever it says, as many systems delete their past."""
        filled = dict.fromkeys(self._columns_filled_late(start.column), 0)
        earlier = self.database.count_before(start.column, for_database(start.moment, start.kind), list(filled))
        count, oldest = earlier.count, start.moment if earlier.first is None else from_database(earlier.first)
        dropped = have = 0
        for table in files.read_tables(self.present, start.column, *filled):
            times = moments(table[start.column])
            dropped += pc.sum(between(times, datetime.min, oldest)).as_py()
            compared = table.filter(between(times, oldest, start.moment))
            have += len(compared)
            for name in filled:
                filled[name] += len(compared) - compared[name].null_count
        if dropped:
            self.say(
                tr(
                    f"{self.name}: rows that the database no longer has, from before {oldest:%Y-%m-%d}: {dropped}. "
                    "They stay in the inbox; `railrel pull --full` would remove them.",
                    f"{self.name}: строк до {oldest:%Y-%m-%d}, которых больше нет в базе данных: {dropped}. "
                    "Они остаются в inbox; удалить их может `railrel pull --full`.",
                )
            )
        if have != count:
            cause = tr(
                f"{self.name}: before {start.moment:%Y-%m-%d} the database has {count} rows and the inbox {have}, "
                "so they are fetched again.",
                f"{self.name}: до {start.moment:%Y-%m-%d} в базе данных строк {count}, а в inbox — {have}, "
                "поэтому они запрашиваются заново.",
            )
        elif changed := ", ".join(name for name in filled if filled[name] != earlier.filled[name]):
            cause = tr(
                f"{self.name}: rows from before {start.moment:%Y-%m-%d} have had cells filled in or cleared "
                f"({changed}), so they are fetched again.",
                f"{self.name}: в строках до {start.moment:%Y-%m-%d} заполнены или очищены ячейки ({changed}), "
                "поэтому они запрашиваются заново.",
            )
        else:
            return start
        self.say(cause)
        return _Start(start.column, start.kind, oldest)

    def _columns_filled_late(self, time_column: str) -> list[str]:
        """Those that bear on a figure. An event's end, or its cause, may be entered months after it began."""
        source, headings = all_sources()[self.name], pq.read_schema(self.present[-1]).names
        layout = HeaderFinder(source, self.reading).find([headings])
        read = layout.columns if layout else {}
        columns = (read[field.name] for field in source.fields if field.name in read and not field.descriptive)
        return [headings[index] for column in columns for index in column.indexes if headings[index] != time_column]

    def _newer_rows(self, start: _Start) -> Pulled | None:
        """None if the answer's columns are no longer those of the files."""
        outdated = [path for path in self.present if path.name >= files.file_name(start.moment.year)]
        spool = Spool(self.work / "newer")
        for table in files.read_tables(outdated):
            spool.add(table.filter(pc.less(moments(table[start.column]), start.moment)))
        kept, headings = spool.rows, pq.read_schema(self.present[-1]).names
        with closing(self.database.since(start.column, for_database(start.moment, start.kind))) as answer:
            for rows in answer:
                if rows.headings != headings:
                    return None
                spool.add(as_table(rows))
        if spool.rows == kept:
            raise _empty_answer()
        if not is_time(spool.types[start.column]):
            return None
        return Pulled(spool.rows - kept, start.moment, self._store(spool, start.column, outdated))

    def _all_rows(self) -> Pulled:
        spool = Spool(self.work / "all")
        with closing(self.database.everything()) as answer:
            for rows in answer:
                spool.add(as_table(rows))
        if not spool.rows and self.present:
            raise _empty_answer()
        if not spool.rows:
            return Pulled(0, None, 0)
        return Pulled(spool.rows, None, self._store(spool, self._time_column(spool), self.present))

    def _time_column(self, spool: Spool) -> str | None:
        """The column that a run will read as the start of the event, or as its date."""
        source, headings = all_sources()[self.name], list(spool.types)
        layout = HeaderFinder(source, self.reading).find([headings])
        if layout is None or layout.missing:
            self.say(
                tr(
                    f"Warning: {self.name}: a run will not find the columns that it needs among those of the query. "
                    f"`railrel check --source {self.name}` says which.",
                    f"Внимание: {self.name}: среди столбцов запроса нет нужных для расчёта. Какие нужны, покажет "
                    f"`railrel check --source {self.name}`.",
                )
            )
            return None
        fields = [field.name for field in source.fields if TIME_FIELD in (field.name, field.part_of)]
        columns = [headings[layout.columns[field].index] for field in fields if field in layout.columns]
        return next((column for column in columns if is_time(spool.types[column])), None)

    def _store(self, spool: Spool, column: str | None, outdated: list[Path]) -> int:
        """Returns the number of pulled rows that the inbox then holds."""
        mark = newest(moments(table[column]) for table in spool.tables(column)) if column else None
        origin = files.Origin(self.query_hash, column if mark else None)
        drafts = files.write_drafts(spool, origin, mark, self.work / "drafts")
        stored = spool.rows + sum(pq.read_metadata(path).num_rows for path in self.present if path not in outdated)
        with run_lock(self.project):  # no run may see some years new and others old
            files.replace_files(self.folder, drafts, outdated)
        return stored


def _empty_answer() -> UserError:
    return UserError(
        tr(
            "the database gave no rows where it had rows before. If that is right, delete the files database*.parquet.",
            "база данных не вернула строк, хотя раньше они были. Если так и должно быть, удалите database*.parquet.",
        )
    )
