"""What a table and a check are, and the decorators that declare them."""

import inspect
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import pandas as pd
import pyarrow as pa

from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Connection, quote_name, shape
from railrel_pipeline.engine.code_versions import digest
from railrel_pipeline.engine.header import header
from railrel_pipeline.engine.kept import Kept
from railrel_pipeline.engine.slicing import Slicing
from railrel_pipeline.publishing.manifest import FileRead, Manifest
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.schemas.base import Schema, arrow_schema, fact
from railrel_pipeline.settings.model import Settings

SETTING_NAMES = frozenset({*Settings.model_fields, "as_of"})
NO_FILES = "no-files-"
"""Begins the content hash of a raw table whose folder is empty."""
_GIVEN = ("con", "project", "folder", "stamp", "kept")
"""The parameters that are neither a table nor a setting."""

T = TypeVar("T")


@dataclass
class Build:
    """What one run gives to the code of a table or a check."""

    project: Project
    settings: Settings
    as_of: date
    con: Connection
    rebuild: bool = False
    """Trust no cache."""
    log: Callable[[str], None] = lambda message: None
    notes: list[str] = field(default_factory=list)
    """What this table's build adds to its line in the log."""
    memo: dict[Hashable, Any] = field(default_factory=dict)
    """Results that several tables of one run share."""
    keys: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The key of each table that this one reads."""
    contents: dict[str, str] = field(default_factory=dict)
    """The hash of each table that this one reads."""
    slicings: dict[str, Slicing | None] = field(default_factory=dict)
    """How each table that this one reads is cut."""
    updating: bool = False
    """This table's last build was whole and sound, so parts of it may be kept."""
    places: tuple[str, ...] = ()
    """Where in the project this table looks for files."""
    files_read: dict[str, FileRead] = field(default_factory=dict)
    """The files that lie there."""
    previous: Manifest = field(default_factory=Manifest)
    """The last official publication."""
    accept_loss: bool = False
    origin: Provenance | None = None

    @property
    def stamp(self) -> Provenance:
        """What a report states of its own origin."""
        return self.origin or Provenance(datetime.now(ZoneInfo(self.settings.timezone)), self.as_of)

    def setting(self, name: str) -> Any:
        return self.as_of if name == "as_of" else getattr(self.settings, name)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """A result that several tables of one run share. A table does not change once the run has built it."""
        if key not in self.memo:
            self.memo[key] = compute()
        return self.memo[key]

    def frame(self, name: str) -> pd.DataFrame:
        """A whole table in the order of its key, so that no result depends on how rows happen to be stored."""
        order = ", ".join(map(quote_name, self.keys.get(name, ()))) or "ALL"
        return self.con.sql(f"FROM {quote_name(name)} ORDER BY {order}").to_arrow_table().to_pandas()


@dataclass(frozen=True)
class Written:
    content: str
    """A hash that changes whenever the table's rows do."""
    new_rows: str = "true"
    """The SQL condition that the rows just written meet; the others have been validated before."""


@dataclass(frozen=True)
class Table:
    """One asset: a table of the warehouse or, with `files`, a report."""

    name: str
    stage: str
    description: str
    write: Callable[[Build], Written | str | None]
    """Creates or updates the table. It may return a hash of the content, to save a scan for one."""
    code: Path
    line: int = 1
    schema: Schema | None = None
    reads: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    systems: tuple[str, ...] = ()
    """The outside systems that feed it, shown as roots of the lineage."""
    reads_files: bool = False
    """It looks outside the warehouse."""
    places: Callable[[Settings], tuple[str, ...]] = lambda settings: ()
    """Where in the project it looks, as `listing.files_at` takes it. It is built when a file there changes."""
    volatile: bool = False
    """What it reads is not known, so it is built on every run."""
    is_stale: Callable[[Build], bool] = lambda build: False
    """Whether the passing of time alone has outdated it."""
    empty_without: tuple[str, ...] = ()
    """Raw tables. While none of them has a file, this table has no rows and its code is not run."""
    on_reuse: Callable[[Build], None] = lambda build: None
    stamped: bool = False
    """It states its origin, and so is built again when the as-of date or any setting changes."""
    validated: bool = False
    """`write` has itself validated every row against the schema."""
    published: bool = True
    optional: bool = False
    """A user's own. If it fails, the run warns and publishes the rest."""
    files: tuple[str, ...] = ()
    """Paths or globs that it writes under `Project.built_files`, and that are published under `out/`."""
    sql: str = ""
    sql_files: tuple[str, ...] = ()
    """The files of the SQL folder that it is made from."""
    ru: str = ""
    """The description in Russian."""
    ru_row: str = ""
    """The schema's `grain` in Russian."""
    part_of: tuple[str, ...] = ()
    """The tables of which it is a step. A run that selects one of them brings this one up to date first."""
    updated_by: Slicing | None = None
    """Its slices, of each of which the warehouse keeps a hash."""

    @property
    def key(self) -> tuple[str, ...]:
        return fact(self.schema, "key") if self.schema else ()


