"""What became of the input rows."""

import pyarrow as pa

from railrel_pipeline.core.messages import get_language
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report.columns import FILE, HUNDREDTHS, MOMENT, OBJECT, PLACE, SOURCE, WHOLE
from railrel_pipeline.report.parts import Column, Sheet, fetch
from railrel_pipeline.report.words import FATES
from railrel_pipeline.schemas.events import CONTRADICTION_KINDS, REASONS
from railrel_pipeline.schemas.inputs import WHOLE_ROW

_REASON = Column("reason", ("Reason", "Причина"), width=50, words=REASONS)
_ROWS = Column("rows", ("Rows", "Строк"), WHOLE)


def _rejected_rows(con: Connection) -> pa.Table:
    """An edition that an earlier railrel kept has each reason in one language only."""
    reason = f"coalesce(reason_{get_language()}, reason)"
    return fetch(con, f"SELECT * REPLACE ({reason} AS reason) FROM rejected_rows ORDER BY source, file, sheet, row")


SHEETS = [
    Sheet(
        order=90,
        tab=("Row fates", "Судьба строк"),
        title=("Input rows by file and fate", "Входные строки по файлам и их судьба"),
        network_only=True,
        reads=("row_fates", "facility_row_fates"),
        query="FROM row_fates UNION ALL BY NAME FROM facility_row_fates ORDER BY source, file, fate, reason",
        columns=[SOURCE, FILE, Column("fate", ("Fate", "Судьба"), words=FATES), _REASON, _ROWS],
    ),
    Sheet(
        order=91,
        tab=("Rejected rows", "Отклонённые строки"),
        title=("Rejected rows: mend them in the exports", "Отклонённые строки: исправьте их в выгрузках"),
        network_only=True,
        reads=("rejected_rows",),
        query=_rejected_rows,
        columns=[
            *PLACE,
            Column("column", ("Column", "Столбец"), width=22, words=dict.fromkeys(WHOLE_ROW, WHOLE_ROW)),
            Column("value", ("Value", "Значение"), width=30),
            Column("reason", ("Reason", "Причина"), width=90),
        ],
    ),
    Sheet(
        order=92,
        tab=("Unclassified", "Не классифицировано"),
        title=("Wordings that could not be classified", "Формулировки, которые не удалось классифицировать"),
        network_only=True,
        reads=("unclassified_wordings",),
        query="FROM unclassified_wordings ORDER BY rows DESC, source, code, section, description, direction",
        columns=[
            SOURCE,
            Column("code", ("Code", "Код")),
            Column("section", ("Section", "Раздел"), width=24),
            Column("description", ("Wording", "Формулировка"), width=60),
            _REASON,
            _ROWS,
            Column("first_file", ("First file", "Первый файл"), width=34),
            Column("first_row", ("First row", "Первая строка"), "0"),
        ],
        most_rows=10_000,
        optional=True,
    ),
    Sheet(
        order=93,
        tab=("Contradictions", "Противоречия"),
        title=("Where the sources contradict each other", "Противоречия между источниками"),
        reads=("contradictions",),
        query="FROM contradictions ORDER BY started_at DESC, kind, source, file, sheet, row",
        columns=[
            OBJECT,
            Column("started_at", ("Start", "Начало"), MOMENT, 17),
            Column("kind", ("What is wrong", "Что не так"), width=38, words=CONTRADICTION_KINDS),
            *PLACE,
            Column("train", ("Train", "Поезд")),
            Column("delay_h", ("Delay, h", "Задержка, ч"), HUNDREDTHS),
        ],
        most_rows=10_000,
        optional=True,
    ),
]
