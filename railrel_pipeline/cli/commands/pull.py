"""`railrel pull`: fetch from the databases that the settings name."""

from argparse import Namespace

from railrel_pipeline.cli.runs import run
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.pulls import pull_sources
from railrel_pipeline.monitoring.watch import reporting_failure
from railrel_pipeline.orchestration.resource import shown_settings
from railrel_pipeline.settings.model import load_settings


def main(project: Project, args: Namespace) -> int:
    if args.then_run and not (args.source or args.full) and shown_settings(project).databases():
        return run(project, pull=True)  # the night, which is one job here as in the UI
    _pull(project, args)
    return run(project) if args.then_run else 0


def _pull(project: Project, args: Namespace) -> None:
    with reporting_failure(project, official=True, pull=True):
        settings = load_settings(project)
        names = list(settings.databases())
        if args.source and args.source not in names:
            raise UsageError(
                tr(
                    f"--source: railrel.toml has no table [sources.{args.source}.database].",
                    f"--source: в railrel.toml нет раздела [sources.{args.source}.database].",
                )
            )
        if not names:
            print(
                tr(
                    "There is nothing to pull: railrel.toml has no table [sources.NAME.database].",
                    "Загружать нечего: в railrel.toml нет разделов [sources.ИМЯ.database].",
                )
            )
            return
        chosen = [args.source] if args.source else names
        list(pull_sources(project, settings, chosen, lambda message: print(message, flush=True), full=args.full))
