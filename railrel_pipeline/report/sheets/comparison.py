"""Norm, actual and per cent of every indicator: of railways and units (figure 4.2), and of objects."""

from railrel_pipeline.catalog.indicators import INDICATORS, NOT_JUDGED, Indicator
from railrel_pipeline.report import columns as c
from railrel_pipeline.report.decisions import DECIDED_SYMBOLS
from railrel_pipeline.report.parts import Column, Sheet, Words
from railrel_pipeline.report.views import holders, scoped, verdicts_side_by_side
from railrel_pipeline.report.words import LEVELS, POOLED_NORM, SCOPES

_PERIODS_OF_UNITS = "greatest(2, 5000 / (SELECT count(*) FROM report_scopes))"
_FIELDS = ("norm", "actual", "percent", "met")
_POOLED = ("pooled_norm", "pooled_percent")
_DOWN = ("down_h", "down_allowed_h")
_SIDE_BY_SIDE = ", ".join(
    f"max(if(indicator = '{name}', {field}, NULL)) AS {name}_{field}"  # fifty FILTERs take several times as long
    for name, indicator in INDICATORS.items()
    for field in (
        *_FIELDS,
        "not_judged",
        *(_POOLED if indicator.pooled else ()),
        *(_DOWN if indicator.as_downtime else ()),
    )
)
_RISK = (
    Column("cell", ("Cell of the matrix", "Клетка матрицы"), width=10),
    Column("level", ("Risk", "Риск"), width=24, words=LEVELS, tone="level"),
)
_NOT_JUDGED = [
    Column(
        f"{name}_not_judged",
        (f"{indicator.symbol} is not judged", f"{indicator.symbol}: почему нет оценки"),
        width=28,
        words=NOT_JUDGED,
        hidden_if_empty=True,
    )
    for name, indicator in INDICATORS.items()
]
_SYMBOLS = f"string_agg({c.SYMBOL}, ', ' ORDER BY {c.INDICATOR_ORDER})"
_RATES = [name for name, indicator in INDICATORS.items() if indicator.pooled]
_CORRECTED = f"""
    SELECT period, object, string_agg(reason, '; ' ORDER BY failure_started_at, reason) AS correction
    FROM (
        SELECT unnest(list_distinct([object_before, object_after])) AS object, failure_started_at, reason
        FROM corrections WHERE applied
    )
    JOIN {c.PERIODS_OF_OBJECTS}
        ON origin = 'events' AND starts_at <= failure_started_at AND failure_started_at < ends_at
    GROUP BY period, object
"""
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
    met = f"{name}_met"
    return [
        Column(f"{name}_norm", norm, value, 19, empty_if_zero=True),
        Column(f"{name}_actual", (f"{symbol} actual", f"{symbol} факт"), value, 11, tone=met, against=f"{name}_norm"),
        Column(f"{name}_percent", (f"{symbol}, %", f"{symbol}, %"), per_cent, 11, tone=met, against=100),
    ]


def _of_scope(indicator: Indicator) -> list[Column]:
    name, symbol = indicator.name, indicator.symbol
    norm, *judged = _compared(indicator, indicator.measure.of_scope)
    if indicator.pooled:
        percent = (f"{symbol}, % of the pooled norm", f"{symbol}, % объединённой нормы")
        judged += [
            Column(f"{name}_pooled_norm", (f"{symbol} pooled norm", f"{symbol} объединённая норма"), c.HUNDREDTHS, 13),
            Column(f"{name}_pooled_percent", percent, c.PER_CENT, 13),
        ]
    if indicator.as_downtime:
        down, allowed = (f"{name}_{field}" for field in _DOWN)
        judged += [
            Column(down, ("Hours down", "Простой, ч"), c.HUNDREDTHS, 11, tone=f"{name}_met", against=allowed),
            Column(allowed, ("Hours down allowed", "Допустимый простой, ч"), c.HUNDREDTHS, 12),
        ]
    return [norm, _LOSS_BEFORE, *judged] if name == "loss_h" else [norm, *judged]


_SCOPE_COLUMNS = [column for indicator in c.IN_FORM_ORDER for column in _of_scope(indicator)]

