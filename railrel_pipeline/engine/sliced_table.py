"""Tables that Python computes a slice at a time. See `slices`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa

from railrel_pipeline.engine.code_versions import code_version
from railrel_pipeline.engine.slices import Input, write_slices
from railrel_pipeline.engine.table import Build, Table, Written, in_schema, table
from railrel_pipeline.schemas.base import Schema


def sliced_table(
    schema: Schema, stage: str, *, reads: Sequence[str], **selects: str
) -> Callable[[Callable[..., pd.DataFrame | pa.Table]], Table]:
    """As `table`, for a function whose docstring says `updated by:`.

    Each of `selects` fills the parameter of its name with the rows of the slices to compute, sorted by all columns.
    It must have the column that the docstring names, and `reads` lists the tables that these SELECTs query. The other
    parameters are settings and whole tables; when one of those changes, every slice is computed again.
    """

    def declare(function: Callable[..., pd.DataFrame | pa.Table]) -> Table:
        plain = table(schema, stage)(function)
        slicing, whole = plain.updated_by, [name for name in plain.reads if name not in selects]
        if slicing is None or "con" in function.__annotations__ or plain.reads_files:
            raise TypeError(f"{plain.name}: a sliced table says `updated by:`, and takes neither `con` nor `project`")
        inputs = {name: Input(select, slicing, tuple(reads)) for name, select in selects.items()}

        def write(build: Build) -> Written:
            settings = {name: build.setting(name) for name in plain.settings}

            def select(slices: Sequence[str] | None) -> str:
                given: dict[str, Any] = {name: build.frame(name) for name in whole}
                for name, one in inputs.items():
                    given[name] = build.con.sql(f"{one.narrowed(slices)} ORDER BY ALL").to_arrow_table().to_pandas()
                build.con.register("incoming", in_schema(function(**given, **settings), schema))
                return "FROM incoming"

            rest = code_version(plain.code), build.settings.language, settings, [build.contents[name] for name in whole]
            try:
                return write_slices(build, plain.name, slicing, list(inputs.values()), rest, select)
            finally:
                build.con.unregister("incoming")

        return replace(plain, write=write, reads=tuple(dict.fromkeys([*whole, *reads])))

    return declare
