"""Find every table and check, and put the tables in the order in which they can be built."""

import graphlib
import importlib
import pkgutil
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from railrel_pipeline import assets, schemas
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import SQL_DIR
from railrel_pipeline.engine.sql_models import load_sql_models
from railrel_pipeline.engine.table import Check, Table
from railrel_pipeline.schemas.base import Schema

T = TypeVar("T")


@dataclass(frozen=True)
class Graph:
    tables: dict[str, Table]
    """Every table after all that it reads."""
    checks: list[Check]

    def checks_of(self, name: str) -> list[Check]:
        return [check for check in self.checks if check.table == name]

    def upstream(self, names: Iterable[str]) -> list[str]:
        """These tables and all that they are built from, in build order."""
        found = set(names)
        for table in reversed(self.tables.values()):
            if table.name in found:
                found.update(table.reads)
        return [name for name in self.tables if name in found]

    def downstream(self, names: Iterable[str]) -> list[str]:
        """These tables and all that is built from them, in build order."""
        found = set(names)
        for table in self.tables.values():
            if found.intersection(table.reads):
                found.add(table.name)
        return [name for name in self.tables if name in found]


def _declared(package: ModuleType, kind: type[T]) -> list[T]:
    """Every `kind` that a module of the package holds, alone or in a list."""
    found: dict[int, T] = {}
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        for value in vars(importlib.import_module(module.name)).values():
            found.update((id(v), v) for v in (value if isinstance(value, list) else [value]) if isinstance(v, kind))
    return list(found.values())


def load_graph(sql_dir: Path = SQL_DIR) -> Graph:
    named_schemas = {str(schema.name): schema for schema in _declared(schemas, Schema)}
    tables = [*_declared(assets, Table), *load_sql_models(sql_dir, named_schemas)]
    return Graph(_ordered(tables), _declared(assets, Check))


def _ordered(tables: list[Table]) -> dict[str, Table]:
    named: dict[str, Table] = {}
    for table in tables:
        if not all(re.fullmatch(r"[a-z][a-z0-9_]*", name) for name in (table.name, table.stage)):
            cause = tr("name files and folders with a-z, 0-9 and _", "в именах файлов и папок допустимы a-z, 0-9 и _")
            raise UserError(f"{table.code}: {cause}")
        if named.setdefault(table.name, table) is not table:
            cause = tr("this table is already defined in", "эта таблица уже определена в")
            raise UserError(f"{table.code}: {cause} {named[table.name].code}")
    for table in tables:
        for name in table.reads:
            if name not in named:
                raise UserError(f"{table.code}: ref('{name}'): " + tr("no such table", "нет такой таблицы"))
    try:
        order = graphlib.TopologicalSorter({table.name: table.reads for table in tables}).static_order()
        return {name: named[name] for name in order}
    except graphlib.CycleError as error:
        files = " -> ".join(str(named[name].code) for name in error.args[1])
        raise UserError(tr(f"a cycle of refs: {files}", f"цикл ссылок ref: {files}")) from None
