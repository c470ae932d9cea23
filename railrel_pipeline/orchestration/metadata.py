"""What the Dagster UI shows of a table: its columns, its code and its published file."""

import re
import warnings
from typing import Any

import dagster as dg

from railrel_pipeline.engine.table import Table
from railrel_pipeline.publishing.manifest import table_file
from railrel_pipeline.schemas.base import Schema, fact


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


def tuple_tags(table: Table) -> dict[str, str]:
    """The thesis names each tuple and numbers it in chapter 2, as in "Qλ12 (2.30)". The UI's search finds tags."""
    formula = (fact(table.schema, "formula") if table.schema else "") or ""
    return {f"tuple-{number}": "" for number in re.findall(r"\((2\.\d+)\)", formula) if formula[0].isalpha()}


def definition_metadata(table: Table) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
        code = dg.LocalFileCodeReference(file_path=str(table.code), line_number=table.line)
        facts: dict[str, Any] = {"dagster/code_references": dg.CodeReferencesMetadataValue(code_references=[code])}
    if table.published:
        facts["published as"] = ", ".join(f"out/{file}" for file in table.files or [table_file(table.name)])
    if table.schema:
        facts["dagster/column_schema"] = _columns(table.schema)
    return facts
