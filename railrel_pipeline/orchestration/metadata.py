"""What the Dagster UI shows of a table: its columns, code and a preview."""

import re
import warnings
from typing import Any

import dagster as dg

from railrel_pipeline.core.warehouse import Connection, quote_name
from railrel_pipeline.engine import code_versions
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.code_versions import digest
from railrel_pipeline.engine.publish import settings_used
from railrel_pipeline.engine.table import Build, Table
from railrel_pipeline.publishing.manifest import table_file
from railrel_pipeline.schemas.base import Schema, fact
from railrel_pipeline.settings.model import Settings

PREVIEW_ROWS = 5
PREVIEW_WIDTH = 60


def code_version(table: Table, settings: Settings) -> str:
    """Takes in the settings, so that the UI marks a table as unsynced when one of them changes."""
    return digest(code_versions.code_version(table.code), table.sql, settings_used(table, settings))


def _columns(schema: Schema) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                name,
                fact(column, "sql_type"),
                column.description + (f" [{unit}]" if (unit := fact(column, "unit")) else ""),
                dg.TableColumnConstraints(nullable=column.nullable),
            )
            for name, column in schema.columns.items()
        ]
    )


def definition_metadata(table: Table) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
        code = dg.LocalFileCodeReference(file_path=str(table.code), line_number=table.line)
        facts: dict[str, Any] = {"dagster/code_references": dg.CodeReferencesMetadataValue(code_references=[code])}
    if table.published:
        facts["published as"] = ", ".join(f"out/{file}" for file in table.files or [table_file(table.name)])
    if table.schema:
        facts["dagster/column_schema"] = _columns(table.schema)
    return facts


def preview(con: Connection, name: str) -> str:
    """The first rows as a Markdown table in which no text is markup."""

    def cell(value: object) -> str:
        text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else " ".join(str(value).split())
        text = text if len(text) <= PREVIEW_WIDTH else text[:PREVIEW_WIDTH] + "…"
        return re.sub(r"([\\`*_\[\]<>|&~!])", r"\\\1", text)

    result = con.execute(f"FROM {quote_name(name)} LIMIT {PREVIEW_ROWS}")
    columns = [column[0] for column in result.description]
    rows = [map(cell, columns), ["---"] * len(columns), *(map(cell, row) for row in result.fetchall())]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def run_metadata(table: Table, build: Build, outcome: Outcome) -> dict[str, Any]:
    facts: dict[str, Any] = {"seconds": round(outcome.seconds, 3), "reused": outcome.reused}
    facts |= {name: str(build.setting(name)) for name in table.settings if name != "sources"}
    if not table.files:
        facts["dagster/row_count"] = outcome.built.row_count
    return facts


def stored_metadata(table: Table, con: Connection) -> dict[str, Any]:
    """What has to be read from the warehouse."""
    if table.files:
        return {}
    facts: dict[str, Any] = {"preview": dg.MetadataValue.md(preview(con, table.name))}
    if not table.schema:
        stored = con.table(table.name)
        types = dict(zip(stored.columns, map(str, stored.types), strict=True))
        facts["dagster/column_schema"] = dg.TableSchema.from_name_type_dict(types)
    return facts
