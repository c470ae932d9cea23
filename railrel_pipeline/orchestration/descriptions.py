"""The descriptions of tables and checks, in the project's language. What has no Russian, such as a user's own model,
is described as its author wrote it."""

import re

from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Check, Table
from railrel_pipeline.schemas.base import fact


def check_description(check: Check) -> str:
    return tr(check.description, check.ru or check.description)


def table_description(table: Table) -> str:
    """As Markdown."""
    parts = [tr(table.description, table.ru or table.description)]
    if table.schema:
        grain, key, formula = (fact(table.schema, name) for name in ("grain", "key", "formula"))
        parts.append(tr(f"**Grain:** one row per {grain}.", f"**Одна строка:** {table.ru_row or grain}."))
        if key:
            parts.append(tr("**Key:** `{}`.", "**Ключ:** `{}`.").format(", ".join(key)))
        if formula:
            parts.append(tr(f"**Formulas:** {formula}", f"**Формулы:** {formula}"))
    if table.part_of:
        parts.append(tr("**Part of:** `{}`", "**Входит в расчёт:** `{}`").format(", ".join(table.part_of)))
    if table.settings:
        parts.append(tr("**Settings:** `{}`", "**Параметры:** `{}`").format(", ".join(table.settings)))
    if table.sql:
        parts.append("```sql\n" + re.sub(r"\A(--.*\n)*\s*", "", table.sql) + "\n```")
    return "\n\n".join(filter(None, parts))
