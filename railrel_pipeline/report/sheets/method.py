"""The method under test: the back-tests, the queue model (§3.3.3) and table П.3.2."""

from railrel_pipeline.report.columns import HUNDREDTHS, NORM_YEAR, SYNTHETIC, THOUSANDTHS, WHOLE
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.words import SYMBOLS
from railrel_pipeline.schemas.outlook import FACTORS, FORECAST_METHODS, LOSS_FORMULAS, REPAIR_RULES

_SHARE = "0.0%"
_YEAR = Column("year", ("Year", "Год"), "0", 7)
_OBJECTS = Column("objects", ("Objects", "Объектов"), WHOLE)
_CORRELATION = (
    _OBJECTS,
    Column("r", ("r (3.43)", "r (3.43)"), THOUSANDTHS),
    Column("t", ("t (3.44)", "t (3.44)"), HUNDREDTHS),
    Column("t_critical", ("Critical t", "Критическое t"), HUNDREDTHS),
    Column("significant", ("Significant", "Значим")),
)


def _all(table: str) -> str:
    return f"SELECT *, synthetic AS generated FROM {table} ORDER BY 1, 2"


SHEETS = [
    Sheet(
        order=84,
        tab=("Back-test of norms", "Проверка норм"),
        title=("Objects that met each norm, against 70% promised", "Доля объектов, выполнивших норму; обещано 70 %"),
        note=(
            "For repair times, the last columns show what each value of the setting repair_norm would have given.",
            "Для времени устранения последние столбцы показывают, что дало бы каждое значение параметра repair_norm.",
        ),
        reads=("norm_backtests",),
        query=_all("norm_backtests"),
        columns=[
            _YEAR,
            Column("indicator", ("Indicator", "Показатель"), words=SYMBOLS),
            _OBJECTS,
            Column("objects_met", ("Met the norm", "Выполнили норму"), WHOLE),
            Column("met_share", ("Their share", "Их доля"), _SHARE),
            Column("customary_objects", ("Objects with a year before", "Объектов с прошлым годом"), WHOLE),
            Column("customary_share", ("Met last year less 25%", "Выполнили «прошлый год минус 25 %»"), _SHARE, 18),
            *(
                Column(f"{rule}_share", (f"Met by the rule: {en}", f"Выполнили по правилу: {ru}"), _SHARE, 18)
                for rule, (en, ru) in REPAIR_RULES.items()
            ),
            SYNTHETIC,
        ],
        optional=True,
        network_only=True,
    ),
    Sheet(
        order=85,
        tab=("Back-test of forecasts", "Проверка прогнозов"),
        title=("Error of the forecasts of failures 1–2", "Ошибка прогнозов отказов 1–2 категории"),
        reads=("forecast_backtests",),
        query=_all("forecast_backtests"),
        columns=[
            _YEAR,
            Column("method", ("Method", "Способ"), width=22, words=FORECAST_METHODS),
            _OBJECTS,
            Column("predicted", ("Failures expected", "Прогноз отказов"), HUNDREDTHS),
            Column("recorded", ("Failures recorded", "Факт отказов"), WHOLE),
            Column("mean_absolute_error", ("Mean absolute error", "Средняя ошибка по модулю"), THOUSANDTHS),
            Column("rms_error", ("Root mean square error", "Среднеквадратичная ошибка"), THOUSANDTHS, 21),
            Column("covered_share", ("In the 90% interval", "В интервале 90 %"), _SHARE),
            SYNTHETIC,
        ],
        optional=True,
        network_only=True,
    ),
    Sheet(
        order=86,
        tab=("Queue model", "Проверка модели"),
        title=("The queue model against recorded losses", "Модель массового обслуживания и фактические потери"),
        reads=("queue_checks",),
        query=_all("queue_checks"),
        columns=[
            NORM_YEAR,
            Column("loss_formula", ("Formula", "Формула"), width=18, words=LOSS_FORMULAS),
            *_CORRELATION,
            Column("predicted_h", ("Model, train-h", "Модель, поездо-ч"), HUNDREDTHS),
            Column("recorded_h", ("Recorded, train-h", "Факт, поездо-ч"), HUNDREDTHS, empty_if_zero=True),
            Column("left_out", ("Objects left out", "Объектов вне модели"), WHOLE),
            SYNTHETIC,
        ],
        optional=True,
        network_only=True,
    ),
    Sheet(
        order=87,
        tab=("Line correlations", "Связь с классом линии"),
        title=("Losses against class and specialisation (П.3.2)", "Связь потерь с классом и специализацией (П.3.2)"),
        reads=("line_correlations",),
        query=_all("line_correlations"),
        columns=[NORM_YEAR, Column("factor", ("Factor", "Фактор"), width=32, words=FACTORS), *_CORRELATION, SYNTHETIC],
        optional=True,
        network_only=True,
    ),
]
