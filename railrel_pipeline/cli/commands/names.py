"""`railrel names`: the names in the exports that the register lacks. It reads the inbox, and changes nothing."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.catalog.sources.reference import ALIASES
from railrel_pipeline.cli.name_lists import TO_FILL_IN, Names, Row
from railrel_pipeline.cli.query_formats import Answer, write_csv, write_excel_csv, write_xlsx
from railrel_pipeline.cli.user_files import outside_project_folders, replacing
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.intake.folders import own_reference_file
from railrel_pipeline.intake.survey import Survey
from railrel_pipeline.publishing.published import require_project
from railrel_pipeline.settings.model import Settings, load_settings

_RUSSIAN = {
    "alias": "Написание",
    "object": "Объект",
    "rows": "Строк",
    "why": "Пояснение",
    "candidates": "Похожие",
    "sources": "Источники",
    "first_file": "Первый файл",
    "valid_from": "Действует с",
    "valid_to": "Действует по",
    "unit": "ШЧ",
    "line_class": "Класс линии",
    "specialisation": "Специализация",
    "regulation_repair_min": "Регламентное время, мин",
    "train_pairs": "Пар поездов",
    "looks_like": "Похоже на",
}
"""Headings that the reader of aliases, or of the register, knows."""
_ON_SCREEN = ("alias", "object", "rows", "why", "candidates")
_DRAFT = ("object", *TO_FILL_IN, "rows", "looks_like")
_FOR_EXCEL = {".xlsx": write_xlsx, ".csv": write_excel_csv}


def main(project: Project, args: Namespace) -> int:
    settings = load_settings(project)
    require_project(project)
    output = _output(project, args)
    names = Names(_survey(project, settings))
    on_screen = not output and args.format != "csv"
    columns, rows, notes = _draft(names) if args.register else _aliases(names, on_screen)
    if output:
        with replacing(output) as draft, draft.open("wb") as file:
            _FOR_EXCEL[output.suffix.lower()](_answer(rows, columns, [_heading(name) for name in columns]), file)
        notes.insert(0, tr(f"Saved as {output}", f"Сохранено в {output}"))
    elif args.format == "csv":
        write_csv(_answer(rows, columns, columns), sys.stdout)
    elif rows:
        table = text_table([_heading(name) for name in columns], ([row.get(name) for name in columns] for row in rows))
        print(*table, "", sep="\n")
    print(*notes, sep="\n", file=sys.stderr if args.format == "csv" else sys.stdout)
    return 0


def _survey(project: Project, settings: Settings) -> Survey:
    """`railrel names > reference/aliases.csv` finds that file empty, which elsewhere is an error."""
    survey, path = Survey(project, settings.sources, settings.timezone), own_reference_file(project, ALIASES)
    if path and path.stat().st_size == 0:
        survey.aliases = cache(list)
        warning = tr(
            f"Warning: {path} is empty. If it held aliases before this call, they are not in the list.",
            f"Внимание: файл {path} пуст. Если до этого вызова в нём были синонимы, в список они не попали.",
        )
        print(warning, file=sys.stderr)
    return survey


def _output(project: Project, args: Namespace) -> Path | None:
    if not args.output:
        return None
    path = outside_project_folders(project, args.output)
    if path.suffix.lower() not in _FOR_EXCEL or (args.format and f".{args.format}" != path.suffix.lower()):
        raise UsageError(
            tr(
                "the name after --output must end in .xlsx or .csv, and needs no --format",
                "имя после --output должно оканчиваться на .xlsx или .csv; --format при этом не нужен",
            )
        )
    return path


def _heading(column: str) -> str:
    return tr(column, _RUSSIAN[column])


def _answer(rows: list[Row], columns: Sequence[str], headings: Sequence[str]) -> Answer:
    con = connect()
    con.register("listed", pa.table([pa.array([row.get(name) for row in rows]) for name in columns], list(headings)))
    return Answer(con, "listed")


def _aliases(names: Names, on_screen: bool) -> tuple[Sequence[str], list[Row], list[str]]:
    """The columns, the rows, and what to tell the user."""
    rows = list(names.proposals())
    unregistered = sorted({one.source.register[0] for one in names.unknown if names.register(one.source) is None})
    notes = [_no_register(folder) for folder in unregistered]
    if notes and not rows:
        raise UserError(" ".join(notes))
    notes += _summary(rows) if rows else [tr("Every name is known.", "Все названия известны.")]
    if on_screen:
        return _ON_SCREEN, rows, notes
    rows += names.decided()
    dates = ("valid_from", "valid_to") if any(row.get("valid_from") or row.get("valid_to") for row in rows) else ()
    return (*_ON_SCREEN, "sources", "first_file", *dates), rows, notes


def _no_register(folder: str) -> str:
    if folder == "objects":
        return tr(
            "inbox/objects has no register that can be read. `railrel names --register` drafts one, and "
            "`railrel check` shows what is wrong with one that is there.",
            "В inbox/objects нет реестра, который можно прочитать. Черновик составит `railrel names --register`, а "
            "ошибки в имеющемся покажет `railrel check`.",
        )
    return tr(
        f"inbox/{folder} has no register that can be read; see `railrel check`.",
        f"В inbox/{folder} нет реестра, который можно прочитать; см. `railrel check`.",
    )


def _summary(rows: list[Row]) -> list[str]:
    proposed = [row for row in rows if row["object"]]
    total, covered = (sum(row["rows"] for row in some) for some in (rows, proposed))
    return [
        tr(
            f"Unknown names: {len(rows)}, in {total} rows. With a proposal: {len(proposed)}, in {covered} rows.",
            f"Неизвестных названий: {len(rows)} (строк: {total}). С предложением: {len(proposed)} (строк: {covered}).",
        ),
        tr(
            "Nothing is applied yet. Review the list in Excel (`railrel names --output names.xlsx`): check each "
            "object, and fill in or clear it. Then save the list as reference/aliases.xlsx or reference/aliases.csv, "
            "in place of the old file.",
            "Пока ничего не применено. Проверьте список в Excel (`railrel names --output names.xlsx`): сверьте каждый "
            "объект, впишите недостающие и сотрите неверные. Затем сохраните список вместо прежнего файла как "
            "reference/aliases.xlsx или reference/aliases.csv.",
        ),
    ]


def _draft(names: Names) -> tuple[Sequence[str], list[Row], list[str]]:
    rows = list(names.draft())
    if not rows:
        return _DRAFT, rows, [tr("The exports name no unregistered object.", "В выгрузках нет объектов вне реестра.")]
    note = tr(
        f"Names in the draft: {len(rows)}. Open it in Excel (`railrel names --register --output objects.xlsx`). Delete "
        "the rows that are misspellings, and add the objects that had no events. Fill in the class of the line, the "
        "regulation time and the train pairs, and save the file in inbox/objects. Then run `railrel names`.",
        f"Названий в черновике: {len(rows)}. Откройте его в Excel (`railrel names --register --output objects.xlsx`). "
        "Удалите строки с ошибочными написаниями и добавьте объекты, у которых не было событий. Заполните класс линии, "
        "регламентное время и число пар поездов и сохраните файл в inbox/objects. Затем выполните `railrel names`.",
    )
    return _DRAFT, rows, [note]
