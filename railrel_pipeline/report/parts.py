"""What a form of the page and a sheet of the workbook are, and how they are found."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import ModuleType

import pyarrow as pa

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report import forms, sheets

Words = tuple[str, str]
"""English, then Russian."""
Query = str | Callable[[Connection], pa.Table]


def fetch(con: Connection, query: Query) -> pa.Table:
    """Not by `con.execute`, whose Arrow output may come with its batches out of order, whatever the ORDER BY."""
    return con.sql(query).to_arrow_table() if isinstance(query, str) else query(con)


def is_number(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


@dataclass(frozen=True)
class Form:
    order: int
    """Its place in the menu."""
    reads: Sequence[str] = ()
    """The warehouse tables that its queries read."""
    tables: Mapping[str, Query] = field(default_factory=dict)
    """Each becomes `Data.table(name)` in the page. Names are shared among all forms."""
    settings: Sequence[str] = ()
    """Those that its script reads from `Data.facts.settings`."""
    words: Mapping[str, Mapping[str, Words]] = field(default_factory=dict)
    """Vocabularies for `word(vocabulary, key)` in the page."""


@dataclass(frozen=True)
class Column:
    name: str
    """A column of the sheet's query."""
    heading: Words
    format: str = "@"
    """Excel's number format; text by default."""
    width: float = 13
    words: Mapping[str, Words] | None = None
    """Shows these in place of the stored values. A flag shows as yes or no."""
    tone: str | None = None
    """A column of the query that colours the cell: a verdict (true is met), or a level of risk."""
    hidden_if_empty: bool = False
    """Left out where no row has a value."""
    spelt: Callable[[str], str] | None = None
    """Shows what it makes of each text."""
    empty_if_zero: bool = False
    """It is 0 only for lack of data, as a norm of train-hours is."""
    against: str | float | None = None
    """The column or number that `tone` judges it by. Where a miss would read like that, both show more digits."""

    @property
    def title(self) -> str:
        return tr(*self.heading)


@dataclass(frozen=True)
class Sheet:
    order: int
    """Its place among the sheets for reading, or among the others."""
    tab: Words
    """At most 31 characters."""
    title: Words
    query: Query
    """With an ORDER BY that leaves no ties."""
    columns: Sequence[Column]
    reads: Sequence[str] = ()
    note: Words = ("", "")
    frozen_columns: int = 1
    most_rows: int = 50_000
    """The rest is left out, and the sheet says so."""
    optional: bool = False
    """Left out of the workbook when it has no rows, or the first table that it reads has none."""
    by_period: bool = False
    """It holds only `columns.PERIODS_OF_OBJECTS`, and says so."""
    for_reading: bool = False
    """One of the few that people read each month. They stand first."""
    network_only: bool = False
    """Left out of a report for one railway, unit or section: it is about the whole project, or for the analyst."""


def _modules(package: ModuleType) -> Iterator[tuple[str, ModuleType]]:
    for found in pkgutil.iter_modules(package.__path__):
        yield found.name, importlib.import_module(f"{package.__name__}.{found.name}")


def all_forms() -> dict[str, Form]:
    """By the name of their files, in the order of the menu."""
    return dict(sorted(((name, module.FORM) for name, module in _modules(forms)), key=lambda named: named[1].order))


def all_sheets() -> list[Sheet]:
    return sorted((sheet for _, module in _modules(sheets) for sheet in module.SHEETS), key=lambda sheet: sheet.order)
