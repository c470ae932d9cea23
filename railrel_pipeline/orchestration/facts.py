"""What Dagster is told of a run, as plain data that can be sent to another process."""

from dataclasses import dataclass
from datetime import date
from typing import Any

OP_NAME = "railrel"
JOB_NAME = "all_tables"


@dataclass(frozen=True)
class Declared:
    """A table that the command line has selected."""

    name: str
    stage: str
    code_version: str
    checks: dict[str, bool]
    """Whether each one blocks."""


@dataclass(frozen=True)
class Plan:
    """A run from the command line, before it starts."""

    language: str
    options: dict[str, Any]
    whole: bool
    selected: list[Declared]
    dependencies: dict[str, list[str]]
    """Of every table."""


@dataclass(frozen=True)
class CheckFacts:
    check: str
    blocking: bool
    problems: list[str]


@dataclass(frozen=True)
class TableFacts:
    name: str
    content: str
    code_version: str
    as_of: date
    seconds: float
    reused: bool
    settings: dict[str, str]
    checks: list[CheckFacts]
    row_count: int | None
    """None for a report."""
    preview: str | None = None
    """As Markdown."""
    column_types: dict[str, str] | None = None
    """Of a table that has no schema to give them."""


@dataclass(frozen=True)
class Ending:
    error: str | None = None
