"""How an input is declared: its fields, their headings, and the schema that its rows must pass."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pyarrow as pa

from railrel_pipeline.schemas.base import Schema

Columns = dict[str, pa.Array]
PLACE_COLUMNS = ("file", "sheet", "row")


@dataclass(frozen=True)
class Field:
    """One thing that a file may hold. One that the schema lacks is there for `Source.derive`, and is read as text.

    kind:
      value     read by `parse`, else by the type of its schema column
      duration  hours; its name ends in `_h`, and a file gives the unit in the heading or in the cell
      moment    date and time; `part_of` names the moment of which it gives the date or the time alone
      object    a name; matched against the register where there is one
      id        text of which nearly every value differs
    """

    name: str
    headings: str = ""
    """Headings besides its name, parted by `|`. Word order, endings and case are no matter. One that starts with `~`
    is vague, and yields to any other."""
    kind: Literal["value", "duration", "moment", "object", "id"] = "value"
    parse: Callable[[str], Any] | None = None
    """Turns a cell that is not empty into its value, or raises `BadValue`."""
    required: bool = False
    """The file must have this column. Whether a cell may be empty is for the schema to say."""
    blank: Any = None
    """What an empty cell stands for."""
    unit: str = ""
    """The unit of a duration whose heading names none; only for a report whose form fixes it."""
    part_of: str = ""
    last_day: bool = False
    """It is the last day of a period, so a year alone stands for its 31 December."""
    closes: bool = False
    """It ends something that may still go on, so a date that is absurdly early or late means that there is no end."""
    either: bool = False
    """It may take two columns, one for stations and one for spans, of which each row fills one."""
    descriptive: bool = False
    """It changes no figure, so it never costs a row or a file: a bad cell is read as empty, and of two columns that
    fit it the first is taken."""


@dataclass(frozen=True, eq=False)
class Source:
    """One kind of input file. Declared in a module of `catalog.sources`, it is found by `init`, `check` and the run."""

    name: str
    """Its inbox folder, or the name of its file in reference/."""
    system: str
    schema: Schema
    fields: tuple[Field, ...]
    example: Mapping[str, str] = field(default_factory=dict)
    """Heading and cell of each column of its template."""
    one_of: tuple[tuple[str, ...], ...] = ()
    """Groups of fields of which the file must have at least one."""
    folder: Literal["inbox", "reference", "command"] = "inbox"
    """`command` is for a file that is named on the command line."""
    register: tuple[str, ...] = ()
    """The inbox sources that register its objects; the first that has rows is used."""
    registers: bool = False
    """Where none of `register` has rows, it names objects of its own."""
    key: tuple[str, ...] = ()
    """Rows of one file that share these columns must be identical, or they are all rejected."""
    derive: Callable[[Columns], None] | None = None
    """Fills in columns from the others, before the rows are validated."""
    dated_by_title: bool = False
    """`first_year` and `last_year` come from the settings, a title row, or the name of the sheet or file."""
    reasons: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """What to tell the user, in English and Russian, for each rule of the schema."""
    title: tuple[str, str] = ("", "")
    """Its name in reports, in English and Russian."""
    counts_only: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    """For a column, the values with which a row can count; an empty cell always can. A row with another value needs
    no registered name: without one it is filtered, not rejected."""
    part_of: tuple[str, ...] = ()
    """The tables of which its raw table is a step."""

    @property
    def table(self) -> str:
        return str(self.schema.name)

    def field(self, name: str) -> Field | None:
        return next((one for one in self.fields if one.name == name), None)
