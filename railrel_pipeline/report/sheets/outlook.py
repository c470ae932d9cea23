"""Where to act, the forecast, and how sure the actuals of the report's main period are."""

from railrel_pipeline.report.action_words import ACTION_STATES
from railrel_pipeline.report.columns import (
    DAY,
    DECIDED,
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
from railrel_pipeline.report.decisions import DECIDED_SYMBOLS
from railrel_pipeline.report.parts import Column, Sheet, Words
from railrel_pipeline.report.views import MAIN_PERIOD, holders, holders_by_year, scoped
from railrel_pipeline.report.words import SYMBOLS
from railrel_pipeline.schemas.plan import GAIN_BASES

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
    Column("loss_per_year_h", ("Allowed train-hours", "Норма потерь, поездо-ч"), HUNDREDTHS, empty_if_zero=True),
)


def _if_any(name: str, heading: Words, form: str = HUNDREDTHS, width: float = 13) -> Column:
    return Column(name, heading, form, width, hidden_if_empty=True)


_FROM_REGISTER = (
    _if_any("age_years", ("Age, years", "Возраст, лет"), "0.0", 9),
    _if_any("renewed_on", ("Last renewed", "Последнее обновление"), DAY),
    _if_any("renews_on", ("Coming renewal", "Предстоящее обновление"), DAY),
    _if_any("part_in_service", ("Part of the year in service", "Доля года в работе")),
)
_DERIVED = "synthetic AS generated, nullif(service_years, 1) AS part_in_service"


_DECIDED = f"""(
    SELECT year, object, {DECIDED_SYMBOLS} AS decided_symbols, decision_reason
    FROM (SELECT year, object, norm_year FROM forecasts) JOIN norms_in_force AS n USING (norm_year, object)
)"""


def _placed(table: str) -> str:
    held = holders_by_year(table, "year")
    return f"{table} JOIN {held} USING (year, object) LEFT JOIN {_DECIDED} USING (year, object)"


SHEETS = [
    Sheet(
        order=16,
        tab=("Where to act", "Где принять меры"),
        title=("Objects by their forecast excess over the norm", "Объекты по прогнозу превышения нормы"),
        note=(
            "The order is by train-hours or, with no records of delays, by failures. Running totals are of this list.",
            "Порядок — по поездо-часам, а без данных о задержках — по отказам. Нарастающие итоги — по этому списку.",
        ),
        reads=("priorities", "scope_priorities", "forecasts"),
        query=f"""
            SELECT *, {_DERIVED}
            FROM {_placed("priorities")} JOIN (
                SELECT object, cumulative_excess_h AS running_h, cumulative_excess_failures12 AS running_failures12
                FROM {scoped("scope_priorities")} WHERE scope_id = 0
            ) USING (object)
            ORDER BY rank
        """,
        columns=[
            Column("rank", ("No.", "№"), "0", 7),
            *(OBJECT, *HOLDER, _YEAR),
            Column("excess_loss_h", ("Train-hours above the norm", "Сверх нормы, поездо-ч"), HUNDREDTHS),
            Column("reason", ("Why", "Причина"), width=70),
            *(_EXPECTED, *_AGAINST_NORMS),
            Column("repair12_h", ("Mean repair time, h", "Среднее время устранения, ч"), HUNDREDTHS),
            Column("repair12_norm_h", ("Its norm, h", "Его норма, ч"), HUNDREDTHS),
            SYNTHETIC,
            _if_any("running_h", ("Running total of train-hours", "Поездо-ч нарастающим итогом")),
            _if_any("excess_failures12", ("Failures 1–2 above the norm", "Отказов 1–2 категории сверх нормы")),
            _if_any("running_failures12", ("Running total of failures", "Отказов нарастающим итогом")),
            _if_any("costliest_device", ("Costliest device", "Самое убыточное устройство"), "@", 26),
            _if_any("device_failures12", ("Its failures 1–2", "Его отказов 1–2 категории"), WHOLE),
            _if_any("device_loss_h", ("Its train-hours", "Его потери, поездо-ч")),
            *_FROM_REGISTER,
            Column("action_state", ("Action", "Мероприятие"), width=16, words=ACTION_STATES),
            *DECIDED,
        ],
        frozen_columns=2,
        for_reading=True,
        optional=True,
    ),
    Sheet(
        order=80,
        tab=("Gain for the cost", "Выигрыш и стоимость"),
        title=("What the planned actions may gain in a year", "Что могут дать за год запланированные мероприятия"),
        note=(
            "The cheapest gain comes first. An upper bound flatters an action beside a measured effect. Gains at one "
            "object do not add up.",
            "Первым идёт самый дешёвый выигрыш. Оценка сверху завышена по сравнению с измеренным эффектом. Выигрыши на "
            "одном объекте не складываются.",
        ),
        reads=("action_plan",),
        query="""
            SELECT
                *, synthetic AS generated, if(ranked_by = 'loss_h', cost_per_gain, NULL) AS per_hour,
                if(ranked_by = 'failures12', cost_per_gain, NULL) AS per_failure
            FROM action_plan ORDER BY rank
        """,
        columns=[
            Column("rank", ("No.", "№"), "0", 7),
            *(OBJECT, *HOLDER, _YEAR),
            _if_any("id", ("Its number", "Номер мероприятия"), "@"),
            Column("description", ("Action", "Мероприятие"), width=50),
            _if_any("kind", ("Kind", "Вид"), "@", 26),
            _if_any("device", ("Device", "Устройство"), "@", 22),
            Column("state", ("State", "Состояние"), width=16, words=ACTION_STATES),
            _if_any("due_on", ("Due", "Срок"), DAY),
            _if_any("at_stake_h", ("Train-hours at stake", "Поездо-ч без мер")),
            Column("at_stake_failures12", ("Failures 1–2 at stake", "Отказов 1–2 категории без мер"), HUNDREDTHS),
            Column("reduction", ("Share removed", "Доля снижения"), HUNDREDTHS),
            Column("basis", ("The gain is", "Оценка выигрыша"), width=24, words=GAIN_BASES),
            _if_any("gain_h", ("Gain, train-hours", "Выигрыш, поездо-ч")),
            Column("gain_failures12", ("Gain, failures 1–2", "Выигрыш, отказов 1–2 категории"), HUNDREDTHS),
            _if_any("cost", ("Cost", "Стоимость"), width=16),
            _if_any("per_hour", ("Cost of a train-hour", "Стоимость поездо-часа"), width=16),
            _if_any("per_failure", ("Cost of a failure avoided", "Стоимость предотвращения отказа"), width=17),
            SYNTHETIC,
        ],
        frozen_columns=2,
        optional=True,
    ),
    Sheet(
        order=81,
        tab=("Forecast", "Прогноз"),
        title=("Forecast of failures 1–2 and train-hours", "Прогноз отказов 1–2 категории и потерь поездо-часов"),
        note=(
            "After an overhaul or new equipment, an object is assumed to be like its peers, and its earlier failures "
            "are set aside. Earlier years are in out/tables.",
            "После капитального ремонта или замены оборудования объект принят таким же, как его группа, а прежние "
            "отказы не учитываются. Прогнозы на более ранние годы — в out/tables.",
        ),
        reads=("forecasts",),
        query=f"""
            SELECT *, {_DERIVED} FROM {_placed("forecasts")}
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
            *(*_AGAINST_NORMS, SYNTHETIC, *_FROM_REGISTER),
            _if_any("size_factor", ("Factor for size", "Поправка на размер")),
            _if_any("age_factor", ("Factor for age", "Поправка на возраст")),
            *DECIDED,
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