SHEETS = [
    Sheet(
        order=10,
        tab=("Railways and units", "Дороги и дистанции"),
        title=("Norms and actuals by period and scope", "Норма и факт по периодам и подразделениям"),
        note=(
            f"Norms are pro-rated to the period. ✗: not met. {POOLED_NORM[0]} Units are shown for the periods that "
            "fit 5,000 rows. To print one period, use the sheet Form ЦНОТС-ЦШ.",
            f"Нормы приведены к периоду. ✗ — норма не выполнена. {POOLED_NORM[1]} Дистанции даны за периоды, "
            "умещающиеся в 5000 строк. Для печати одного периода есть лист «Форма ЦНОТС-ЦШ».",
        ),
        reads=("rollups", "scope_risks"),
        query=f"""
            WITH wide AS (
                SELECT period, scope_id, max(objects) AS objects, {_SIDE_BY_SIDE}
                FROM (
                    SELECT * REPLACE (
                        norm * scale AS norm, actual * scale AS actual, pooled_norm * scale AS pooled_norm
                    )
                    FROM (SELECT *, {c.SCOPE_FACTOR} AS scale FROM {scoped("rollups")})
                )
                GROUP BY period, scope_id
            ),
            dated AS (FROM wide JOIN report_periods USING (period) JOIN report_scopes USING (scope_id))
            SELECT now.*, earlier.loss_h_actual AS loss_before_h, cell, level
            FROM dated AS now
            LEFT JOIN (SELECT period, scope_id, cell, level FROM {scoped("scope_risks")}) USING (period, scope_id)
            LEFT JOIN dated AS earlier
                ON now.scope_id = earlier.scope_id AND now.complete AND earlier.complete
                AND now.starts_at = earlier.starts_at + INTERVAL 1 YEAR
                AND now.kind = earlier.kind AND now.kind <> 'window'
            WHERE (now.scope NOT IN ('unit', 'section') OR now.priority <= {_PERIODS_OF_UNITS})
                AND (now.scope <> 'railway' OR EXISTS (FROM tenures WHERE railway IS NOT NULL))
                AND now.kind = coalesce((SELECT kind FROM report_periods WHERE asked), now.kind)
            ORDER BY now.priority, now.scope_id
        """,
        columns=[
            c.PERIOD,
            Column("scope", ("Scope", "Уровень"), width=11, words=SCOPES),
            *c.HOLDER,
            Column("objects", ("Objects", "Объектов"), c.WHOLE, 10),
            *(*_SCOPE_COLUMNS, *_RISK, *c.STANDING, *_NOT_JUDGED),
        ],
        frozen_columns=4,
    ),
    Sheet(
        order=20,
        tab=("Objects", "Объекты"),
        title=("Objects against their norms", "Объекты: норма и факт"),
        note=(
            "Losses, counts and downtime are set against a whole year's allowance; several years, as a yearly mean. "
            "✗: not met. For a part of a year, look first at the norms not met since 1 January.",
            "Потери, число событий и простой сравниваются с годовой нормой; за несколько лет — в среднем за год. "
            "✗ — норма не выполнена. За часть года смотрите прежде всего нормы, нарушенные с начала года.",
        ),
        reads=("verdicts", "progress", "risks", "exceedance_tests", "corrections"),
        query=f"""
            SELECT
                wide.*, railway, unit, section, line_group, cell, level, n.norm_status, generated, complete, in_sample,
                {" + ".join(f"({name}_met IS false)::INTEGER" for name in INDICATORS)} AS exceeded,
                CASE WHEN last_month IS NOT NULL THEN coalesce(exceeded_so_far, '—') END AS exceeded_so_far,
                beyond_chance, slow_beyond_chance, correction, decided_symbols, decision_reason,
                CASE WHEN decommissioned <= ends_at THEN decommissioned END AS closed_on
            FROM {verdicts_side_by_side(c.PERIODS_OF_OBJECTS, *_FIELDS, "not_judged")} AS wide
            JOIN report_periods AS p USING (period)
            JOIN (SELECT object, object_id, decommissioned FROM report_objects) USING (object)
            JOIN {holders(c.PERIODS_OF_OBJECTS)} USING (period, object)
            LEFT JOIN (
                SELECT norm_year, object, line_group, norm_status, {DECIDED_SYMBOLS} AS decided_symbols, decision_reason
                FROM norms_in_force AS n
            ) AS n USING (norm_year, object)
            LEFT JOIN (SELECT period, object, cell, level FROM risks SEMI JOIN {c.PERIODS_OF_OBJECTS} USING (period))
                USING (period, object)
            LEFT JOIN (
                SELECT period AS last_month, object, {_SYMBOLS} AS exceeded_so_far FROM progress
                WHERE NOT met AND period IN (SELECT last_month FROM {c.PERIODS_OF_OBJECTS}) GROUP BY period, object
            ) USING (last_month, object)
            LEFT JOIN (
                SELECT
                    period, object, {_SYMBOLS} FILTER (indicator IN {_RATES}) AS beyond_chance,
                    {_SYMBOLS} FILTER (indicator NOT IN {_RATES}) AS slow_beyond_chance
                FROM exceedance_tests AS tests WHERE tests.beyond_chance GROUP BY 1, 2
            ) USING (period, object)
            LEFT JOIN ({_CORRECTED}) USING (period, object)
            ORDER BY priority, object_id
        """,
        columns=[
            *(c.PERIOD, c.OBJECT, *c.HOLDER, c.LINE_GROUP),
            Column(
                "exceeded_so_far", ("Not met since 1 January", "Нарушены с начала года"), width=18, hidden_if_empty=True
            ),
            Column("exceeded", ("Norms not met", "Нарушено норм"), "0", 11),
            *(column for one in INDICATORS.values() for column in _compared(one, one.measure.of_object)),
            Column("beyond_chance", ("Rates over the norm beyond chance", "Превышены не случайно")),
            *(*_RISK, *c.STANDING, *_NOT_JUDGED),
            Column("correction", ("Corrected, and why", "Причина корректировки"), width=50, hidden_if_empty=True),
            Column("closed_on", ("Out of service from", "Выведен из эксплуатации с"), c.DAY, hidden_if_empty=True),
            Column(
                "slow_beyond_chance",
                ("Repair times over the norm beyond chance", "Время устранения превышено не случайно"),
                hidden_if_empty=True,
            ),
            *c.DECIDED,
        ],
        by_period=True,
        frozen_columns=2,
        most_rows=200_000,
    ),
]
