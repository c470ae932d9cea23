"""The failures that count, newest first."""

from railrel_pipeline.report import columns as c
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.words import CAUSES

SHEETS = [
    Sheet(
        order=75,
        tab=("Failures", "Отказы"),
        title=("Failures that count, newest first", "Учтённые отказы, начиная с последних"),
        reads=("failures",),
        query="""
            SELECT failures.*, railway, unit FROM failures JOIN objects USING (object)
            ORDER BY started_at DESC, object, failure_id
        """,
        columns=[
            *(c.OBJECT, c.RAILWAY, c.UNIT),
            Column("started_at", ("Start", "Начало"), c.MOMENT, 17),
            Column(
                "duration_h",
                ("Duration, h; empty with no end", "Длительность, ч; пусто без окончания"),
                c.HUNDREDTHS,
                15,
            ),
            Column("category", ("Category", "Категория"), "0"),
            Column("loss_h", ("Train-hours lost", "Потери, поездо-ч"), c.HUNDREDTHS),
            Column("trains_delayed", ("Trains delayed", "Задержано поездов"), c.WHOLE),
            Column("cause", ("Cause", "Причина"), width=19, words=CAUSES),
            Column("sources", ("Recorded by", "Источники"), width=24),
        ],
        most_rows=10_000,
        optional=True,
    )
]
