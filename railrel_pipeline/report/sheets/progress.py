"""The year so far: the objects that are over a yearly norm, or are likely to be by the year's end."""

from railrel_pipeline.report import columns as c
from railrel_pipeline.report.figures import object_results
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.views import held_during, holders
from railrel_pipeline.report.words import OBJECT_MEASURES

LIKELY = 0.5

_PERIOD = """(
    FROM report_periods WHERE last_month IS NOT NULL AND (asked OR kind = 'month')
    QUALIFY row_number() OVER (ORDER BY asked DESC, ends_at DESC) = 1
        AND (asked OR (SELECT coalesce(bool_and(NOT asked OR kind = 'year'), true) FROM report_periods))
)"""
"""The part of a year that was asked for, or else the last month."""
_HOLDERS = holders(_PERIOD, held=held_during("date_trunc('year', starts_at)", "ends_at"))

SHEETS = [
    Sheet(
        order=15,
        tab=("Year so far", "С начала года"),
        title=("The year so far: yearly norms already exceeded", "С начала года: уже нарушенные годовые нормы"),
        note=(
            "Those exceeded in this very period stand first. Last come the norms that are still met, but more likely "
            "than not to be exceeded by the year's end.",
            "Сначала — нарушенные именно в этом периоде. В конце — нормы, которые пока выполнены, но к концу года "
            "скорее всего будут нарушены.",
        ),
        reads=("verdicts", "progress", "exceedance_tests", "year_end_chances", "data_span"),
        query=f"""
            SELECT *, indicator AS measured
            FROM {object_results(_PERIOD)} JOIN {_HOLDERS} USING (period, object)
            JOIN report_periods USING (period)
            WHERE NOT met OR exceed_probability > {LIKELY}
            ORDER BY met, newly_exceeded DESC, {c.INDICATOR_ORDER}, percent DESC, object
        """,
        columns=[
            *(c.PERIOD, c.OBJECT, *c.HOLDER, c.INDICATOR),
            Column("measured", ("Measure", "Единица"), words=OBJECT_MEASURES),
            Column("norm", ("Yearly norm", "Годовая норма"), c.ANY_MEASURE),
            Column("actual", ("Since 1 January", "С начала года"), c.ANY_MEASURE, tone="met", against="norm"),
            Column("newly_exceeded", ("First exceeded in this period", "Впервые нарушена в этом периоде")),
            c.BEYOND_CHANCE,
            Column("exceed_probability", ("Chance to end the year over it", "Вероятность нарушить к концу года"), "0%"),
            *(c.NORM_STATUS, c.SYNTHETIC),
        ],
        frozen_columns=2,
        for_reading=True,
        optional=True,
    )
]
