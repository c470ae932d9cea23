"""`railrel run`: build the results and publish them, or build a what-if in a folder of its own.

The engine is imported late, so that it loads while the recorder's process loads Dagster.
"""

from argparse import Namespace
from contextlib import closing
from datetime import date
from pathlib import Path

from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.orchestration.launch import Recorder


def main(project: Project, args: Namespace) -> int:
    if args.out is not None and args.select is not None:
        raise UsageError(
            tr(
                "A what-if is a whole result, so --out does not go with --select.",
                "Пробный расчёт всегда полный, поэтому --out и --select несовместимы.",
            )
        )
    if args.out is not None:
        from railrel_pipeline.cli.runs import what_if

        out = Path(args.out).expanduser().resolve()
        return what_if(project, out, args.set, args.as_of, rebuild=args.rebuild, accept_loss=args.accept_loss)
    if args.set:
        raise UsageError(
            tr(
                "--set needs --out DIR: a what-if never replaces the results in out/.",
                "Для --set нужен --out DIR: пробный расчёт никогда не заменяет результаты в out/.",
            )
        )
    return run(project, args.as_of, args.select, args.rebuild, args.accept_loss)


def run(
    project: Project,
    as_of: date | None = None,
    select: str | None = None,
    rebuild: bool = False,
    accept_loss: bool = False,
) -> int:
    with closing(Recorder(project)) as recorder:
        from railrel_pipeline.cli.runs import official

        return official(project, recorder, select, as_of, rebuild=rebuild, accept_loss=accept_loss)
