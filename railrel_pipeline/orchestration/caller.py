"""What passes between an op and the command line that executes its job."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import dagster as dg

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.runner import Watcher
from railrel_pipeline.monitoring.watch import reporting_failure


@dataclass
class Caller:
    """Watches the work, and learns how it ended even if Dagster cannot record that. Under the UI nobody reads it."""

    watcher: Watcher = field(default_factory=Watcher)
    finished: bool = False
    error: Exception | None = None

    def say(self, context: dg.OpExecutionContext, message: str) -> None:
        self.watcher.say(message)
        with suppress(Exception):  # a failing history must not stop the work
            context.log.info("%s", message)

    @contextmanager
    def working(self, project: Project, *, official: bool, pull: bool = False) -> Iterator[None]:
        """What stops the work is kept in `error`, for the op to raise after it has told Dagster what was done."""
        self.error = None
        try:
            with reporting_failure(project, official=official, pull=pull):
                yield
        except Exception as error:
            self.error = error
        self.finished = bool(self.error) or not pull  # the tables follow a good pull


def failure(error: Exception) -> Exception:
    return dg.Failure(str(error), allow_retries=False) if isinstance(error, UserError) else error
