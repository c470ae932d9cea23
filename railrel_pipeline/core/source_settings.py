"""The `[sources.<name>]` tables of railrel.toml: how one inbox folder is read."""

import codecs
from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, field_validator

from railrel_pipeline.core.messages import tr

Cell = bool | int | float | str | date
_FILTERS = ("keep", "skip", "ours")
_OF_THE_FILES = ("encoding", "delimiter", "decimal", "date_order", "timezone")


class DatabaseSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True)

    url_env: str = Field(
        pattern=r"^[A-Za-z_][A-Za-z0-9_]*$", description="The environment variable that holds the SQLAlchemy address."
    )
    query: str = Field(pattern=r"\S", description="A SELECT. Its columns are mapped like a file's headings.")
    overlap_days: int = Field(
        default=60, ge=0, le=36500, description="Events this many days before the newest one are fetched again."
    )
    timeout_s: float = Field(
        default=600, gt=0, le=86400, description="Give up when the database is silent for this long."
    )


class SourceSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    starts: date | None = Field(default=None, description="The day this system began to record.")
    years: tuple[int, int] | None = Field(default=None, description="First and last year that a summary table covers.")
    encoding: str | None = Field(default=None, description="Encoding of text files. Unset: told from their bytes.")
    delimiter: str | None = Field(default=None, pattern=r"^[\t !#-/:-@\\^|~]$", description="Delimiter of text files.")
    decimal: Literal[",", "."] | None = Field(default=None, description="The decimal mark, where 1,234 is in doubt.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(default=None, description="How to read 01/02/03.")
    timezone: str | None = Field(default=None, description="The zone of its times, where they carry none.")
    sheets: list[str] = Field(default=[], description="The sheets to read. Unset: every sheet that has the table.")
    fill_down: list[str] = Field(default=[], description="Columns in which an empty cell repeats the one above.")
    columns: dict[str, str | list[str]] = Field(default={}, description="The heading, or headings, of a column.")
    values: dict[str, dict[str, Cell]] = Field(default={}, description="For a column, what to read in place of a cell.")
    first_of: dict[str, Annotated[str, Field(min_length=1)]] = Field(
        default={}, description="For a column whose cells hold lists, what parts the items; the first is read."
    )
    constants: dict[str, Cell] = Field(default={}, description="The value of a column that is absent or empty.")
    unread: list[str] = Field(default=[], description="Headings of columns that are known not to be needed.")
    ours: dict[str, list[Cell]] = Field(default={}, description="Count only failures that match in every column named.")
    keep: dict[str, list[Cell]] = Field(default={}, description="Take only rows that match in every column named.")
    skip: dict[str, list[Cell]] = Field(default={}, description="Leave out rows that match in any column named.")
    folder: str | None = Field(default=None, description="Read the files of this other source, in place of its own.")
    database: DatabaseSettings | None = Field(default=None, description="Where `railrel pull` fetches the source from.")

    _lends_files: bool = PrivateAttr(default=False)
    _borrowed: tuple[str, ...] = PrivateAttr(default=())

    @property
    def filters(self) -> dict[str, dict[str, list[Cell]]]:
        """The patterns of each heading, under each of the keys that choose rows and are set."""
        return {part: getattr(self, part) for part in _FILTERS if getattr(self, part)}

    @property
    def shares_files(self) -> bool:
        """Its files feed two sources, so they may have the columns of both."""
        return self._lends_files or self.folder is not None

    def lending_files(self) -> "SourceSettings":
        """The same settings, for a source that another names as its `folder`."""
        lender = self.model_copy()
        lender._lends_files = True
        return lender

    def borrowing_from(self, lender: "SourceSettings", *, with_ours: bool) -> "SourceSettings":
        """With what the lender says of the files themselves, and with its filters unless this source sets any."""
        taken = [key for key in _OF_THE_FILES if key not in self.model_fields_set]
        if self.model_fields_set.isdisjoint(_FILTERS):
            taken += [key for key in _FILTERS if with_ours or key != "ours"]
        borrower = self.model_copy(update={key: getattr(lender, key) for key in lender.model_fields_set & {*taken}})
        borrower._borrowed = tuple(taken)
        return borrower

    def is_borrowed(self, key: str) -> bool:
        """Whether a key stands in the table of the source that lends the files."""
        return key in self._borrowed

    @field_validator("ours", "keep", "skip", mode="before")
    @classmethod
    def _lists_of_patterns(cls, rules: object) -> object:
        if not isinstance(rules, dict):
            return rules
        if empty := [heading for heading, patterns in rules.items() if patterns == []]:
            raise ValueError(tr(f"the list for {empty[0]} is empty", f"список для {empty[0]} пуст"))
        return {heading: patterns if isinstance(patterns, list) else [patterns] for heading, patterns in rules.items()}

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(name)
        except (LookupError, ValueError):
            raise ValueError(tr("unknown encoding", "неизвестная кодировка")) from None
        return codecs.lookup(name).name.removesuffix("-sig")

    @field_validator("years", mode="before")
    @classmethod
    def _span_of_years(cls, value: object) -> tuple[int, int]:
        parts = value if isinstance(value, list | tuple) else str(value).replace("–", "-").split("-")
        years = [int(part) if str(part).strip().isdecimal() else 0 for part in parts]
        if len(years) not in (1, 2) or not 1990 <= years[0] <= years[-1] <= 2099:
            raise ValueError(
                tr("write the first and last year: [2014, 2016]", "укажите первый и последний год: [2014, 2016]")
            )
        return years[0], years[-1]
