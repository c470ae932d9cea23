"""`railrel check`: how each file is read and what would be rejected. It changes nothing and needs no warehouse."""

import argparse
from functools import cache
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.catalog.sources import all_sources, sources_in
from railrel_pipeline.catalog.sources.reference import ALIASES
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.file_report import FileReport, SheetReport
from railrel_pipeline.intake.folders import inbox_files, misplaced, own_reference_file
from railrel_pipeline.intake.formats.grid import BadFile, column_letter
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.opening import open_tables
from railrel_pipeline.intake.reader import Reader, describe, printable
from railrel_pipeline.intake.reference import read_reference, reference_rows
from railrel_pipeline.settings.model import Settings, load_settings

LISTED_ROWS = 10
"""Rejected rows shown for each file when the whole project is checked."""


class Inspector:
    def __init__(self, project: Project, settings: Settings) -> None:
        self.project, self.settings = project, settings
        self.reader = cache(self._reader)
        self.names = cache(self._names)

    def options(self, source: Source) -> SourceSettings:
        return self.settings.sources.get(source.name, SourceSettings())

    def _names(self, name: str) -> list[str]:
        """The objects that a source registers. A file that cannot be read is reported in its own turn."""
        reader, names = self.reader(all_sources()[name]), []
        for file in inbox_files(self.project, reader.source).items():
            try:
                names += reader.whole(reader.read([file]))["object"].to_pylist()
            except UserError:
                continue
        return names

    def _reader(self, source: Source) -> Reader:
        register = None
        if names := next(filter(None, map(self.names, source.register)), None):
            aliases = reference_rows(self.project, ALIASES, self.options(ALIASES)).to_pylist()
            register = Register(names, {row["alias"]: row["object"] for row in aliases})
        return Reader(source, self.options(source), register, self.settings.timezone)

    def inspect(self, source: Source, label: str, path: Path, listed: int | None) -> bool:
        """Print the account of one file, and return whether a run would get past it."""
        print(f"{label}  [{source.name}]")
        try:
            reader = self.reader(source)
            accepted = sum(map(len, reader.read([(label, path)])))
            report = reader.reports.pop(label)
            rejected = report.rejected
            for line in _account(report, reader, accepted, rejected, listed):
                print(f"  {line}")
            if source.folder == "reference":
                read_reference(source, path, self.options(source))
        except UserError as error:
            print(f"  {_stops()}: {str(error).removeprefix(f'{path}: ')}\n")
            return False
        passes = True
        if source.register and not source.registers and reader.converter.register is None:
            folders = tr(" or ", " или ").join(f"inbox/{name}" for name in source.register)
            print(
                "  " + tr("names are not checked: no objects in ", "названия не проверены: нет объектов в ") + folders
            )
            passes = not path.is_relative_to(self.project.inbox)
        if (
            len(rejected) >= self.settings.min_rejected_rows
            and len(rejected) / report.rows_read > self.settings.max_rejected_share
        ):
            print(
                f"  {_stops()}: "
                + tr("too many rows are rejected", "отклонено слишком много строк")
                + " (max_rejected_share)"
            )
            passes = False
        print()
        return passes

    def source_of(self, path: Path) -> Source:
        """By the folder that holds the file, or by its name; else the one whose columns it has most of."""
        for source in all_sources().values():
            if path.is_relative_to(self.project.inbox / source.name) or path.stem.lower() == source.name:
                return source
        fits, errors = {}, []
        for source in all_sources().values():
            options = self.options(source).model_copy(update={"years": (2000, 2000)})
            try:
                fits[source] = len(open_tables(path, HeaderFinder(source, options), [])[0].layout.columns)
            except BadFile as error:
                errors.append(str(error))
        if fits:
            return max(fits, key=lambda source: (fits[source], path.parent.name == source.name))
        if len(set(errors)) == 1:
            raise UserError(f"{path}: {errors[0]}")
        raise UserError(
            f"{path}: "
            + tr(
                "its headings fit no source; name one with --source to see what it lacks: ",
                "заголовки не подходят ни одному источнику; укажите его в --source, чтобы увидеть, чего не хватает: ",
            )
            + ", ".join(all_sources())
        )


def _stops() -> str:
    return tr("STOPS THE RUN", "ОСТАНОВИТ РАСЧЁТ")


