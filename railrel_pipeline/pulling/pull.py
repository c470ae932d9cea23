"""Pull one source: decide from when to fetch, fetch, compare with the inbox, and put the rows there."""

import hashlib
import shutil
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, tzinfo

import duckdb
import pyarrow as pa
from filelock import FileLock

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.publishing.run_record import run_lock
from railrel_pipeline.pulling import files, removed, repair, swap
from railrel_pipeline.pulling.account import Account
from railrel_pipeline.pulling.database import Database, NotUtf8, RefusedQuery, Rows
from railrel_pipeline.pulling.fates import Fates, judge
from railrel_pipeline.pulling.moments import is_time
from railrel_pipeline.pulling.pairing import Pairing, Shift
from railrel_pipeline.pulling.rewrite import Rewrite
from railrel_pipeline.pulling.roles import Reading
from railrel_pipeline.pulling.spool import Spool, as_table, zone_of
from railrel_pipeline.pulling.window import Window, find_window
from railrel_pipeline.settings.model import Settings

COMPARING_MEMORY = "400MB"


@dataclass(frozen=True)
class Pulled:
    fetched: int
    since: datetime | None
    """Empty if everything was fetched."""
    stored: int
    warnings: list[str]


def pull_source(
    project: Project, settings: Settings, name: str, say: Callable[[str], None], *, full: bool = False
) -> Pulled:
    """Raises UserError, and leaves the inbox as it was, unless the whole answer has come."""
    account = Account(name, say)
    try:
        project.state.mkdir(exist_ok=True)
        with FileLock(project.state / "pull.lock"):
            if swap.is_unfinished(project.inbox / name):
                with run_lock(project):
                    swap.undo(project.inbox / name)
            try:
                pulled = _Pull(project, settings, account, "UTF8").run(full)
            except NotUtf8:
                pulled = _Pull(project, settings, account, "WIN1251").run(full)
                account.warn(
                    tr(
                        "the database states no encoding, and its text is not UTF-8, so it was read as Windows-1251. "
                        "Confirm that, or name another, at the end of the address: ?client_encoding=WIN1251.",
                        "база данных не сообщает кодировку, а её текст не в UTF-8, поэтому он прочитан как "
                        "Windows-1251. Подтвердите это или укажите другую в конце адреса: ?client_encoding=WIN1251.",
                    )
                )
    except (UserError, OSError, pa.ArrowException, duckdb.Error) as error:
        kept = tr(f"inbox/{name} is as it was.", f"Папка inbox/{name} не изменена.")
        if swap.is_unfinished(project.inbox / name):
            kept = tr(f"The next pull will restore inbox/{name}.", f"Следующая загрузка восстановит inbox/{name}.")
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
    def __init__(self, project: Project, settings: Settings, account: Account, encoding: str) -> None:
        name = account.source
        self.project, self.account = project, account
        self.reading = Reading(all_sources()[name], settings.sources[name])
        self.database = Database(settings.databases()[name], encoding)
        self.query_hash = hashlib.sha256(self.database.settings.query.strip().encode()).hexdigest()
        self.inbox, self.removed, self.work = project.inbox / name, project.removed / name, project.state / "pulling"
        self.stored, self.damaged = files.pulled_files(self.inbox)
        self.new_query = any(file.origin.query_hash != self.query_hash for file in self.stored if not file.lies_apart)
        self.shifted = any(repair.is_shifted(file) for file in self.stored if not file.lies_apart)
        self.zone: tzinfo | None = None

    def run(self, full: bool) -> Pulled:
        shutil.rmtree(self.work, ignore_errors=True)
        try:
            for file in [file for file in self.stored if not files.is_whole(file)]:
                self.stored.remove(file)
                self.damaged.append(file.path)
            newer = None if full or self.damaged else self._newer_rows()
            answer, window = newer or (self._fetch(self.database.everything(), "all"), None)
            if answer.rows:
                self._store(answer, window, full)
            elif self.stored or self.damaged:
                raise UserError(
                    tr(
                        "the database gave no rows where it had rows before. Check the query and the account's rights.",
                        "база данных не вернула строк, хотя раньше они были. Проверьте запрос и права учётной записи.",
                    )
                )
        finally:
            shutil.rmtree(self.work, ignore_errors=True)
        now, _ = files.pulled_files(self.inbox)
        for file in filter(repair.is_shifted, now):
            self.account.tell_unrepaired(file.path.name, file.rows)
        since = window.start if window else None
        return Pulled(answer.rows, since, sum(file.rows for file in now), self.account.warnings)

    def _fetch(self, batches: Generator[Rows, None, None], name: str) -> Spool:
        spool = Spool(self.work / name)
        with closing(batches):
            for rows in batches:
                spool.add(as_table(rows))
                self.zone = self.zone or zone_of(rows)
        return spool

    def _newer_rows(self) -> tuple[Spool, Window] | None:
        """None if they are not enough. Fetching all the rows is always safe, and only takes longer."""
        try:
            window = find_window(self.database, self.stored, self.query_hash, self.reading, self.account.note)
            if not window:
                return None
            answer = self._fetch(self.database.since(window.column, window.asked_from), "newer")
        except RefusedQuery as refusal:
            self.account.warn(
                tr(
                    f"the database refused to give the newer rows alone, so all are fetched. If this happens every "
                    f"time, take ORDER BY and WITH out of the query. The refusal: {refusal}",
                    f"база данных отказалась выдать только новые строки, поэтому запрашиваются все. Если это "
                    f"повторяется, уберите из запроса ORDER BY и WITH. Отказ: {refusal}",
                )
            )
            return None
        as_before = list(answer.types) == self.stored[-1].schema.names and answer.types[window.column] == window.kind
        return (answer, window) if as_before else None

    def _origin(self, answer: Spool) -> files.Origin:
        roles = self.reading.roles(list(answer.types))
        timed = roles.readable and roles.start and is_time(answer.types[roles.start])
        return files.Origin(self.query_hash, roles.start if timed else None)

    def _check_columns(self, answer: Spool, full: bool) -> None:
        if self.reading.roles(list(answer.types)).readable:
            return
        name, columns = self.account.source, ", ".join(answer.types)
        if not full and any(self.reading.roles(file.schema.names).readable for file in self.stored):
            raise UserError(
                tr(
                    f"the query no longer gives the columns that a run needs. It gives: {columns}. Mend the query, or "
                    "name the columns in the setting `columns`.",
                    f"запрос больше не даёт столбцов, нужных для расчёта. Он даёт: {columns}. Исправьте запрос или "
                    "укажите столбцы в параметре `columns`.",
                )
            )
        self.account.warn(
            tr(
                f"a run will not find the columns that it needs among those of the query. "
                f"`railrel check --source {name}` says which.",
                f"среди столбцов запроса нет нужных для расчёта. Какие нужны, покажет `railrel check --source {name}`.",
            )
        )

    def _was_a_trial(self, file: files.PulledFile, answer: Spool) -> bool:
        """Its query lacked a needed column and has been changed. No run has counted its rows, and none could."""
        changed = file.schema.names != list(answer.types)
        return changed and not file.origin.time_column and not self.reading.roles(file.schema.names).readable

    def _compare(
        self, stored: list[files.PulledFile], answer: Spool, window: Window | None
    ) -> tuple[Fates, list[Shift]]:
        if not stored:
            return Fates({}, None), []
        old_format = any(file.origin.format != files.FORMAT for file in stored if not file.lies_apart)
        with closing(
            connect(memory_limit=COMPARING_MEMORY, temp_directory=str(self.work / "spill"), threads="1")
        ) as con:
            pairing = Pairing(con, self.reading, stored, answer)
            pairing.load(window)
            pairing.pair(self.new_query or old_format, self.zone if self.shifted else None)
            deleted_before = removed.deleted_moments(self.removed, self.reading)
            return judge(con, stored, deleted_before, self.reading.of_events, self.new_query), pairing.shifts

    def _store(self, answer: Spool, window: Window | None, full: bool) -> None:
        self._check_columns(answer, full)
        trials = [file for file in self.stored if self._was_a_trial(file, answer)]
        fates, shifts = self._compare([file for file in self.stored if file not in trials], answer, window)
        origin = files.Origin(self.query_hash, window.column) if window else self._origin(answer)
        rewrite = Rewrite(self.work, answer, origin, repair.proven_zone(self.zone, shifts), full)
        for path in self.damaged:
            rewrite.remove_whole(path, "damaged")
        for file in trials:
            rewrite.remove_whole(file.path, "unreadable")
        rewrite.sort(fates, window)
        rewrite.draft(self.inbox)
        with run_lock(self.project):  # no run may see some years new and others old
            rewrite.put_in_place(self.inbox, self.removed)

        if not full:
            self.account.tell_kept(fates, self.new_query)
        self.account.tell_removed(rewrite.counts)
        for path in self.damaged:
            self.account.tell_damaged(path.name)
        for file in trials:
            self.account.tell_unreadable(file.path.name)
        if self.shifted and any(shift.by for shift in shifts):
            self.account.tell_repair(rewrite.counts["edited"], rewrite.counts["shifted"])
