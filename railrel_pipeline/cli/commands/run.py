"""`railrel run`: build the results and publish them, or build a what-if in a folder of its own."""

from argparse import Namespace
from pathlib import Path

from railrel_pipeline.cli.runs import run, what_if
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.project import Project


def main(project: Project, args: Namespace) -> int:
    if args.out is not None and args.select is not None:
        raise UsageError(
            tr(
                "A what-if is a whole result, so --out does not go with --select.",
                "Пробный расчёт всегда полный, поэтому --out и --select несовместимы.",
            )
        )
    if args.out is not None:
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
