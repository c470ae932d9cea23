"""A file of the SQL folder as a Jinja template, with the macros of `_macros/` and these functions.

| `ref('table')` | a table, whole |
| `var('setting')` | the value of a setting |
| `sliced(…)`, `sliced_through(…)` | the rows that the slices being computed read; see `slices` |
| `type_of('column')` | the type in which the result stores a text column |
"""

import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import jinja2

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.catalog.sources import event_sources
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import SQL_DIR
from railrel_pipeline.core.warehouse import quote_name
from railrel_pipeline.engine.slices import Input
from railrel_pipeline.engine.slicing import Slicing
from railrel_pipeline.method.rounding import NOISE, SHARE_NOISE
from railrel_pipeline.schemas.events import REPEAT_DAYS
from railrel_pipeline.schemas.remarks import REMARKS

INLINED_FOLDERS = ("staging", "intermediate")
"""Their files make no table: `ref()` of one gives its SELECT in brackets. Those of `staging` only put the rows of raw
tables together."""


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Kept in the user's own temporary folder, by a checksum of the source. Compiling takes a tenth of a short run,
    and a run that cannot read or write these files just compiles again."""

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError, EOFError, ValueError, pickle.PickleError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _templates(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(folder), undefined=jinja2.StrictUndefined)
    if folder == SQL_DIR:
        with suppress(OSError, RuntimeError):  # there may be no temporary folder that is safe
            environment.bytecode_cache = _CompiledTemplates(pattern=f"railrel-{jinja2.__version__}-%s.cache")
    environment.globals.update(indicators=INDICATORS, sources=event_sources, noise=NOISE, share_noise=SHARE_NOISE)
    environment.globals.update(remarks=REMARKS, repeat_days=REPEAT_DAYS)
    return environment


@cache
def inlined_models(folder: Path) -> dict[str, str]:
    """The file of each, by its name."""
    files = [path for stage in INLINED_FOLDERS for path in sorted((folder / stage).glob("*.sql"))]
    return {path.stem: path.relative_to(folder).as_posix() for path in files}


@dataclass
class Rendering:
    """One rendering of a file, with a note of all that it reads."""

    folder: Path
    value_of: Callable[[str], str]
    """The SQL of a setting."""
    slicing: Slicing | None = None
    slices: Sequence[str] | None = None
    """Those that the SQL is to compute; all if None."""
    types: Mapping[str, str] = field(default_factory=dict)
    files: dict[str, None] = field(default_factory=dict)
    reads: dict[str, bool] = field(default_factory=dict)
    """For each table: whether it is read whole, that is anywhere outside `sliced()`."""
    settings: dict[str, bool] = field(default_factory=dict)
    """The same for each setting."""
    inputs: dict[Input, None] = field(default_factory=dict)
    _within: list[str] | None = None
    """The tables that the `sliced()` under way has read."""

    def render(self, file: str) -> str:
        self.files[file] = None
        try:
            template = _templates(self.folder).get_template(file)
            text = template.render(
                ref=self._ref, var=self._var, sliced=self._sliced, sliced_through=self._through, type_of=self._type_of
            )
            return text.strip().rstrip(";")
        except (jinja2.TemplateError, TypeError) as error:
            raise UserError(f"{self.folder / file}: {error}") from None

    def _ref(self, name: str) -> str:
        if inlined := inlined_models(self.folder).get(name):
            return f"(\n{self.render(inlined)}\n)"
        self.reads[name] = self.reads.get(name) or self._within is None
        if self._within is not None:
            self._within.append(name)
        return quote_name(name)

    def _var(self, name: str) -> str:
        self.settings[name] = self.settings.get(name) or self._within is None
        return self.value_of(name)

    def _sliced(self, table: str = "", by: str = "", caller: Callable[[], str] | None = None) -> str:
        """A table, or the SELECT of a call block, cut to the slices that are being computed. `by` places its rows, if
        the model's own column does not. In a model without slices, and within another `sliced()`, nothing is cut."""
        if not self.slicing or self._within is not None:
            return f"({caller()})" if caller else self._ref(table)
        self._within = []
        select = caller().strip() if caller else f"FROM {self._ref(table)}"
        plain = not caller and inlined_models(self.folder).get(table, "staging/").startswith("staging/")
        return self._noted(Input(select, self.slicing.by(by), tuple(dict.fromkeys(self._within)), plain))

    def _through(self, table: str, on: str, caller: Callable[[], str]) -> str:
        """A table of which several slices read the same rows, as all periods of a year read its norms. The SELECT of
        the call block pairs each slice with each value of the column `on` that it reads, as `needed`."""
        if not self.slicing or self._within is not None:
            return self._ref(table)
        self._within = []
        select, needs = f"FROM {self._ref(table)}", caller().strip()
        return self._noted(Input(select, self.slicing, tuple(dict.fromkeys(self._within)), through=(on, needs)))

    def _noted(self, one: Input) -> str:
        """Ends the `sliced()` under way, and gives its SQL."""
        self.inputs[one], self._within = None, None
        return f"({one.narrowed(self.slices)})"

    def _type_of(self, column: str) -> str:
        """That of a text column of the result. Making it an enum before its rows are multiplied saves time."""
        return self.types.get(column, "VARCHAR")
