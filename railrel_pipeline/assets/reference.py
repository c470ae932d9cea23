"""The classifiers and other reference tables: the user's from reference/, else the bundled ones."""

import re
from pathlib import Path

from railrel_pipeline.catalog.sources import reference
from railrel_pipeline.catalog.spec import PLACE_COLUMNS, Source
from railrel_pipeline.cells.aliases import contradicting_aliases
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.engine.table import Build, Table, check, store
from railrel_pipeline.intake.folders import own_reference_file
from railrel_pipeline.intake.reader import read_file
from railrel_pipeline.intake.reference import reference_rows
from railrel_pipeline.schemas import inputs
from railrel_pipeline.schemas.base import Schema

_OF_TIME = re.compile(r"\b(дат|действ|период|начал|оконч|date|valid|from|until|since)", re.I)


def reference_table(source: Source, schema: Schema, what: str, ru: str, ru_row: str) -> Table:
    def write(build: Build) -> None:
        rows = reference_rows(build.project, source, build.settings.sources.get(source.name), build.settings.timezone)
        store(build.con, source.table, rows, schema)

    return Table(
        source.table,
        "reference",
        f"{what}. Users supply their own as reference/{source.name}.csv.",
        write,
        Path(__file__),
        schema=schema,
        reads_files=True,
        ru=f"{ru}. Свою таблицу задают в reference/{source.name}.csv.",
        ru_row=ru_row,
    )


TABLES = [
    reference_table(
        reference.PREFAILURE_CLASSIFIER,
        inputs.PREFAILURE_CLASSIFIER,
        "Priorities of pre-failures (table П.2.2)",
        "Приоритеты предотказных состояний (таблица П.2.2)",
        "код",
    ),
    reference_table(
        reference.DEVIATION_CLASSIFIER,
        inputs.DEVIATION_CLASSIFIER,
        "Criticality of deviations (table П.2.1)",
        "Критичность отступлений от норм содержания (таблица П.2.1)",
        "код",
    ),
    reference_table(
        reference.LINE_GROUPS,
        inputs.LINE_GROUP_RULES,
        "Line groups by class and specialisation (table 3.1)",
        "Группы линий по классу и специализации (таблица 3.1)",
        "класс и специализация линии",
    ),
    reference_table(
        reference.RISK_LEVELS,
        inputs.RISK_LEVELS_TABLE,
        "The level of each cell of the risk matrix (§3.2.2)",
        "Уровень риска каждой ячейки матрицы (§3.2.2)",
        "ячейка матрицы рисков",
    ),
]


def _write_aliases(build: Build) -> None:
    rows = reference_rows(
        build.project, reference.ALIASES, build.settings.sources.get("aliases"), build.settings.timezone
    )
    decided = rows.filter(rows["object"].is_valid())
    if problems := contradicting_aliases(decided.to_pylist()):
        raise UserError("\n".join(problems))
    store(build.con, "aliases", decided, inputs.ALIASES)


aliases = Table(
    "aliases",
    "reference",
    "Other names under which exports know registered objects, from reference/aliases.csv.",
    _write_aliases,
    Path(__file__),
    schema=inputs.ALIASES,
    reads_files=True,
    ru="Другие названия, под которыми объекты реестра встречаются в выгрузках (reference/aliases.csv).",
    ru_row="другое название объекта",
)


def unread_columns(build: Build, source: Source, matter: re.Pattern[str]) -> list[str]:
    """A warning for each column of the user's reference file that is not read, if its heading fits `matter`."""
    if not (path := own_reference_file(build.project, source)):
        return []
    settings = build.settings.sources.get(source.name)
    headings = {heading for sheet in read_file(source, path, settings).report.sheets for heading in sheet.layout.unread}
    known = ", ".join(name for name in source.schema.columns if name not in PLACE_COLUMNS)
    return [
        tr(
            f"reference/{path.name}: the column '{heading}' is not read and has no effect. The columns are: {known}.",
            f"reference/{path.name}: столбец «{heading}» не читается и ни на что не влияет. Читаются столбцы: {known}.",
        )
        for heading in sorted(headings - set(settings.unread if settings else ()))
        if matter.search(heading)
    ]


@check("aliases", blocking=False)
def dates_of_aliases_are_read(build: Build) -> list[str]:
    """No column that seems to date the aliases is passed over. Others, such as those of `railrel names`, may be.

    ru: В файле синонимов не пропущен ни один столбец, похожий на даты их действия.
    """
    return unread_columns(build, reference.ALIASES, _OF_TIME)
