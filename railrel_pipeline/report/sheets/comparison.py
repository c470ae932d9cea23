"""Norm, actual and per cent of every indicator: of railways and units (figure 4.2), and of objects."""

from railrel_pipeline.catalog.indicators import INDICATORS, Indicator
from railrel_pipeline.report import columns as c
from railrel_pipeline.report.parts import Column, Sheet, Words
from railrel_pipeline.report.views import scoped, verdicts_side_by_side
from railrel_pipeline.report.words import LEVELS, SCOPES

_PERIODS_OF_UNITS = "greatest(2, 5000 / (SELECT count(*) FROM report_scopes))"
_FIELDS = ("norm", "actual", "percent", "met")
_SIDE_BY_SIDE = ", ".join(
    f"max({field}) FILTER (indicator = '{name}') AS {name}_{field}" for name in INDICATORS for field in _FIELDS
)
_LOSS_BEFORE = Column(
    "loss_before_h",
    ("По a year before, if both periods are whole", "По годом ранее, если периоды полные"),
    c.HUNDREDTHS,
)


def _compared(indicator: Indicator, measure: Words) -> list[Column]:
    name, symbol = indicator.name, indicator.symbol
    value = c.decimals(max(indicator.measure.object_digits, 2))
    norm = (f"{symbol} norm: {indicator.en}, {measure[0]}", f"{symbol} норма: {indicator.ru}, {measure[1]}")
    per_cent = c.decimals(indicator.measure.percent_digits)
    return [
        Column(f"{name}_norm", norm, value, 19),
        Column(f"{name}_actual", (f"{symbol} actual", f"{symbol} факт"), value, 11, tone=f"{name}_met"),
        Column(f"{name}_percent", (f"{symbol}, %", f"{symbol}, %"), per_cent, 11, tone=f"{name}_met"),
    ]


def _of_scope(indicator: Indicator) -> list[Column]:
    norm, *judged = _compared(indicator, indicator.measure.of_scope)
    return [norm, _LOSS_BEFORE, *judged] if indicator.name == "loss_h" else [norm, *judged]


_SCOPE_COLUMNS = [column for indicator in c.IN_FORM_ORDER for column in _of_scope(indicator)]

SHEETS = [
    Sheet(
        order=10,
        tab=("Railways and units", "Дороги и дистанции"),
        title=("Form ЦНОТС-ЦШ: the network, railways and units", "Форма ЦНОТС-ЦШ: сеть, дороги и дистанции"),
        note=(
            "Norms are pro-rated to the period. ✗: not met. Units are shown for the periods that fit 5,000 rows.",
            "Нормы приведены к периоду. ✗ — норма не выполнена. Дистанции даны за периоды, умещающиеся в 5000 строк.",
        ),
        reads=("rollups",),
        query=f"""
            WITH wide AS (
                SELECT period, scope_id, max(objects) AS objects, {_SIDE_BY_SIDE}
                FROM (
                    SELECT * REPLACE (norm * scale AS norm, actual * scale AS actual)
                    FROM (SELECT *, {c.SCOPE_FACTOR} AS scale FROM {scoped("rollups")})
                )
                GROUP BY period, scope_id
            ),
            dated AS (FROM wide JOIN report_periods USING (period) JOIN report_scopes USING (scope_id))
            SELECT now.*, earlier.loss_h_actual AS loss_before_h
            FROM dated AS now
            LEFT JOIN dated AS earlier
                ON now.scope_id = earlier.scope_id AND now.complete AND earlier.complete
                AND now.starts_at = earlier.starts_at + INTERVAL 1 YEAR
                AND now.kind = earlier.kind AND now.kind <> 'window'
            WHERE (now.scope <> 'unit' OR now.priority <= {_PERIODS_OF_UNITS})
                AND (now.scope <> 'railway' OR EXISTS (FROM objects WHERE railway IS NOT NULL))
            ORDER BY now.priority, now.scope_id
        """,
        columns=[
            c.PERIOD,
            Column("scope", ("Scope", "Уровень"), width=11, words=SCOPES),
            c.RAILWAY,
            c.UNIT,
            Column("objects", ("Objects", "Объектов"), c.WHOLE, 10),
            *_SCOPE_COLUMNS,
            *c.STANDING,
        ],
        frozen_columns=4,
    ),
    Sheet(
        order=20,
        tab=("Objects", "Объекты"),
        title=("Objects against their norms", "Объекты: норма и факт"),
        note=(
            "Losses, counts and downtime are set against a whole year's allowance; several years, as a yearly mean. "
            "✗: not met. The main period, and others within 12,000 rows; all are in out/tables.",
            "Потери, число событий и простой сравниваются с годовой нормой; за несколько лет — в среднем за год. "
            "✗ — норма не выполнена. Дан основной период и другие в пределах 12 000 строк; все — в out/tables.",
        ),
        reads=("verdicts", "risks"),
        query=f"""
            SELECT
                wide.*, railway, unit, line_group, cell, level, r.norm_status, generated, complete, in_sample,
                {" + ".join(f"({name}_met IS false)::INTEGER" for name in INDICATORS)} AS exceeded
            FROM {verdicts_side_by_side(c.PERIODS_OF_OBJECTS, *_FIELDS)} AS wide
            JOIN report_periods USING (period)
            JOIN report_objects USING (object)
            JOIN (FROM risks SEMI JOIN {c.PERIODS_OF_OBJECTS} USING (period)) AS r USING (period, object)
            ORDER BY priority, object_id
        """,
        columns=[
            *(c.PERIOD, c.OBJECT, c.RAILWAY, c.UNIT, c.LINE_GROUP),
            Column("exceeded", ("Norms not met", "Нарушено норм"), "0", 11),
            *(column for one in INDICATORS.values() for column in _compared(one, one.measure.of_object)),
            Column("cell", ("Cell of the matrix", "Клетка матрицы"), width=10),
            Column("level", ("Risk", "Риск"), width=24, words=LEVELS, tone="level"),
            *c.STANDING,
        ],
        frozen_columns=2,
        most_rows=200_000,
    ),
]
