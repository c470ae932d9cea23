"""One raw table for each declared inbox source, the record of what was read, and the checks on it."""

from pathlib import Path
from typing import Any

from railrel_pipeline.catalog.sources import all_sources, event_sources, is_large, sources_in
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.core.warehouse import quote_name, quote_text
from railrel_pipeline.engine.code_versions import code_version, digest
from railrel_pipeline.engine.input_files import files_of, require_unchanged, still_written
from railrel_pipeline.engine.slicing import Slicing
from railrel_pipeline.engine.table import NO_FILES, Build, Check, Table, check
from railrel_pipeline.intake.file_report import stops_the_run
from railrel_pipeline.intake.folders import inbox_folder, misplaced
from railrel_pipeline.intake.formats.archives import with_members
from railrel_pipeline.intake.ledger import Export, Ledger
from railrel_pipeline.intake.listing import files_under
from railrel_pipeline.intake.reader import Reader, describe
from railrel_pipeline.schemas.base import Schema, fact
from railrel_pipeline.schemas.inputs import INPUT_FILES, REJECTED_ROWS
from railrel_pipeline.settings.model import Settings

STAGE = "raw"


def _folder(source: Source, settings: Settings) -> str:
    return f"inbox/{inbox_folder(source, settings.sources.get(source.name))}/"


def _registered_names(build: Build, source: Source) -> list[str]:
    """From the first of the source's registers that has rows; the spelling that stands comes last."""
    for name in source.register:
        query = f'SELECT object FROM {quote_name(all_sources()[name].table)} ORDER BY file, sheet, "row"'
        if names := build.con.sql(query).to_arrow_table()["object"].to_pylist():
            return list(names)
    return []


def _register(build: Build, source: Source) -> tuple[Register | None, str]:
    """The objects that the source may name, and a hash of their names and aliases. Most sources share them."""

    def read() -> tuple[Register | None, str]:
        names = _registered_names(build, source)
        query = "SELECT alias, object, valid_from, valid_to FROM aliases ORDER BY ALL"
        aliases = build.con.sql(query).to_arrow_table().to_pylist() if names else []
        return Register(names, aliases) if names else None, digest(names, aliases)

    return build.once(f"register {source.register} {build.contents}", read)


def _exports(build: Build, source: Source) -> dict[str, Export]:
    """The files that were hashed for this build, with each archive opened."""
    folder = _folder(source, build.settings)
    exports: dict[str, Export] = {}
    present = files_under(build.project.root / folder)
    for path, read in build.files_read.items():
        name = path.removeprefix(folder)
        if name not in present:
            raise still_written(path)
        exports |= {inner: Export(file, read.sha256) for inner, file in with_members({name: present[name]}).items()}
    return dict(sorted(exports.items()))


def _say_read(build: Build, source: Source, read: int, files: int) -> None:
    if files:
        build.notes.append(
            f"{source.name}: " + tr(f"files read: {read} of {files}", f"прочитано файлов: {read} из {files}")
        )


def _write_raw(build: Build, source: Source) -> str:
    exports = _exports(build, source)
    register, names = _register(build, source) if exports else (None, "")
    if exports and source.register and not source.registers and not register:
        raise no_register(build, source.register)
    settings, timezone = build.settings.sources.get(source.name, SourceSettings()), build.settings.timezone
    reading = settings.model_dump(exclude={"starts", "database"})
    recipe = digest(code_version(Path(__file__)), timezone, reading, names)
    has_twins = source in event_sources("failures", "monitoring")
    today = build.settings.today()
    ledger = Ledger(build.con, source, files_of(build, source.name), recipe, build.settings.language, today)
    read = ledger.refresh(
        exports,
        lambda: Reader(source, settings, register, timezone, today, note_left_out=has_twins),
        trust=not build.rebuild,
        before_commit=lambda: require_unchanged(build.project, build.places, build.files_read),
    )
    _say_read(build, source, len(read), len(exports))
    files = files_of(build, source.name, anew=bool(exports or ledger.entries))
    # With no files, the rows depend on nothing but the schema, and what follows need not be built again.
    if not exports:
        return NO_FILES + code_version(Path(__file__))
    return digest(recipe, [(one.file, one.sha256, one.stale_on) for one in files])


def _is_stale(build: Build, source: Source) -> bool:
    return any(one.stale_on <= build.settings.today() for one in files_of(build, source.name) if one.stale_on)


def raw_table(source: Source) -> Table:
    return Table(
        name=source.table,
        stage=STAGE,
        description=f"One row per {fact(source.schema, 'grain')}, from inbox/{source.name}.",
        write=lambda build: _write_raw(build, source),
        code=Path(__file__),
        schema=source.schema,
        reads=(*(all_sources()[name].table for name in source.register), "aliases") if source.register else (),
        systems=(source.system,),
        reads_files=True,
        places=lambda settings: (_folder(source, settings),),
        is_stale=lambda build: _is_stale(build, source),
        on_reuse=lambda build: _say_read(build, source, 0, len(build.files_read)),
        validated=True,
        published=not is_large(source),
        ru=f"Строки файлов из inbox/{source.name} ({source.system}), прошедшие проверку.",
        ru_row="принятая строка файла",
        part_of=source.part_of,
        updated_by=Slicing("started_at", "month") if "started_at" in source.schema.columns else None,
    )


