"""The worst objects, the shares by band and the risk matrix."""

from railrel_pipeline.report import columns as c
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.views import holders, verdicts_of
from railrel_pipeline.report.words import LEVELS, LITTLE_MARGIN, OBJECT_MEASURES

_PERIODS = c.PERIODS_OF_OBJECTS
_USED = ("For Kг12, the share of the allowed unavailability.", "Для Kг12 — доля допустимой неготовности.")
_BANDS = (("up to 40%", "до 40%"), ("40–80%",) * 2, ("80–100%",) * 2, ("100–110%",) * 2, ("over 110%", "свыше 110%"))

SHEETS = [
    Sheet(
        order=30,
        tab=("Ratings", "Рейтинги"),
        title=("The 50 worst objects on each indicator", "50 худших объектов по каждому показателю"),
        note=_USED,
        reads=("verdicts", "exceedance_tests"),
        query=f"""
            WITH ranked AS (
                SELECT *, indicator AS measured, rank() OVER (
                    PARTITION BY period, indicator ORDER BY met, round(used_percent, 7) DESC NULLS FIRST
                ) AS place
                FROM {verdicts_of(_PERIODS)}
                WHERE used_percent > 0 OR NOT met
            )
            SELECT ranked.*, railway, unit, section, generated, complete, beyond_chance
            FROM ranked JOIN report_periods USING (period)
            JOIN {holders(_PERIODS)} USING (period, object)
            LEFT JOIN exceedance_tests USING (period, object, indicator)
            WHERE place <= 50
            QUALIFY row_number() OVER (PARTITION BY period, indicator ORDER BY place, object) <= 50
            ORDER BY priority, {c.INDICATOR_ORDER}, place, object
        """,
        columns=[
            *(c.PERIOD, c.INDICATOR, Column("place", ("Place", "Место"), "0", 8), c.OBJECT, *c.HOLDER),
            Column("measured", ("Measure", "Единица"), words=OBJECT_MEASURES),
            Column("norm", ("Norm", "Норма"), c.ANY_MEASURE),
            Column("actual", ("Actual", "Факт"), c.ANY_MEASURE, tone="met", against="norm"),
            Column(
                "used_percent", ("Allowance used, %", "Использовано нормы, %"), c.PER_CENT, 15, tone="met", against=100
            ),
            c.BEYOND_CHANCE,
            *c.STANDING,
        ],
        by_period=True,
        network_only=True,
    ),
    Sheet(
        order=40,
        tab=("Shares", "Доли"),
        title=("Objects by the share of the norm that they used", "Объекты по доле использованной нормы"),
        note=_USED,
        reads=("verdicts", "norm_bands"),
        query=f"""
            WITH counted AS (
                SELECT
                    period, indicator, count(met) AS judged, count(*) - count(met) AS not_judged,
                    count(*) FILTER (NOT met) AS exceeding,
                    100 * count(*) FILTER (met) / nullif(count(met), 0) AS meeting,
                    {", ".join(f"count(*) FILTER (band = {i}) AS band{i}" for i in range(len(_BANDS)))}
                FROM (
                    SELECT period, indicator, met, if(met IS NULL, NULL, coalesce(band, 0)) AS band
                    FROM {verdicts_of(_PERIODS)}
                    LEFT JOIN (FROM norm_bands WHERE NOT so_far) USING (period, object, indicator)
                )
                GROUP BY period, indicator
            )
            FROM counted JOIN report_periods USING (period) ORDER BY priority, {c.INDICATOR_ORDER}
        """,
        columns=[
            *(c.PERIOD, c.INDICATOR),
            Column("judged", ("Objects judged", "Оценено объектов"), c.WHOLE),
            Column("exceeding", ("Norm not met", "Норма не выполнена"), c.WHOLE),
            Column("meeting", ("Norm met, %", "Норма выполнена, %"), c.PER_CENT),
            *(Column(f"band{i}", band, c.WHOLE) for i, band in enumerate(_BANDS)),
            Column("not_judged", ("Not judged", "Без оценки"), c.WHOLE),
            *c.STANDING,
        ],
        by_period=True,
        network_only=True,
    ),
    Sheet(
        order=50,
        tab=("Risk matrix", "Матрица рисков"),
        title=("Objects in each cell of the risk matrix", "Число объектов в клетках матрицы рисков"),
        note=(
            f"Columns 1–4: train-hours lost per failure, so it takes records of delays. {LITTLE_MARGIN[0]}",
            f"Столбцы 1–4: потери поездо-часов на один отказ, поэтому нужны данные о задержках. {LITTLE_MARGIN[1]}",
        ),
        reads=("risks", "risk_levels"),
        query=f"""
            WITH counted AS (
                SELECT period, cell, count(*) AS n FROM risks SEMI JOIN {_PERIODS} USING (period)
                WHERE cell IS NOT NULL GROUP BY ALL
            ),
            wide AS (
                SELECT
                    period, matrix_row, min(left(cell, 1)) AS letter,
                    {", ".join(f"max(coalesce(n, 0)) FILTER (matrix_column = {i}) AS n{i}" for i in range(4))},
                    {", ".join(f"max(level) FILTER (matrix_column = {i}) AS level{i}" for i in range(4))}
                FROM (SELECT DISTINCT period FROM counted) CROSS JOIN risk_levels LEFT JOIN counted USING (period, cell)
                GROUP BY period, matrix_row
            )
            FROM wide JOIN report_periods USING (period) ORDER BY priority, matrix_row DESC
        """,
        columns=[
            c.PERIOD,
            Column("letter", ("Frequency of failures 1–2", "Частота отказов 1–2 категории")),
            *(
                column
                for i in range(4)
                for column in (
                    Column(f"n{i}", (f"{i + 1}: objects", f"{i + 1}: объектов"), c.WHOLE, tone=f"level{i}"),
                    Column(f"level{i}", (f"{i + 1}: risk", f"{i + 1}: риск"), width=24, words=LEVELS, tone=f"level{i}"),
                )
            ),
            *c.STANDING,
        ],
        by_period=True,
        network_only=True,
    ),
]