@dataclass(frozen=True)
class Check:
    """Runs after its table, on every run. It may query that table and anything upstream of it."""

    table: str
    name: str
    description: str
    blocking: bool
    problems: Callable[[Build], Sequence[str]]
    ru: str = ""
    """The description in Russian."""

    def finding(self, build: Build) -> "Finding":
        return Finding(self.name, self.blocking, list(self.problems(build)))


@dataclass(frozen=True)
class Finding:
    check: str
    blocking: bool
    problems: list[str]


def report_files(report: Table, folder: Path) -> list[str]:
    """The files of a report that lie in this folder."""
    return [path.relative_to(folder).as_posix() for glob in report.files for path in sorted(folder.glob(glob))]


def content_hash(con: Connection, name: str, row_count: int, row_hashes: int | None) -> str:
    """Of a table, from the sum of the hashes of its rows."""
    return digest(shape(con, quote_name(name)), row_count, row_hashes or 0)


def in_schema(rows: pd.DataFrame | pa.Table, schema: Schema) -> pa.Table:
    """In the schema's columns and types. A NaN from pandas becomes empty."""
    types = arrow_schema(schema)
    if not len(rows):
        rows = types.empty_table()
    elif isinstance(rows, pd.DataFrame):
        rows = pa.Table.from_pandas(rows[types.names], preserve_index=False)
    return rows.select(types.names).cast(types)


def store(con: Connection, name: str, rows: pd.DataFrame | pa.Table, schema: Schema) -> None:
    """Replace a table with `rows`."""
    con.register("incoming", in_schema(rows, schema))
    try:
        con.execute(f"CREATE OR REPLACE TABLE {quote_name(name)} AS FROM incoming")
    finally:
        con.unregister("incoming")


def _declare(
    function: Callable[..., Any],
    reads: Sequence[str],
    keep: Callable[[Build, Any], str | None],
    more_settings: Sequence[str] = (),
    **facts: Any,
) -> Table:
    parameters = inspect.signature(function).parameters.values()
    names = [*(one.name for one in parameters if one.kind is not one.VAR_KEYWORD), *more_settings]

    def argument(build: Build, name: str) -> Any:
        if name in ("con", "project", "stamp"):
            return getattr(build, name)
        if name == "kept":
            return Kept(build.updating, build.contents, build.slicings)
        if name == "folder":
            return build.project.built_files
        return build.setting(name) if name in SETTING_NAMES else build.frame(name)

    def write(build: Build) -> str | None:
        return keep(build, function(**{name: argument(build, name) for name in names}))

    return Table(
        name=function.__name__,
        write=write,
        code=Path(function.__code__.co_filename),
        line=function.__code__.co_firstlineno,
        reads=(*(name for name in names if name not in {*SETTING_NAMES, *_GIVEN}), *reads),
        settings=tuple(name for name in names if name in SETTING_NAMES),
        reads_files="project" in names,
        stamped="stamp" in names,
        **header(inspect.getdoc(function) or ""),
        **facts,
    )


def table(
    schema: Schema, stage: str, *, reads: Sequence[str] = ()
) -> Callable[[Callable[..., pd.DataFrame | pa.Table]], Table]:
    """Declare the table that a function returns. Its name is the function's, and its docstring the `header`.

    Parameters are filled by name: a setting (or `as_of`) with its value, a table with a DataFrame, `con` with the
    connection and `project` with the folder. List in `reads` whatever is queried through `con`: a table is rebuilt
    only when something it declares has changed.
    """

    def declare(function: Callable[..., pd.DataFrame | pa.Table]) -> Table:
        def keep(build: Build, rows: pd.DataFrame | pa.Table) -> None:
            store(build.con, function.__name__, rows, schema)

        return _declare(function, reads, keep, schema=schema, stage=stage)

    return declare


def report(
    *files: str, reads: Sequence[str] = (), settings: Sequence[str] = ()
) -> Callable[[Callable[..., None]], Table]:
    """Declare files that a function writes under its parameter `folder`.

    `stamp` is filled with the report's `Provenance`, and `kept` with what it may keep of its last build; other
    parameters are as for `table`. The values of `settings` are passed as further keywords.
    """

    def declare(function: Callable[..., None]) -> Table:
        return _declare(function, reads, lambda build, _: None, settings, files=files, stage="reports")

    return declare


def check(table: str, *, blocking: bool) -> Callable[[Callable[..., Sequence[str]]], Check]:
    """Declare a check: a function that returns its complaints. A blocking one stops the run; another warns."""
    return lambda function: Check(
        table, function.__name__, blocking=blocking, problems=function, **header(inspect.getdoc(function) or "")
    )
