"""The words in which every schema is written, and the one way to validate rows against one."""

import copy
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa
import pyarrow.compute as pc
from pandera.errors import SchemaErrors

Schema = pandera.DataFrameSchema
Column = pandera.Column

_validating = threading.Lock()
"""Pandera changes a schema's columns while it validates, and schemas share columns."""

ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "DOUBLE": pa.float64(),
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
    "TIMESTAMP": pa.timestamp("us"),
    "DATE": pa.date32(),
}


def _column(sql_type: str, meaning: str, unit: str, null: bool, checks: list[pandera.Check], **facts: Any) -> Column:
    # Text may arrive plain or dictionary-encoded, so its type is a check and not a dtype.
    dtype = None if sql_type == "VARCHAR" else pd.ArrowDtype(ARROW_TYPES[sql_type])
    metadata = {"sql_type": sql_type, "unit": unit, **facts}
    return Column(dtype, checks, nullable=null, description=meaning, metadata=metadata)


def _arrow_check(name: str, passes: Callable[[pa.Array], pa.Array]) -> pandera.Check:
    """A check computed by Arrow, where NaN is a value and fails, and an empty cell passes."""

    def check(series: pd.Series) -> pd.Series | bool:
        values = pa.array(series)
        coded = isinstance(values, pa.DictionaryArray)
        passed = passes(values.dictionary).take(values.indices) if coded else passes(values)
        if pc.all(passed, min_count=0).as_py():
            return True
        return pd.Series(np.asarray(passed.fill_null(True)), index=series.index)

    return pandera.Check(check, name=name, error=name, ignore_na=False)


def _is_text(series: pd.Series) -> bool:
    kind = series.dtype.pyarrow_dtype
    return (kind.value_type if pa.types.is_dictionary(kind) else kind) in (pa.string(), pa.large_string())


def _range_check(ge: float | None, gt: float | None, le: float | None) -> pandera.Check:
    bounds = [(pc.greater_equal, ">=", ge), (pc.greater, ">", gt), (pc.less_equal, "<=", le)]
    given = [bound for bound in bounds if bound[2] is not None]

    def passes(values: pa.Array) -> pa.Array:
        passed = pc.is_finite(values)
        for compare, _, limit in given:
            passed = pc.and_(passed, compare(values, limit))
        return passed

    return _arrow_check(", ".join(["finite", *(f"{sign} {limit:g}" for _, sign, limit in given)]), passes)


def text(meaning: str, *, null: bool = False, among: Sequence[str] = ()) -> Column:
    checks = [pandera.Check(_is_text, name="text", error="text", ignore_na=False)]
    if among:
        allowed = pa.array([*among, None], pa.string())
        checks.append(_arrow_check(f"one of {', '.join(among)}", lambda values: pc.is_in(values, allowed)))
    return _column("VARCHAR", meaning, "", null, checks, among=tuple(among))


def number(
    meaning: str,
    unit: str = "",
    *,
    null: bool = False,
    ge: float | None = 0,
    gt: float | None = None,
    le: float | None = None,
) -> Column:
    """A finite real number; not negative unless `ge` says otherwise."""
    ge = None if gt is not None else ge
    return _column("DOUBLE", meaning, unit, null, [_range_check(ge, gt, le)], ge=ge, gt=gt, le=le)


def whole(meaning: str, unit: str = "", *, null: bool = False, ge: int | None = 0, le: int | None = None) -> Column:
    return _column("BIGINT", meaning, unit, null, [_range_check(ge, None, le)], ge=ge, gt=None, le=le)


def flag(meaning: str, *, null: bool = False) -> Column:
    return _column("BOOLEAN", meaning, "", null, [])


def moment(meaning: str, *, null: bool = False) -> Column:
    return _column("TIMESTAMP", meaning, "", null, [])


def day(meaning: str, *, null: bool = False) -> Column:
    return _column("DATE", meaning, "", null, [])


def rule(name: str, column: str, holds: Callable[[pd.DataFrame], pd.Series]) -> pandera.Check:
    """A rule across fields, blamed on `column`. A comparison with an empty cell breaks no rule."""

    def check(frame: pd.DataFrame) -> pd.Series | bool:
        held = holds(frame).fillna(True).astype(bool)
        return True if held.all() else held

    return pandera.Check(check, name=name, error=name, title=column, ignore_na=False)


def schema(
    name: str,
    grain: str,
    columns: Mapping[str, Column],
    *,
    key: Sequence[str] = (),
    rules: Sequence[pandera.Check] = (),
    formula: str = "",
    parts: Mapping[str, Schema] | None = None,
    coded: Mapping[str, str] | None = None,
) -> Schema:
    """`grain` ends the sentence "One row per…"; `key` is unique; `formula` cites the thesis or a standard.

    `parts` maps SQL conditions to stricter schemas, which the rows that meet them must match instead. `coded`
    is for SQL models of millions of rows: it maps a text column to the table, or the SELECT, that lists its values.
    Those columns, and all with `among`, are stored as DuckDB enums, which halves the time to write them.
    """
    metadata = {"grain": grain, "key": tuple(key), "formula": formula, "parts": parts or {}, "coded": coded or {}}
    made = Schema(checks=list(rules), name=name, strict=True, metadata=metadata)
    # Given the columns, Pandera would copy each one deeply, which takes a tenth of a short run.
    made.columns = {heading: copy.copy(column).set_name(heading) for heading, column in columns.items()}
    return made


def fact(of: Schema | Column, name: str) -> Any:
    """`grain`, `key`, `formula`, `parts` or `coded` of a schema; `sql_type`, `unit`, `among` or a bound of a column."""
    return (of.metadata or {}).get(name)


def sql_types(of: Schema) -> dict[str, str]:
    return {name: fact(column, "sql_type") for name, column in of.columns.items()}


def enum_types(of: Schema) -> dict[str, str]:
    """For the columns with `among`. DuckDB writes and compares millions of these faster than text."""
    types = {}
    for name, column in of.columns.items():
        if values := sorted(fact(column, "among") or ()):
            quoted = ("'" + value.replace("'", "''") + "'" for value in values)
            types[name] = f"ENUM({', '.join(quoted)})"
    return types


def arrow_schema(of: Schema) -> pa.Schema:
    return pa.schema([(name, ARROW_TYPES[sql_type]) for name, sql_type in sql_types(of).items()])


@dataclass(frozen=True)
class Violation:
    column: str
    check: str
    """The name of the broken check or rule; `not_nullable` for a missing value."""
    rows: np.ndarray
    """Positions of the rows at fault; empty where the whole column is."""


def violations(of: Schema, rows: pa.Table) -> list[Violation]:
    """Validate every row with Pandera. The key is left to the caller, as one batch cannot prove it unique."""
    frame = rows.to_pandas(types_mapper=pd.ArrowDtype, ignore_metadata=True)
    try:
        with _validating:
            of.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        return [_violation(error) for error in errors.schema_errors]
    return []


def _violation(error: Any) -> Violation:
    cases = error.failure_cases
    placed = isinstance(cases, pd.DataFrame) and "index" in cases
    rows = np.unique(cases["index"].dropna().to_numpy(dtype=np.int64)) if placed else np.empty(0, np.int64)
    name, blamed = (
        (error.check.name, error.check.title) if isinstance(error.check, pandera.Check) else (error.check, "")
    )
    return Violation(str(blamed or error.column_name or error.schema.name), str(name), rows)
