"""The table of runs, as Markdown."""

from collections.abc import Sequence
from statistics import median

from benchmarks.measure import Measured


def heading(against: str | None) -> str:
    other = [f"{against}, s", f"÷ {against}", "by CPU time"] if against else []
    names = ["run", "s", "CPU s", "peak GB", "remarks", *other]
    return f"\n| {' | '.join(names)} |\n|---|--:|--:|--:|---|{'--:|' * len(other)}"


def line(case: str, runs: Measured | Sequence[Measured], remark: str = "") -> str:
    """Of several runs, each figure is the median."""
    rows = [_figures(run) for run in ([runs] if isinstance(runs, Measured) else runs)]
    medians = map(median, zip(*rows, strict=True))
    cells = [f"{figure:.{digits}f}" for figure, digits in zip(medians, (1, 1, 2, 1, 2, 2), strict=False)]
    return f"| {' | '.join([case, *cells[:3], remark, *cells[3:]])} |"


def _figures(run: Measured) -> list[float]:
    own = [run.seconds, run.cpu_seconds, run.peak_gb]
    if other := run.other:
        return [*own, other.seconds, run.seconds / other.seconds, run.cpu_seconds / other.cpu_seconds]
    return own


def times(run: Measured, base: Measured, name: str) -> str:
    return f"{run.seconds / base.seconds:.2f} × {name}"
