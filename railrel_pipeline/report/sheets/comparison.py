"""Norm, actual and per cent of all six indicators: of railways and units (figure 4.2), and of objects."""

from collections.abc import Mapping

from railrel_pipeline.report import columns as c
from railrel_pipeline.report.parts import Column, Sheet, Words
from railrel_pipeline.report.views import scoped, verdicts_side_by_side
from railrel_pipeline.report.words import INDICATOR_NAMES, LEVELS, OBJECT_MEASURES, SCOPE_MEASURES, SCOPES, SYMBOLS

_PERIODS_OF_UNITS = "greatest(2, 5000 / (SELECT count(*) FROM report_scopes))"
_FIELDS = ("norm", "actual", "percent", "met")
_FORM_ORDER = ("lambda12", "availability12", "repair12_h", "loss_h", "lambda_incidents", "repair_h")
_SIDE_BY_SIDE = ", ".join(f"max({f}) FILTER (indicator = '{name}') AS {name}_{f}" for name in SYMBOLS for f in _FIELDS)


def _compared(name: str, measures: Mapping[str, Words], number_format: str = c.HUNDREDTHS) -> list[Column]:
    symbol, (en, ru), (measure_en, measure_ru) = SYMBOLS[name][0], INDICATOR_NAMES[name], measures[name]
    availability = name == "availability12"
    value, per_cent = (c.SHARE, c.THOUSANDTHS) if availability else (number_format, c.PER_CENT)
    return [
        Column(
            f"{name}_norm", (f"{symbol} norm: {en}, {measure_en}", f"{symbol} норма: {ru}, {measure_ru}"), value, 19
        ),
        Column(f"{name}_actual", (f"{symbol} actual", f"{symbol} факт"), value, 11, tone=f"{name}_met"),
        Column(f"{name}_percent", (f"{symbol}, %", f"{symbol}, %"), per_cent, 11, tone=f"{name}_met"),
    ]


_SCOPE_COLUMNS = [column for name in _FORM_ORDER for column in _compared(name, SCOPE_MEASURES)]
_SCOPE_COLUMNS.insert(
    10,
    Column(
        "loss_before_h",
        ("По a year before, if both periods are whole", "По годом ранее, если периоды полные"),
        c.HUNDREDTHS,
    ),
)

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
                    FROM (SELECT *, if(indicator LIKE 'lambda%', 1000, 1) AS scale FROM {scoped("rollups")})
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
                {" + ".join(f"({name}_met IS false)::INTEGER" for name in SYMBOLS)} AS exceeded
            FROM {verdicts_side_by_side(c.PERIODS_OF_OBJECTS, *_FIELDS)} AS wide
            JOIN report_periods USING (period)
            JOIN report_objects USING (object)
            JOIN (FROM risks SEMI JOIN {c.PERIODS_OF_OBJECTS} USING (period)) AS r USING (period, object)
            ORDER BY priority, object_id
        """,
        columns=[
            *(c.PERIOD, c.OBJECT, c.RAILWAY, c.UNIT, c.LINE_GROUP),
            Column("exceeded", ("Norms not met", "Нарушено норм"), "0", 11),
            *(column for name in SYMBOLS for column in _compared(name, OBJECT_MEASURES)),
            Column("cell", ("Cell of the matrix", "Клетка матрицы"), width=10),
            Column("level", ("Risk", "Риск"), width=24, words=LEVELS, tone="level"),
            *c.STANDING,
        ],
        frozen_columns=2,
        most_rows=200_000,
    ),
]
