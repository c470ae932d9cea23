"""Follow a run: copy what it says into the log, and send the notices. Runs from the UI and the command line both do."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.runner import Request, Watcher
from railrel_pipeline.engine.table import Build
from railrel_pipeline.monitoring.log import Log
from railrel_pipeline.monitoring.notices import hold_news, notify_of_failure, notify_of_publication
from railrel_pipeline.publishing.previous import last_changes
from railrel_pipeline.publishing.published import some


class LoggedWatcher(Watcher):
    """Passes everything on to the console, or to Dagster's log."""

    def __init__(self, project: Project, inner: Watcher, request: Request, *, whole: bool) -> None:
        self.project, self.inner, self.log = project, inner, Log(project)
        self.official = whole and not request.out
        self.partial = not whole and not request.out
        self.started = time.monotonic()
        self.log.begin(_opening(request, whole))

    def say(self, message: str) -> None:
        self.log.write(message)
        self.inner.say(message)

    def built(self, outcome: Outcome) -> None:
        name, rows = outcome.built.name, outcome.built.row_count
        if outcome.reused:
            lines = [tr(f"{name}: unchanged, rows: {rows}", f"{name}: без изменений, строк: {rows}")]
        else:
            seconds = f"{outcome.seconds:.2f}"
            lines = [tr(f"{name}: built in {seconds} s, rows: {rows}", f"{name}: за {seconds} с, строк: {rows}")]
        lines += outcome.notes
        for finding in outcome.findings:
            lines += [f"{name} [{finding.check}]: {problem}" for problem in finding.problems]
        self.log.write("\n".join(lines))
        self.inner.built(outcome)

    def published(self, build: Build) -> None:
        self.inner.published(build)
        if self.official:
            changes = last_changes(self.project)
            self.log.write("\n".join(changes.lines() if changes is not None else []))
            try:
                notify_of_publication(self.project, build.settings, self.say)
            except (UserError, OSError, duckdb.Error) as error:
                self.say(tr(f"Warning: no notice was made: {error}", f"Внимание: уведомление не составлено: {error}"))
        elif self.partial:
            with suppress(UserError, OSError, duckdb.Error):
                hold_news(self.project, build.settings)
        seconds = f"{time.monotonic() - self.started:.1f}"
        self.log.write(
            tr(
                f"The run succeeded in {seconds} s, as of {build.as_of}.",
                f"Расчёт успешно завершён за {seconds} с, дата расчёта {build.as_of}.",
            )
        )


def _opening(request: Request, whole: bool) -> str:
    if request.out:
        return tr(f"A what-if into {request.out} has started.", f"Начат пробный расчёт в папку {request.out}.")
    if whole:
        return tr("A run of everything has started.", "Начат полный расчёт.")
    return tr(f"A run of {some(request.names)} has started.", f"Начат расчёт таблиц {some(request.names)}.")


@contextmanager
def reporting_failure(project: Project, *, official: bool, pull: bool = False) -> Iterator[None]:
    """Log whatever stops a run or a pull, and let it go on up. Only an `official` failure is worth a notice: whoever
    runs a what-if or a few tables is looking at the screen."""
    log = Log(project)

    def say(message: str) -> None:
        log.write(message)
        print(message, file=sys.stderr)

    try:
        yield
    except UsageError:
        raise
    except Exception as error:
        expected = isinstance(error, UserError | OSError)
        cause = str(error) if expected else "".join(traceback.format_exception(error))
        if project.exists:
            failed = tr("The pull failed", "Загрузка не удалась") if pull else tr("The run failed", "Расчёт не удался")
            log.write(f"{failed}:\n{cause}")
            if official:
                notify_of_failure(project, failed.lower(), cause, say)
        raise
    except BaseException:
        log.write(tr("Interrupted.", "Работа прервана."))
        raise
