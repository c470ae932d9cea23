"""The classifiers and other reference tables: the user's from reference/, else the bundled ones."""

from pathlib import Path

from railrel_pipeline.catalog.sources import reference
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.aliases import contradicting_aliases
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.engine.table import Build, Table, store
from railrel_pipeline.intake.reference import reference_rows
from railrel_pipeline.schemas import inputs
from railrel_pipeline.schemas.base import Schema


def reference_table(source: Source, schema: Schema, what: str) -> Table:
    def write(build: Build) -> None:
        rows = reference_rows(build.project, source, build.settings.sources.get(source.name))
        store(build.con, source.table, rows, schema)

    description = f"{what}. Users supply their own as reference/{source.name}.csv."
    return Table(source.table, "reference", description, write, Path(__file__), schema=schema, reads_files=True)


TABLES = [
    reference_table(
        reference.PREFAILURE_CLASSIFIER, inputs.PREFAILURE_CLASSIFIER, "Priorities of pre-failures (table П.2.2)"
    ),
    reference_table(
        reference.DEVIATION_CLASSIFIER, inputs.DEVIATION_CLASSIFIER, "Criticality of deviations (table П.2.1)"
    ),
    reference_table(
        reference.LINE_GROUPS, inputs.LINE_GROUP_RULES, "Line groups by class and specialisation (table 3.1)"
    ),
    reference_table(
        reference.RISK_LEVELS, inputs.RISK_LEVELS_TABLE, "The level of each cell of the risk matrix (§3.2.2)"
    ),
]


def _write_aliases(build: Build) -> None:
    rows = reference_rows(build.project, reference.ALIASES, build.settings.sources.get("aliases"))
    decided = rows.filter(rows["object"].is_valid())
    if problems := contradicting_aliases(decided.to_pylist()):
        raise UserError("\n".join(problems))
    store(build.con, "aliases", decided, inputs.ALIASES)


aliases = Table(
    "aliases",
    "reference",
    "Other names under which exports know registered objects, from reference/aliases.csv.",
    _write_aliases,
    Path(__file__),
    schema=inputs.ALIASES,
    reads_files=True,
)
