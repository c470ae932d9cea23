"""`railrel rank FILE`: a classifier from experts' rankings (2.17)–(2.23)."""

import csv
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from railrel_pipeline.cli.user_files import outside_project_folders
from railrel_pipeline.core.files import same_file
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.intake.rankings import Rankings, read_rankings
from railrel_pipeline.method.concordance import MODERATE, Concordance, concordance
from railrel_pipeline.settings.model import load_settings

FEW_ITEMS = 7
"""Up to this many, the χ² law is a rough guide to W."""


def main(project: Project, args: Namespace) -> int:
    load_settings(project)
    source = Path(args.file)
    rankings = read_rankings(source)
    target = Path(args.out) if args.out else source.with_name(f"{source.stem}_classifier.csv")
    if target.suffix.lower() != ".csv" or same_file(target, source):
        raise UsageError(tr("--out must name a .csv file other than FILE", "--out: нужен другой файл, и притом .csv"))
    if not (target.stem.endswith("classifier") and same_file(target.parent, project.reference)):
        outside_project_folders(project, target)
    experts, items = rankings.marks.shape
    if min(experts, items) < 2:
        cause = tr(
            f"at least two experts and two items are needed; found {experts} and {items}",
            f"нужно не меньше двух экспертов и двух пунктов; найдено {experts} и {items}",
        )
        raise UserError(f"{source}: {cause}")

    found = concordance(rankings.marks)
    print("\n".join(_findings(rankings, found)))
    if not np.ptp(found.rank_sums):
        cause = tr("all rank sums are equal, so there are no levels", "все суммы рангов равны, уровни не выделить")
        raise UserError(f"{source}: {cause}")
    _write(target, rankings, found)
    counts = ", ".join(map(str, np.bincount(found.levels(), minlength=4)[1:]))
    names = "prefailure_classifier.csv", "deviation_classifier.csv"
    print(
        tr(
            f"Items at levels 1, 2, 3: {counts}\nClassifier: {target}\nTo use it, copy it into reference/ as "
            f"{names[0]} or {names[1]}. It replaces that classifier whole.",
            f"Пунктов уровней 1, 2, 3: {counts}\nКлассификатор: {target}\nЧтобы применить его, скопируйте файл в "
            f"reference/ под именем {names[0]} или {names[1]}. Он заменит этот классификатор целиком.",
        )
    )
    return 0


def _findings(rankings: Rankings, found: Concordance) -> Iterator[str]:
    experts, items = rankings.marks.shape
    yield from (f"{tr('Note', 'Примечание')}: {note}" for note in rankings.notes)
    yield f"{tr('Experts', 'Экспертов')}: {experts} ({', '.join(rankings.experts)}); {tr('items', 'пунктов')}: {items}"
    yield f"{tr('Kendall’s', 'Коэффициент конкордации')} W = {found.w:.4f} (2.20)"
    yield tr(
        f"χ² = {found.chi2:.3f} (2.22), degrees of freedom {found.dof}, critical at 0.05: {found.chi2_critical:.3f}, "
        f"p = {found.p_value:.4g}",
        f"χ² = {found.chi2:.3f} (2.22), степеней свободы {found.dof}, критическое при 0,05: {found.chi2_critical:.3f}, "
        f"p = {found.p_value:.4g}",
    )
    if not found.significant:
        yield tr(
            "Warning: the experts do not agree more than chance explains. Do not rely on these levels.",
            "Внимание: мнения экспертов не согласованы, совпадение может быть случайным. Эти уровни ненадёжны.",
        )
    elif found.w <= MODERATE:
        yield tr(
            "Warning: the experts agree only weakly: more than by chance, but W is not above 0.5.",
            "Внимание: согласованность слабая: она не случайна, но W не выше 0,5.",
        )
    else:
        yield tr("The experts agree.", "Мнения экспертов согласованы.")
    if items <= FEW_ITEMS:
        yield tr(
            "With so few items the χ² test is approximate.", "При столь малом числе пунктов критерий χ² приближён."
        )


def _as_text(cell: str) -> str:
    """A leading space keeps a spreadsheet from running the cell, and the intake drops it."""
    return f" {cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def _write(target: Path, rankings: Rankings, found: Concordance) -> None:
    """The heading `level` is read as priority and as criticality alike."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerow(["code", "section", "name", "level", "rank_sum"])
        for item, level, total in zip(rankings.items, found.levels(), found.rank_sums, strict=True):
            labels = (_as_text(item[name]) for name in ("code", "section", "name"))
            writer.writerow([*labels, level, f"{total:.1f}".removesuffix(".0").replace(".", ",")])
