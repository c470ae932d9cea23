"""Where to act, the forecast, and how sure the actuals of the report's main period are."""

from railrel_pipeline.report.columns import (
    HOLDER,
    HUNDREDTHS,
    LINE_GROUP,
    NORM_YEAR,
    OBJECT,
    PERIOD,
    RATE,
    SYNTHETIC,
    WHOLE,
)
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.views import MAIN_PERIOD, holders, holders_by_year
from railrel_pipeline.report.words import SYMBOLS

_CHANCE = "0.0000"
_MAIN_PERIOD = "JOIN (SELECT period, generated, complete FROM report_periods WHERE priority = 1) USING (period)"
_IN_MAIN_PERIOD = f"{_MAIN_PERIOD} JOIN {holders(MAIN_PERIOD)} USING (period, object)"
_YEAR = Column("year", ("Year", "Год"), "0", 7)
_INDICATOR = Column("indicator", ("Indicator", "Показатель"), words=SYMBOLS)
_COMPLETE = Column("complete", ("Whole period", "Период полный"), width=10)
_EXPECTED = Column("expected_failures12", ("Expected failures 1–2", "Прогноз отказов 1–2 категории"), HUNDREDTHS)
_AGAINST_NORMS = (
    Column("failures12_allowed", ("Allowed failures 1–2", "Норма отказов 1–2 категории"), WHOLE),
    Column("exceed_probability", ("Chance to exceed it", "Вероятность превышения"), "0.000"),
    Column("expected_loss_h", ("Expected train-hours", "Прогноз потерь, поездо-ч"), HUNDREDTHS),
    Column("loss_per_year_h", ("Allowed train-hours", "Норма потерь, поездо-ч"), HUNDREDTHS),
)


def _placed(table: str) -> str:
    return f"{table} JOIN {holders_by_year(table, 'year')} USING (year, object)"


SHEETS = [
    Sheet(
        order=80,
        tab=("Where to act", "Где принять меры"),
        title=("Objects by expected train-hours above their norm", "Объекты по ожидаемым потерям сверх нормы"),
        reads=("priorities",),
        query=f"SELECT *, synthetic AS generated FROM {_placed('priorities')} ORDER BY rank",
        columns=[
            Column("rank", ("No.", "№"), "0", 7),
            *(OBJECT, *HOLDER, _YEAR),
            Column("excess_loss_h", ("Train-hours above the norm", "Сверх нормы, поездо-ч"), HUNDREDTHS),
            Column("reason", ("Why", "Причина"), width=70),
            *(_EXPECTED, *_AGAINST_NORMS),
            Column("repair12_h", ("Mean repair time, h", "Среднее время устранения, ч"), HUNDREDTHS),
            Column("repair12_norm_h", ("Its norm, h", "Его норма, ч"), HUNDREDTHS),
            SYNTHETIC,
        ],
        frozen_columns=2,
        optional=True,
    ),
    Sheet(
        order=81,
        tab=("Forecast", "Прогноз"),
        title=("Forecast of failures 1–2 and train-hours", "Прогноз отказов 1–2 категории и потерь поездо-часов"),
        note=("Earlier years are in out/tables.", "Прогнозы на более ранние годы — в out/tables."),
        reads=("forecasts",),
        query=f"""
            SELECT *, synthetic AS generated FROM {_placed("forecasts")}
            WHERE year = (SELECT max(year) FROM forecasts) ORDER BY object
        """,
        columns=[
            *(OBJECT, *HOLDER, LINE_GROUP, _YEAR),
            Column("own_mean", ("Own yearly mean", "Своё среднее за год"), HUNDREDTHS),
            Column(
                "recent_mean",
                ("The same, recent years weighing more", "То же с большим весом последних лет"),
                HUNDREDTHS,
            ),
            Column("peer_mean", ("Peers' yearly mean", "Среднее группы за год"), HUNDREDTHS),
            Column("own_weight", ("Weight of its own", "Вес своего среднего"), HUNDREDTHS),
            Column("network_factor", ("Factor for the network's trend", "Поправка на тренд сети"), HUNDREDTHS),
            _EXPECTED,
            Column("low", ("90% interval, from", "Интервал 90 %, от"), WHOLE),
            Column("high", ("90% interval, to", "Интервал 90 %, до"), WHOLE),
            NORM_YEAR,
            *(*_AGAINST_NORMS, SYNTHETIC),
        ],
        optional=True,
    ),
    Sheet(
        order=82,
        tab=("Chance or not", "Случайно или нет"),
        title=("Exceeded rates: bad luck or deterioration", "Превышения интенсивности: случайность или ухудшение"),
        note=("All objects and years are in out/tables.", "Все объекты и годы — в out/tables."),
        reads=("rate_intervals",),
        query=f"FROM rate_intervals {_IN_MAIN_PERIOD} WHERE exceeded ORDER BY indicator, p_value, object",
        columns=[
            *(OBJECT, *HOLDER, PERIOD, _INDICATOR),
            Column("events", ("Events", "Событий"), WHOLE),
            Column("expected_at_norm", ("Events at the norm", "Событий по норме"), HUNDREDTHS),
            Column("rate", ("Rate, 1/h", "Интенсивность, 1/ч"), RATE, 15),
            Column("poisson_low", ("Poisson 90%, from", "По Пуассону 90 %, от"), RATE),
            Column("poisson_high", ("Poisson 90%, to", "По Пуассону 90 %, до"), RATE),
            Column("low", ("With scatter, from", "С разбросом, от"), RATE),
            Column("high", ("With scatter, to", "С разбросом, до"), RATE),
            Column("dispersion_at_norm", ("Variance over mean", "Дисперсия к среднему"), HUNDREDTHS),
            Column("p_poisson", ("Chance, Poisson", "Вероятность по Пуассону"), _CHANCE),
            Column("p_value", ("Chance, with scatter", "Вероятность с разбросом"), _CHANCE),
            Column("q_value", ("q-value", "q-значение"), _CHANCE),
            Column("alarm", ("Beyond chance", "Не случайно")),
            *(_COMPLETE, SYNTHETIC),
        ],
        optional=True,
    ),
    Sheet(
        order=83,
        tab=("Repair intervals", "Интервалы времени устранения"),
        title=("Mean repair times and their 90% intervals", "Среднее время устранения и его интервал 90 %"),
        reads=("repair_intervals",),
        query=f"FROM repair_intervals {_IN_MAIN_PERIOD} ORDER BY object, indicator",
        columns=[
            *(OBJECT, *HOLDER, PERIOD, _INDICATOR),
            Column("repairs", ("Repairs", "Восстановлений"), WHOLE, 16),
            Column("mean_h", ("Mean, h", "Среднее, ч"), HUNDREDTHS),
            Column("low_h", ("From, h", "От, ч"), HUNDREDTHS),
            Column("high_h", ("To, h", "До, ч"), HUNDREDTHS),
            *(_COMPLETE, SYNTHETIC),
        ],
        network_only=True,
        optional=True,
    ),
]
