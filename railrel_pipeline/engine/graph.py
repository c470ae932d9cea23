"""The tables and checks of a run, in the order in which the tables can be built."""

import graphlib
import re
from collections.abc import Iterable
from dataclasses import dataclass

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.engine.table import Check, Table
from railrel_pipeline.engine.validate import schema_check
from railrel_pipeline.engine.vanished import vanishing_checks


@dataclass(frozen=True)
class Graph:
    tables: dict[str, Table]
    """Every table after all that it reads."""
    checks: list[Check]

    def checks_of(self, name: str) -> list[Check]:
        return [check for check in self.checks if check.table == name]

    def all_checks_of(self, name: str) -> list[Check]:
        """Those that the table declares, and those that the engine makes for it."""
        table = self.tables[name]
        return [*([] if table.files else [schema_check(table)]), *self.checks_of(name), *vanishing_checks(table)]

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


def in_build_order(tables: list[Table]) -> dict[str, Table]:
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
        for name in table.part_of:
            if name not in named or table.name not in named[name].reads:
                cause = tr("no table of that name reads this one", "нет таблицы с таким именем, которая читала бы эту")
                raise UserError(f"{table.code}: part of: {name}: {cause}")
    try:
        order = graphlib.TopologicalSorter({table.name: table.reads for table in tables}).static_order()
        return {name: named[name] for name in order}
    except graphlib.CycleError as error:
        files = " -> ".join(str(named[name].code) for name in error.args[1])
        raise UserError(tr(f"a cycle of refs: {files}", f"цикл ссылок ref: {files}")) from None
