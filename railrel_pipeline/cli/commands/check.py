"""`railrel check`: how each file is read and what would be rejected. It changes nothing and needs no warehouse."""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from railrel_pipeline.catalog.sources import all_sources, event_sources, sources_in
from railrel_pipeline.catalog.sources.actions import ACTIONS
from railrel_pipeline.catalog.sources.reference import ALIASES, CORRECTIONS, NORM_DECISIONS
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.actions import registered_object
from railrel_pipeline.cells.aliases import contradicting_aliases, registered_aliases
from railrel_pipeline.cells.corrections import in_registered_names, with_registered_unit
from railrel_pipeline.cells.decisions import registered_decisions
from railrel_pipeline.cli.file_account import account, warning
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.intake.file_report import FileReport, stops_the_run
from railrel_pipeline.intake.folders import misplaced, own_reference_file
from railrel_pipeline.intake.formats.archives import InputFile, on_disk, with_members
from railrel_pipeline.intake.formats.grid import BadFile, OtherForm
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.opening import open_tables
from railrel_pipeline.intake.reader import printable
from railrel_pipeline.intake.reference import read_reference, reference_rows
from railrel_pipeline.intake.rules import idle_rules
from railrel_pipeline.intake.survey import Survey
from railrel_pipeline.settings.model import Settings, load_settings

LISTED_ROWS = 10
"""Rejected rows, and unknown names, shown for each file when the whole project is checked."""
_ANY_YEARS = (2000, 2000)


class Inspector:
    def __init__(self, project: Project, settings: Settings) -> None:
        self.project, self.settings = project, settings
        self.survey = Survey(project, settings.sources, settings.timezone)
        self.matched: dict[Source, set[str]] = defaultdict(set)
        """The rules of each source's settings that matched in a file so far."""
        self.unread: set[Source] = set()
        """Sources with a file that could not be read; nothing is known of their rules."""

    def inspect(self, source: Source, label: str, file: InputFile, listed: int | None) -> bool:
        """Print the account of one file, and return whether a run would get past it."""
        print(f"{label}  [{source.name}]")
        try:
            reader = self.survey.reader(source)
            accepted = sum(map(len, reader.read([(label, file)])))
            report = reader.reports.pop(label)
            self.matched[source].update(report.matched)
            for line in account(report, reader, accepted, listed):
                print(f"  {line}")
            if source.folder == "reference" and isinstance(file, Path):
                read_reference(source, file, self.survey.settings(source), self.settings.timezone)
        except UserError as error:
            print(f"  {_stops(str(error).removeprefix(f'{file}: '))}\n")
            self.unread.add(source)
            return False
        has_register = self._has_register(source) or not Path(str(file)).is_relative_to(self.project.inbox)
        within_limits = self._within_limits(report)
        print()
        return has_register and within_limits

    def _has_register(self, source: Source) -> bool:
        if not source.register or source.registers or self.survey.registered(source):
            return True
        folders = tr(" or ", " или ").join(f"inbox/{name}" for name in source.register)
        print(
            tr(
                f"  names are not checked: no objects in {folders}",
                f"  названия не проверены: нет объектов в {folders}",
            )
        )
        return False

    def _within_limits(self, report: FileReport) -> bool:
        judged, rejected = report.rows_read - report.rows_filtered, len(report.rejected)
        if not stops_the_run(judged, rejected, self.settings.min_rejected_rows, self.settings.max_rejected_share):
            return True
        if rejected == judged:
            print("  " + _stops(tr("no row is accepted", "не принята ни одна строка")))
        else:
            cause = tr("too many rows are rejected", "отклонено слишком много строк")
            print("  " + _stops(f"{cause} (max_rejected_share)"))
        return False

    def idle_rules(self, sources: list[Source]) -> Iterator[str]:
        for source in sources:
            if source not in self.unread:
                yield from idle_rules(source.name, self.survey.settings(source), self.matched[source])

    def alias_conflicts(self) -> list[str]:
        try:
            aliases = self.survey.aliases()
        except UserError:
            # The account of that file has said why.
            return []
        registers = {source.register: source for source in sources_in("inbox") if not source.registers}
        problems = contradicting_aliases(aliases)
        rows = [self.survey.registered(source) for source in registers.values()] if aliases else []
        for own in rows:
            elsewhere = [row["object"] for other in rows if other is not own for row in other]
            problems += registered_aliases(aliases, own, elsewhere)
        return problems

    def bad_corrections(self) -> Iterator[str]:
        register = self.survey.register(event_sources()[0]) if ALIASES not in self.unread else None
        if register and CORRECTIONS not in self.unread:
            settings = self.survey.settings(CORRECTIONS)
            units = {(row["railway"], row["unit"]) for row in self.survey.registered(event_sources()[0])}
            for row in reference_rows(self.project, CORRECTIONS, settings, self.settings.timezone).to_pylist():
                try:
                    with_registered_unit(in_registered_names(row, register), units)
                except UserError as error:
                    yield str(error)

    def bad_actions(self) -> Iterator[str]:
        register = self.survey.register(event_sources()[0]) if ALIASES not in self.unread else None
        if register and ACTIONS not in self.unread:
            settings = self.survey.settings(ACTIONS)
            for row in reference_rows(self.project, ACTIONS, settings, self.settings.timezone).to_pylist():
                try:
                    registered_object(row, register)
                except UserError as error:
                    yield str(error)

    def bad_decisions(self) -> list[str]:
        register = self.survey.register(event_sources()[0]) if ALIASES not in self.unread else None
        if register and NORM_DECISIONS not in self.unread:
            rows = reference_rows(self.project, NORM_DECISIONS, self.survey.settings(NORM_DECISIONS))
            try:
                registered_decisions(rows.to_pylist(), register)
            except UserError as error:
                return str(error).splitlines()
        return []

    def sources_of(self, file: InputFile) -> list[Source]:
        """Those that read the folder which holds the file, or the one of its name; else the one that fits it best."""
        path, inbox = Path(str(file)), self.project.inbox
        if readers := [
            source
            for source in sources_in("inbox")
            if path.is_relative_to(inbox / (self.survey.settings(source).folder or source.name))
        ]:
            return readers
        return [all_sources().get(path.stem.lower()) or self._best_fit(file)]

    def _best_fit(self, file: InputFile) -> Source:
        fits, errors = {}, []
        with on_disk(file) as path:
            for source in all_sources().values():
                settings = self.survey.settings(source).model_copy(update={"years": _ANY_YEARS})
                try:
                    fits[source] = len(open_tables(path, HeaderFinder(source, settings), [])[0].layout.columns)
                except OtherForm as error:
                    raise UserError(f"{file}: {error}") from None
                except BadFile as error:
                    errors.append(str(error))
        if fits:
            return max(fits, key=lambda source: (fits[source], Path(str(file)).parent.name == source.name))
        if len(set(errors)) == 1:
            raise UserError(f"{file}: {errors[0]}")
        names = ", ".join(all_sources())
        raise UserError(
            tr(
                f"{file}: its headings fit no source; name one with --source to see what it lacks: {names}",
                f"{file}: заголовки не подходят ни одному источнику; укажите его в --source, чтобы увидеть, чего "
                f"не хватает: {names}",
            )
        )