def _account(report: FileReport, reader: Reader, accepted: int, rejected: pa.Table, listed: int | None) -> list[str]:
    lines = [line for sheet in report.sheets for line in _sheet_lines(sheet, reader)]
    counts = tr("rows: {} read, {} accepted, {} rejected", "строк: прочитано {}, принято {}, отклонено {}")
    lines.append(counts.format(report.rows_read, accepted, len(rejected)))
    lines += [f"  {describe(row)}" for row in rejected.slice(0, listed).to_pylist()]
    if listed is not None and len(rejected) > listed:
        lines.append("  … " + tr("`railrel check FILE` lists them all", "все строки покажет `railrel check ФАЙЛ`"))
    return lines + [tr("warning: ", "внимание: ") + note for note in report.notes]


def _sheet_lines(sheet: SheetReport, reader: Reader) -> list[str]:
    layout, settings = sheet.layout, reader.finder.settings
    rows = "–".join(map(str, sorted({layout.first_row + 1, layout.first_row + layout.height})))
    named = tr(f", sheet {sheet.name}", f", лист {sheet.name}") if sheet.name else ""
    lines = [f"{sheet.form}{named}; " + tr("header in row ", "шапка в строке ") + rows]
    units = {
        "s": tr("seconds", "секунды"),
        "min": tr("minutes", "минуты"),
        "h": tr("hours", "часы"),
        "d": tr("days", "сутки"),
        "mm:ss": tr("mm:ss", "мм:сс"),
    }
    orders = {
        "dmy": tr("day first", "сначала день"),
        "mdy": tr("month first", "сначала месяц"),
        "ymd": tr("year first", "сначала год"),
    }
    for name, column in sorted(layout.columns.items(), key=lambda item: item[1].index):
        field, how = reader.source.field(name), ""
        if field and field.kind == "duration":
            how = units.get(column.unit, tr("unit from each cell", "единица указана в ячейках"))
        elif field and field.kind == "moment":
            how = orders.get(settings.date_order or column.date_order or sheet.file.orders.decided.get(name, ""), "")
        lines.append(f"  {column_letter(column.index):>2}  {column.heading} -> {name}{how and f' ({how})'}")
    for key, value in settings.constants.items():
        lines.append(
            f"      {key} = {value} "
            + tr("(a constant, where the file has no such column)", "(константа, если такого столбца нет)")
        )
    if layout.unread:
        lines.append(tr("not read: ", "не читаются: ") + "; ".join(layout.unread))
    if sheet.years:
        lines.append(tr("years: {}–{}", "годы: {}–{}").format(*sheet.years))
    kinds = {
        "empty": tr("empty", "пустые"),
        "header": tr("repeated header", "повтор шапки"),
        "numbers": tr("column numbers", "номера столбцов"),
        "total": tr("totals", "итоги"),
        "note": tr("notes", "примечания"),
    }
    if skipped := sheet.not_data:
        lines.append(
            tr("rows that are not data: ", "строки без данных: ")
            + ", ".join(f"{kinds[k]} {n}" for k, n in skipped.items())
        )
    return lines


def _check_project(inspector: Inspector, only: Source | None) -> bool:
    project = inspector.project
    files = [(source, path) for source in sources_in("reference") if (path := own_reference_file(project, source))]
    files += [(source, path) for source in sources_in("inbox") for path in inbox_files(project, source).values()]
    results = [
        inspector.inspect(source, printable(path.relative_to(project.root).as_posix()), path, LISTED_ROWS)
        for source, path in files
        if only in (None, source)
    ]
    for line in misplaced(project):
        print(tr("warning: ", "внимание: ") + line)
    if not results:
        raise UserError(
            tr(
                f"No input files. Put the register in {project.inbox / 'objects'} or the summary table in "
                f"{project.inbox / 'summary'}, and each system's exports in its own folder; `railrel init` makes them.",
                f"Нет входных файлов. Положите реестр в {project.inbox / 'objects'} или сводную таблицу в "
                f"{project.inbox / 'summary'}, а выгрузки систем — в их папки; папки создаст `railrel init`.",
            )
        )
    total = tr("Files checked: {}; would stop the run: {}.", "Проверено файлов: {}; остановят расчёт: {}.")
    print(total.format(len(results), results.count(False)))
    return all(results)


def main(project: Project, args: argparse.Namespace) -> int:
    inspector = Inspector(project, load_settings(project))
    source = all_sources().get(args.source)
    if args.source and not source:
        raise UsageError(
            f"--source {args.source}: " + tr("the sources are ", "есть источники ") + ", ".join(all_sources())
        )
    if not args.file:
        return int(not _check_project(inspector, source))
    path = next((one.resolve() for one in (Path(args.file), project.root / args.file) if one.is_file()), None)
    if path is None:
        raise UsageError(f"{args.file}: " + tr("no such file", "нет такого файла"))
    return int(not inspector.inspect(source or inspector.source_of(path), printable(args.file), path, None))
