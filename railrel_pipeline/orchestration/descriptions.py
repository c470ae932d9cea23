"""The descriptions of tables and checks, in the project's language. What has no Russian, such as a user's own model,
is described as its author wrote it."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from railrel_pipeline.catalog.sources import sources_in
from railrel_pipeline.core.messages import get_language, tr
from railrel_pipeline.engine.table import Check, Table
from railrel_pipeline.schemas.base import fact


@cache
def russian() -> dict[str, Any]:
    found = tomllib.loads(Path(__file__).with_name("russian.toml").read_text(encoding="utf-8"))
    for source in sources_in("inbox"):
        text = f"Строки файлов из inbox/{source.name} ({source.system}), прошедшие проверку."
        found["tables"].setdefault(source.table, {"text": text, "row": "принятая строка файла"})
    return found


def _translation(part: str, name: str) -> Any:
    return russian()[part].get(name) if get_language() == "ru" else None


def check_description(check: Check) -> str:
    return _translation("checks", check.name) or check.description


def table_description(table: Table) -> str:
    """As Markdown."""
    translated = _translation("tables", table.name) or {}
    parts = [translated.get("text", table.description)]
    if table.schema:
        grain, key, formula = (fact(table.schema, name) for name in ("grain", "key", "formula"))
        parts.append(tr(f"**Grain:** one row per {grain}.", f"**Одна строка:** {translated.get('row', grain)}."))
        if key:
            parts.append(tr("**Key:** `{}`.", "**Ключ:** `{}`.").format(", ".join(key)))
        if formula:
            parts.append(tr(f"**Formulas:** {formula}", f"**Формулы:** {formula}"))
    if table.settings:
        parts.append(tr("**Settings:** `{}`", "**Параметры:** `{}`").format(", ".join(table.settings)))
    if table.sql:
        parts.append("```sql\n" + re.sub(r"\A(--.*\n)*\s*", "", table.sql) + "\n```")
    return "\n\n".join(filter(None, parts))