def _stops(cause: str) -> str:
    return tr("STOPS THE RUN: ", "ОСТАНОВИТ РАСЧЁТ: ") + cause


def _files(survey: Survey, source: Source) -> dict[str, InputFile]:
    """By their paths in the project."""
    if source.folder == "reference":
        path = own_reference_file(survey.project, source)
        return {f"reference/{printable(path.name)}": path} if path else {}
    folder = survey.settings(source).folder or source.name
    return {f"inbox/{folder}/{name}": file for name, file in survey.files(source).items()}


def _check_project(inspector: Inspector, only: Source | None) -> bool:
    project = inspector.project
    sources = [source for source in (*sources_in("reference"), *sources_in("inbox")) if only in (None, source)]
    results = [
        inspector.inspect(source, label, file, LISTED_ROWS)
        for source in sources
        for label, file in _files(inspector.survey, source).items()
    ]
    for line in (*misplaced(project, inspector.settings.sources), *inspector.idle_rules(sources)):
        print(warning(line))
    if not results:
        raise UserError(
            tr(
                f"No input files. Put the register in {project.inbox / 'objects'} or the summary table in "
                f"{project.inbox / 'summary'}, and each system's exports in its own folder; `railrel init` makes them.",
                f"Нет входных файлов. Положите реестр в {project.inbox / 'objects'} или сводную таблицу в "
                f"{project.inbox / 'summary'}, а выгрузки систем — в их папки; папки создаст `railrel init`.",
            )
        )
    conflicts = inspector.alias_conflicts() if only is None or only.name == "aliases" else []
    conflicts += inspector.bad_corrections() if only is None else []
    conflicts += inspector.bad_actions() if only in (None, ACTIONS) else []
    conflicts += inspector.bad_decisions() if only in (None, NORM_DECISIONS) else []
    for line in conflicts:
        print(_stops(line))
    stopping = results.count(False) + (1 if conflicts else 0)
    print(
        tr(
            f"Files checked: {len(results)}; would stop the run: {stopping}.",
            f"Проверено файлов: {len(results)}; остановят расчёт: {stopping}.",
        )
    )
    return not stopping


def _check_file(inspector: Inspector, written: str, only: Source | None) -> bool:
    places = [Path(written), inspector.project.root / written]
    path = next((one.absolute() for one in places if one.is_file()), None)
    if path is None:
        raise UsageError(f"{written}: " + tr("no such file", "нет такого файла"))
    # A link may lead out of the inbox, or into it.
    path = path if path.is_relative_to(inspector.project.inbox) and ".." not in path.parts else path.resolve()
    results = [
        inspector.inspect(source, label, file, None)
        for label, file in with_members({printable(written): path}).items()
        for source in ([only] if only else inspector.sources_of(file))
    ]
    for line in inspector.idle_rules(list(inspector.matched)):
        print(warning(line + tr(" (only this file was read)", " (прочитан только этот файл)")))
    return all(results)


def main(project: Project, args: argparse.Namespace) -> int:
    inspector = Inspector(project, load_settings(project))
    source = all_sources().get(args.source)
    if args.source and not source:
        names = ", ".join(all_sources())
        raise UsageError(
            tr(f"--source {args.source}: the sources are {names}", f"--source {args.source}: есть источники {names}")
        )
    passes = _check_file(inspector, args.file, source) if args.file else _check_project(inspector, source)
    return 0 if passes else 1
