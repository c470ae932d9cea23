"""One raw table for each declared inbox source, the record of what was read, and the checks on it."""

from pathlib import Path

from railrel_pipeline.catalog.sources import all_sources, sources_in
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.core.warehouse import quote_name
from railrel_pipeline.engine.builder import package_version
from railrel_pipeline.engine.table import Build, Check, Table, check, digest, store
from railrel_pipeline.intake.folders import inbox_files, misplaced
from railrel_pipeline.intake.ledger import refresh
from railrel_pipeline.intake.reader import Reader, describe
from railrel_pipeline.schemas.base import Schema, fact
from railrel_pipeline.schemas.inputs import INPUT_FILES, REJECTED_ROWS

STAGE = "raw"
UNPUBLISHED = ("stdm", "ek_asui", "as_kmo")
"""These run to millions of rows."""


def registered_names(build: Build, source: Source) -> list[str]:
    """From the first of the source's registers that has rows; the spelling that stands comes last."""
    for name in source.register:
        query = f'SELECT object FROM {quote_name(all_sources()[name].table)} ORDER BY file, sheet, "row"'
        if names := build.con.sql(query).to_arrow_table()["object"].to_pylist():
            return list(names)
    return []


def raw_table(source: Source) -> Table:
    def write(build: Build) -> str:
        files = inbox_files(build.project, source)
        names = registered_names(build, source) if files else []
        if files and source.register and not source.registers and not names:
            raise no_register(build, source.register)
        aliases = (
            dict(build.con.execute("SELECT alias, object FROM aliases ORDER BY alias").fetchall()) if names else {}
        )
        settings = build.settings.sources.get(source.name, SourceSettings())
        reading = settings.model_dump(exclude={"starts"})
        recipe = digest(package_version(), build.settings.language, build.settings.timezone, reading, names, aliases)

        def reader() -> Reader:
            return Reader(source, settings, Register(names, aliases) if names else None, build.settings.timezone)

        hashes, read = refresh(build.con, source, files, recipe, reader, trust=not build.rebuild)
        if files:
            build.log(
                f"{source.name}: "
                + tr("files read: {} of {}", "прочитано файлов: {} из {}").format(len(read), len(files))
            )
        return digest(recipe, sorted(hashes.items()))

    return Table(
        name=source.table,
        stage=STAGE,
        description=f"One row per {fact(source.schema, 'grain')}, from inbox/{source.name}.",
        write=write,
        code=Path(__file__),
        schema=source.schema,
        reads=(*(all_sources()[name].table for name in source.register), "aliases") if source.register else (),
        systems=(source.system,),
        reads_files=True,
        validated=True,
        published=source.name not in UNPUBLISHED,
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
    query = """
        SELECT * FROM state.files JOIN (
            FROM state.rejected WHERE source = $source
            QUALIFY row_number() OVER (PARTITION BY file ORDER BY sheet, "row") = 1
        ) USING (source, file)
        WHERE (rows_rejected >= $rows AND rows_rejected / rows_read > $share) = $too_many
        ORDER BY file
    """
    if not build.con.execute(
        "FROM state.files WHERE source = ? AND rows_rejected > 0 LIMIT 1", [source.name]
    ).fetchall():
        return []
    limits = {"rows": build.settings.min_rejected_rows, "share": build.settings.max_rejected_share}
    files = build.con.sql(query, params={"source": source.name, "too_many": too_many, **limits}).to_arrow_table()
    advice = tr(" `railrel check` lists them.", " Их покажет `railrel check`.") * too_many
    return [
        f"inbox/{source.name}/{row['file']}: "
        + tr("{} of {} rows rejected", "отклонено строк: {} из {}").format(row["rows_rejected"], row["rows_read"])
        + f"; {describe(row)}.{advice}"
        for row in files.to_pylist()
    ]


def raw_checks(source: Source) -> list[Check]:
    def notes(build: Build) -> list[str]:
        query = """
            SELECT min(file), count(*), note FROM state.files, unnest(notes) AS n(note)
            WHERE source = ? GROUP BY note ORDER BY ALL
        """
        return [
            f"inbox/{source.name}/{file}{f' (+{files - 1})' * (files > 1)}: {note}"
            for file, files, note in build.con.execute(query, [source.name]).fetchall()
        ]

    return [
        Check(
            source.table,
            "rejected_share_within_limit",
            "No file has more rejected rows than max_rejected_share and min_rejected_rows allow.",
            True,
            lambda build: _rejections(build, source, too_many=True),
        ),
        Check(
            source.table,
            "read_in_full",
            "No row was rejected, and no sheet or column that looks like data was passed over.",
            False,
            lambda build: _rejections(build, source, too_many=False) + notes(build),
        ),
    ]


def _from_ledger(schema: Schema, description: str, query: str) -> Table:
    def write(build: Build) -> None:
        names = [source.name for source in sources_in("inbox")]
        rows = build.con.sql(f"{query} WHERE list_contains(?, source)", params=[names]).to_arrow_table()
        store(build.con, str(schema.name), rows, schema)

    reads = tuple(source.table for source in sources_in("inbox"))
    return Table(str(schema.name), STAGE, description, write, Path(__file__), schema=schema, reads=reads)


RAW_TABLES = [raw_table(source) for source in sources_in("inbox")]
RAW_CHECKS = [one for source in sources_in("inbox") for one in raw_checks(source)]
input_files = _from_ledger(
    INPUT_FILES,
    "Every file in the inbox, with its hash and its numbers of rows.",
    "SELECT *, contains(lower(parse_filename(file)), 'synthetic') AS synthetic FROM state.files",
)
rejected_rows = _from_ledger(REJECTED_ROWS, "Every input row that was not accepted, and why.", "FROM state.rejected")


@check("input_files", blocking=False)
def nothing_misplaced(build: Build) -> list[str]:
    """Everything in inbox/ and reference/ has a name under which it is read."""
    return misplaced(build.project)