def no_register(build: Build, register: tuple[str, ...]) -> UserError:
    inbox = build.project.inbox
    folders = tr(" or ", " или ").join(str(inbox / name) for name in register)
    query = "FROM state.rejected WHERE list_contains(?, source) ORDER BY ALL LIMIT 3"
    rejected = build.con.sql(query, params=[list(register)]).to_arrow_table().to_pylist()
    lines = "".join(f"\n  inbox/{row['source']}/{row['file']}, {describe(row)}" for row in rejected)
    return UserError(
        tr(
            f"No objects are registered. Put a list of them in {folders}, and each system's exports in its own folder "
            f"of {inbox}. `railrel init` makes the folders and templates; `railrel demo` shows an example.{lines}",
            f"Нет ни одного объекта. Положите их перечень в {folders}, а выгрузки каждой системы — в её папку внутри "
            f"{inbox}. `railrel init` создаст папки и шаблоны, `railrel demo` покажет пример.{lines}",
        )
    )


def _rejections(build: Build, source: Source, *, too_many: bool) -> list[str]:
    """A line for each file with rejected rows: those over the limit, or those within it."""
    limits = (build.settings.min_rejected_rows, build.settings.max_rejected_share)
    counts = {
        one.file: (one.rows_read - one.rows_filtered, one.rows_rejected)
        for one in files_of(build, source.name)
        if one.rows_rejected
    }
    counts = {file: own for file, own in counts.items() if stops_the_run(*own, *limits) == too_many}
    if not counts:
        return []
    query = """
        FROM state.rejected WHERE source = ? QUALIFY row_number() OVER (PARTITION BY file ORDER BY sheet, "row") = 1
    """
    first = {row["file"]: row for row in build.con.sql(query, params=[source.name]).to_arrow_table().to_pylist()}
    advice = tr(" `railrel check` lists them.", " Их покажет `railrel check`.") if too_many else ""
    lines = []
    for file, (judged, rejected) in counts.items():
        share = tr(f"{rejected} of {judged} rows rejected", f"отклонено строк: {rejected} из {judged}")
        lines.append(f"{_folder(source, build.settings)}{file}: {share}; {describe(first[file])}.{advice}")
    return lines


def _notes(build: Build, source: Source) -> list[str]:
    """Each note once, under the first of the files that have it."""
    files: dict[str, list[str]] = {}
    for one in files_of(build, source.name):
        for note in one.notes:
            files.setdefault(note, []).append(one.file)
    return [
        _folder(source, build.settings) + file + (f" (+{others})" if others else "") + f": {note}"
        for file, others, note in sorted((own[0], len(own) - 1, note) for note, own in files.items())
    ]


def raw_checks(source: Source) -> list[Check]:
    return [
        Check(
            source.table,
            "rejected_share_within_limit",
            "No file has more rejected rows than max_rejected_share and min_rejected_rows allow.",
            True,
            lambda build: _rejections(build, source, too_many=True),
            "Ни в одном файле отклонённых строк не больше, чем допускают max_rejected_share и min_rejected_rows.",
        ),
        Check(
            source.table,
            "read_in_full",
            "No row was rejected, and no sheet or column that looks like data was passed over.",
            False,
            lambda build: _rejections(build, source, too_many=False) + _notes(build, source),
            "Ни одна строка не отклонена, и ни один лист или столбец, похожий на данные, не пропущен.",
        ),
    ]


def _from_ledger(schema: Schema, query: str, description: str, **russian: Any) -> Table:
    def write(build: Build) -> None:
        names = ", ".join(quote_text(source.name) for source in sources_in("inbox"))
        columns = ", ".join(map(quote_name, schema.columns))
        build.con.execute(
            f"CREATE OR REPLACE TABLE {schema.name} AS SELECT {columns} FROM ({query}) WHERE source IN ({names})"
        )

    reads = tuple(source.table for source in sources_in("inbox"))
    return Table(str(schema.name), STAGE, description, write, Path(__file__), schema=schema, reads=reads, **russian)


RAW_TABLES = [raw_table(source) for source in sources_in("inbox")]
RAW_CHECKS = [one for source in sources_in("inbox") for one in raw_checks(source)]
input_files = _from_ledger(
    INPUT_FILES,
    "SELECT *, contains(lower(parse_filename(file)), 'synthetic') AS synthetic FROM state.files",
    "Every file in the inbox, with its hash and its numbers of rows.",
    ru="Все файлы папки inbox, с контрольной суммой и числом строк.",
    ru_row="файл в папке inbox",
)
rejected_rows = _from_ledger(
    REJECTED_ROWS,
    "FROM state.rejected",
    "Every input row that was not accepted, and why.",
    ru="Все отклонённые строки входных файлов и причины отклонения.",
    ru_row="отклонённая строка",
)


@check("input_files", blocking=False)
def nothing_misplaced(build: Build) -> list[str]:
    """Everything in inbox/ and reference/ has a name under which it is read.

    ru: Всё в папках inbox/ и reference/ названо так, что оно читается.
    """
    return misplaced(build.project, build.settings.sources)
