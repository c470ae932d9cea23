"""`railrel allocate`: share a line's required reliability and availability among its stations and spans."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from railrel_pipeline.catalog.sources.planning import LINE_ELEMENTS
from railrel_pipeline.cli.commands.allocate_route import route_elements
from railrel_pipeline.cli.commands.planning import Row, bad_row, figure, read_rows, show
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.method.allocation import PADDING, allocate, line_availability, line_reliability
from railrel_pipeline.method.rounding import NOISE
from railrel_pipeline.report.digits import told_apart
from railrel_pipeline.settings.model import Settings, load_settings

# A design value, its allowance, and the column that compares them.
_DESIGN = (("lambda", "lambda_allowed", "lambda_met"), ("repair_h", "repair_allowed_h", "repair_met"))


def main(project: Project, args: Namespace) -> int:
    settings = load_settings(project)
    notes: list[str] = []
    if args.file and not (args.start or args.end or args.via):
        elements = _file_elements(args.file, settings)
    elif args.start and args.end and not args.file:
        elements, notes = route_elements(project, [args.start, *args.via, args.end])
    else:
        raise UsageError(tr("give either FILE, or --from and --to", "укажите либо файл, либо --from и --to"))

    counted = elements[0]["failures"] is not None
    found = allocate(
        [one["failures"] if counted else 1 for one in elements], args.reliability, args.hours, args.availability
    )
    rows = [
        {"element": one["element"], "lambda_allowed": rate, "repair_allowed_h": repair_h, "share": share}
        | ({"failures": one["failures"]} if counted else {})
        for one, rate, repair_h, share in zip(
            elements, found.lambda_allowed.tolist(), found.repair_allowed_h.tolist(), found.shares.tolist(), strict=True
        )
    ]
    if not counted:
        notes.append(tr("No failures are given, so the shares are equal.", "Число отказов не задано: доли равны."))
    if found.padded:
        notes.append(
            tr(
                f"An element with no failures would be allowed none, so {PADDING} is added to every count.",
                f"Элементу без отказов не досталось бы допуска, поэтому к каждому числу отказов добавлено {PADDING}.",
            )
        )
    reliability = line_reliability(found.lambda_allowed, args.hours)
    availability = line_availability(found.lambda_allowed, found.repair_allowed_h)
    notes += [
        tr("Allowed rate of the line: λ = {} per hour.", "Допустимая интенсивность линии: λ = {} в час.").format(
            figure(found.line_rate)
        ),
        tr("Recombined: ", "Обратная сборка: ")
        + f"P = exp(−T·Σλi) = {reliability:.12g}, K = 1 / (1 + Σλi·Tвi) = {availability:.12g}",
        *_judge_design(elements, rows, args.hours),
    ]
    show(rows, notes, args.format)
    return 0


def _file_elements(path: Path, settings: Settings) -> list[Row]:
    elements = read_rows(LINE_ELEMENTS, path, settings)
    counted = any(one["failures"] is not None for one in elements)
    first_rows: dict[str, Row] = {}
    for one in elements:
        if (first := first_rows.setdefault(one["element"].casefold(), one)) is not one:
            repeats = tr("{} is also in row {}; list it once", "элемент {} есть и в строке {}; оставьте одну строку")
            raise bad_row(path, one, repeats.format(one["element"], first["row"]))
        if counted and one["failures"] is None:
            empty = tr("failures is empty; write 0 if there were none", "не указано число отказов; если их не было, 0")
            raise bad_row(path, one, empty)
    return elements


def _judge_design(elements: list[Row], rows: list[Row], hours: float) -> Iterator[str]:
    """Add the design values and their verdicts to `rows`, and word what they break."""
    design = {name: [one.get(name) for one in elements] for name, _, _ in _DESIGN}
    for name, allowed, met in _DESIGN:
        if all(value is None for value in design[name]):
            continue
        for row, value in zip(rows, design[name], strict=True):
            row |= {name: value, met: None if value is None else value <= row[allowed] * (1 + NOISE)}
        over = (row for row in rows if row[met] is False)
        broken = [f"{row['element']} ({' > '.join(told_apart((row[name], row[allowed])))})" for row in over]
        yield tr(f"Design {name} exceeds {allowed}: ", f"Проектное {name} больше {allowed}: ") + (
            "; ".join(broken) or tr("nowhere", "нигде")
        )
    if None not in design["lambda"]:
        rates = [one["lambda"] for one in elements]
        line = tr("The design gives ", "Проект даёт ") + f"P = {line_reliability(rates, hours):.6g}"
        if None not in design["repair_h"]:
            line += f", K = {line_availability(rates, [one['repair_h'] for one in elements]):.8g}"
        yield line
