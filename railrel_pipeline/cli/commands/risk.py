"""`railrel risk`: the frequency, mean damage and risk of a list of events, and their place on the risk matrix."""

import math
from argparse import Namespace
from itertools import pairwise
from pathlib import Path

import numpy as np

from railrel_pipeline.catalog.sources.planning import DAMAGES
from railrel_pipeline.catalog.sources.reference import RISK_LEVELS
from railrel_pipeline.cli.commands.planning import Row, bad_row, figure, read_rows, show
from railrel_pipeline.cli.commands.risk_drawing import Matrix, as_svg, as_text
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.intake.reference import reference_rows
from railrel_pipeline.method.risk_matrix import COLUMNS, Scales, cell_name, with_fifth_column
from railrel_pipeline.report.words import LEVELS
from railrel_pipeline.settings.model import load_settings


def main(project: Project, args: Namespace) -> int:
    settings = load_settings(project)
    if "file" not in args:
        raise UsageError(tr("name the file of events", "укажите файл с событиями"))
    scales = _scales(args, settings.risk_step)
    path = Path(args.file)
    events = read_rows(DAMAGES, path, settings)
    _refuse_total(path, events)
    years, note = _years(path, events, args.years)
    rows = [_assess(kind, damages, years) for kind, damages in _by_kind(events)]
    notes = [
        note,
        tr("f = N / T per year, C is the mean damage, R = f·C.", "f = N / T в год, C — средний ущерб, R = f·C."),
    ]
    if scales is None:
        hint = tr("For the cell and level, give {} and {}, or {}.", "Для ячейки и уровня задайте {} и {} либо {}.")
        show(rows, [*notes, hint.format("--frequency-bounds", "--damage-bounds", "--allowed")], args.format)
        return 0

    levels = reference_rows(project, RISK_LEVELS, settings.sources.get(RISK_LEVELS.name)).to_pylist()
    matrix = Matrix(scales, with_fifth_column({one["cell"]: one["level"] for one in levels}), rows)
    for row in rows:
        down, across = map(int, scales.place(row["frequency"], row["mean_damage"]))
        row["cell"] = cell_name(down, across)
        row["level"] = matrix.levels[row["cell"]]
        notes.append(
            f"{row['kind']}: "
            + tr("row {} from the top, column {}; ", "строка {} сверху, столбец {}; ").format(6 - down, across + 1)
            + tr(*LEVELS[row["level"]])
        )
    notes += ["", *as_text(matrix)]
    if scales.columns > COLUMNS:
        notes.append(
            tr(
                "Each cell of the fifth column has the level of the cell two rows higher in the fourth.",
                "Уровень каждой ячейки пятого столбца равен уровню ячейки четвёртого столбца двумя строками выше.",
            )
        )
    if args.svg:
        args.svg.write_text(as_svg(matrix), encoding="utf-8")
        notes.append(tr("Drawing: ", "Рисунок: ") + str(args.svg))
    show(rows, notes, args.format)
    return 0


def _scales(args: Namespace, default_step: float) -> Scales | None:
    bounds = (args.frequency_bounds, args.damage_bounds)
    if args.svg and args.svg.suffix.lower() != ".svg":
        raise UsageError(tr("the name after --svg must end in .svg", "имя после --svg должно кончаться на .svg"))
    if args.allowed and not any(bounds):
        if args.step is not None and args.step <= 1:
            raise UsageError(tr("--step must be above 1", "--step должен быть больше 1"))
        return Scales.around(args.allowed[0], args.allowed[1], args.step or default_step)
    if all(bounds) and not (args.allowed or args.step):
        if any(low >= high for scale in bounds for low, high in pairwise(scale)):
            raise UsageError(tr("the bounds of a scale must rise", "границы шкалы должны возрастать"))
        return Scales(np.array(args.frequency_bounds), np.array(args.damage_bounds), closed_below=True)
    if any((*bounds, args.allowed, args.step, args.svg)):
        raise UsageError(
            tr(
                "give the scales either by --frequency-bounds and --damage-bounds, or by --allowed and --step",
                "задайте шкалы либо через --frequency-bounds и --damage-bounds, либо через --allowed и --step",
            )
        )
    return None


def _refuse_total(path: Path, events: list[Row]) -> None:
    """A sum under the column of damages, with no label that is read, looks like one more event."""
    *others, last = events
    bare = all(last[name] is None for name in ("event", "kind", "date", "year"))
    above = [one["damage"] for one in others if one["damage"]]
    if bare and len(above) > 2 and math.isclose(last["damage"], math.fsum(above), rel_tol=1e-6):
        raise bad_row(
            path,
            last,
            tr(
                "this is the sum of the rows above; remove it or, if it is an event, name it in a column `event`",
                "это сумма строк выше; удалите её, а если это событие, назовите его в столбце «Событие»",
            ),
        )


def _years(path: Path, events: list[Row], given: float | None) -> tuple[float, str]:
    """The years observed, T, and a note on where they come from."""
    days = [one["date"] for one in events if one["date"]]
    if given:
        if days and (max(days) - min(days)).days > 366 * given + 1:
            span = f"{min(days)} – {max(days)}"
            raise UserError(
                f"{path}: " + tr(f"the dates ({span}) exceed --years", f"даты ({span}) не умещаются в --years")
            )
        return given, tr("Years observed: T = ", "Лет наблюдения: T = ") + figure(given)
    named = [day.year for day in days] + [one["year"] for one in events if one["year"]]
    years = max(named) - min(named) + 1 if named else 1
    basis = (
        tr("the calendar years of the dates", "календарные годы по датам") if named else tr("assumed", "по умолчанию")
    )
    return years, tr(
        f"Years observed: T = {years} ({basis}; --years sets it)", f"Лет наблюдения: T = {years} ({basis}; см. --years)"
    )


def _by_kind(events: list[Row]) -> list[tuple[str, list[float]]]:
    """All events together and then, if there are several kinds, each kind."""
    kinds: dict[str, tuple[str, list[float]]] = {}
    for one in events:
        kind = one["kind"] or tr("(no kind)", "(вид не указан)")
        kinds.setdefault(kind.casefold(), (kind, []))[1].append(one["damage"])
    together = tr("all events", "все события"), [one["damage"] for one in events]
    return [together, *kinds.values()] if len(kinds) > 1 else [together]


def _assess(kind: str, damages: list[float], years: float) -> Row:
    frequency, mean = len(damages) / years, math.fsum(damages) / len(damages)
    return {"kind": kind, "events": len(damages), "frequency": frequency, "mean_damage": mean, "risk": frequency * mean}
