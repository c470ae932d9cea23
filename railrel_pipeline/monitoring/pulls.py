"""Pull several sources, with a log and a record of how each pull ended."""

from collections.abc import Callable, Collection, Iterator
from datetime import UTC, datetime

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.log import Log
from railrel_pipeline.monitoring.pull_record import PullRecord, record_pull
from railrel_pipeline.pulling.pull import Pulled, pull_source
from railrel_pipeline.settings.model import Settings


def pull_sources(
    project: Project, settings: Settings, names: Collection[str], say: Callable[[str], None], *, full: bool = False
) -> Iterator[tuple[str, Pulled]]:
    """One source's failure does not hold back the others. At the end, UserError names every failure."""
    log = Log(project)
    log.begin(tr(f"A pull of {', '.join(names)} has started.", f"Начата загрузка источников {', '.join(names)}."))

    def say_and_log(message: str) -> None:
        log.write(message)
        say(message)

    causes = []
    for name in names:
        started_at = datetime.now(UTC).isoformat()
        try:
            pulled = pull_source(project, settings, name, say_and_log, full=full)
        except UserError as error:
            record_pull(project, PullRecord(name, started_at, "failed", str(error)))
            causes.append(str(error))
        else:
            record_pull(project, PullRecord(name, started_at, "succeeded", warnings=pulled.warnings))
            yield name, pulled
    if causes:
        raise UserError("\n".join(causes))
