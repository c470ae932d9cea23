"""The process that enters a run of the command line into Dagster's history while that run goes on.

Its argument is the project's folder. On standard input it reads a `Plan`, the `TableFacts` of each table, and an
`Ending`. See `launch.py` for the other end.
"""

import pickle
import sqlite3
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy

from railrel_pipeline.core.messages import UserError, set_language, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.orchestration.events import Events, Result, log_times
from railrel_pipeline.orchestration.facts import JOB_NAME, OP_NAME, Ending, Plan
from railrel_pipeline.orchestration.history import claim, tidy_history
from railrel_pipeline.orchestration.home import is_damaged, open_instance


class Feed:
    """What the run sends. It can be read again from the start, if Dagster's home has had to be made anew."""

    def __init__(self) -> None:
        self.plan: Plan = pickle.load(sys.stdin.buffer)
        self.received: list[Any] = []

    def __iter__(self) -> Iterator[Any]:
        return chain(list(self.received), self._further())

    def _further(self) -> Iterator[Any]:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.received.append(pickle.load(sys.stdin.buffer))
                yield self.received[-1]
        yield Ending(tr("The run was interrupted.", "Расчёт был прерван."))


def _assets(feed: Feed) -> dg.AssetsDefinition:
    """Only what the run has selected. The UI shows everything else about an asset from its own definitions."""
    plan = feed.plan
    specs, check_specs = [], []
    for table in plan.selected:
        deps, code = plan.dependencies[table.name], table.code_version
        specs.append(dg.AssetSpec(table.name, deps=deps, code_version=code, group_name=table.stage, skippable=True))
        check_specs += [dg.AssetCheckSpec(name, asset=table.name, blocking=on) for name, on in table.checks.items()]
    options = dict.fromkeys(plan.options, dg.Field(Any))

    @dg.multi_asset(name=OP_NAME, specs=specs, check_specs=check_specs, can_subset=True, config_schema=options)
    def tables(context: dg.AssetExecutionContext) -> Iterator[Result]:
        events = Events(context, plan.dependencies)
        for message in feed:
            if not isinstance(message, Ending):
                yield from events.of(message)
            elif message.error is None:
                return log_times(context, list(events.built.values()))
            else:
                raise dg.Failure(message.error, allow_retries=False)

    return tables


def _record(project: Project, feed: Feed, *, check_home: bool) -> None:
    definitions = dg.Definitions([_assets(feed)], jobs=[dg.define_asset_job(JOB_NAME)], executor=dg.in_process_executor)
    config = {
        "ops": {OP_NAME: {"config": feed.plan.options}},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    names, run_id = [table.name for table in feed.plan.selected], str(uuid.uuid4())
    with open_instance(project, thorough=check_home) as instance:
        tidy_history(project, instance)
        claim(project, run_id)
        result = definitions.resolve_job_def(JOB_NAME).execute_in_process(
            config,
            instance=instance,
            asset_selection=None if feed.plan.whole else [dg.AssetKey(name) for name in names],
            raise_on_error=False,
            run_id=run_id,
        )
    if result.success:
        return
    if not check_home and is_damaged(project, thorough=True):
        raise sqlite3.DatabaseError
    errors = (event.step_failure_data.error for event in result.get_step_failure_events())
    raise UserError("\n".join(error.to_string() for error in errors if error))


def _record_in_a_sound_home(project: Project, feed: Feed) -> None:
    try:
        _record(project, feed, check_home=False)
    except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError) as error:
        cause = getattr(error, "orig", error)
        if isinstance(cause, sqlite3.OperationalError):
            raise UserError(f"{project.dagster_home}: {cause}") from None
        _record(project, feed, check_home=True)


def main() -> None:
    feed = Feed()
    set_language(feed.plan.language)
    try:
        _record_in_a_sound_home(Project(Path(sys.argv[1])), feed)
    except (UserError, OSError) as error:
        sys.exit(str(error))
