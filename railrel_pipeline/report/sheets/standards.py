"""The indicators of track and power supply, and the safety of signalling."""

from railrel_pipeline.report import standards_words as words
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.words import KINDS
from railrel_pipeline.schemas.standards import CONDITIONS, DURABILITY, INDICATORS, REASONS, UNIT_NAMES

_SUBJECT = (
    Column("kind", ("Kind", "Вид объектов"), width=28, words=words.FACILITY_KINDS | KINDS),
    Column("object", ("Object; empty for the whole kind", "Объект; пусто — весь вид"), width=32),
)
_INDICATOR = Column("indicator", ("Indicator", "Показатель"), width=62, words=words.NAMES)
_BOUND = Column("bound", ("95% bound, for comparing objects", "Граница 95 %, для сравнения объектов"), "General", 17)
_REASON = Column("reason", ("Why it is empty", "Почему пусто"), width=50, words=REASONS)
_VALUE = (
    Column("value", ("Value", "Значение"), "General", 15),
    Column("unit", ("Unit", "Единица"), width=20, words=words.UNITS),
    Column("basis", ("What the value is", "Характер значения"), width=24, words=words.BASES),
    _REASON,
    _BOUND,
)
_BREAKDOWN = (
    _SUBJECT[0],
    Column("object", ("Object; empty for a unit or kind", "Объект; пусто — подразделение или вид"), width=28),
    Column("unit", ("Unit; empty for the whole kind", "Подразделение; пусто — весь вид"), width=16),
    Column("year", ("Year; empty for all", "Год; пусто — все"), "0", 9),
    Column("per_km", ("For 1 km", "На 1 км"), width=8),
)
_BREAKDOWN_ORDER = f"scope = 'object', {words.KIND_ORDER}, unit NULLS FIRST, object, per_km, year NULLS FIRST"


def _format(indicator: str) -> str:
    unit = INDICATORS[indicator].unit
    if unit.startswith("1/") or indicator in ("unavailability", "downtime_coefficient"):
        return "0.000E+00"
    return "0.000" if unit else "0.000000"


SHEETS = [
    Sheet(
        order=85,
        tab=("Safety of signalling", "Безопасность ЖАТ"),
        title=("Safety indicators of signalling", "Показатели функциональной безопасности ЖАТ"),
        note=(
            "Probabilities are for mission_h hours. Compare objects by the 95% bound: it is computed in the same way "
            "whether or not there was a dangerous failure.",
            "Вероятности даны за mission_h часов. Сравнивайте объекты по границе 95 %: она считается одинаково и при "
            "опасных отказах, и без них.",
        ),
        reads=("signalling_safety",),
        query=f"""
            FROM signalling_safety
            QUALIFY count(value) OVER () > 0
            ORDER BY scope = 'object', bool_or(basis = 'observed') OVER (PARTITION BY kind, object) DESC, object,
                kind DESC, {words.INDICATOR_ORDER}
        """,
        columns=[*_SUBJECT, _INDICATOR, *_VALUE],
        frozen_columns=2,
        most_rows=10_000,
        optional=True,
    ),
    Sheet(
        order=86,
        tab=("Track and power supply", "Путь и электроснабжение"),
        title=("Indicators of ГОСТ 33886-2016 and ГОСТ Р 55444-2013", "Показатели ГОСТ 33886-2016 и ГОСТ Р 55444-2013"),
        reads=("facility_values",),
        query=f"""
            SELECT *, indicator AS track_row, indicator AS power_row FROM facility_values
            ORDER BY scope = 'object', {words.KIND_ORDER}, object, {words.INDICATOR_ORDER}, work_type NULLS FIRST
        """,
        columns=[
            *_SUBJECT,
            Column("track_row", ("ГОСТ 33886, table: row", "ГОСТ 33886, таблица: строка"), words=words.TRACK_ROWS),
            Column("power_row", ("ГОСТ Р 55444, table: row", "ГОСТ Р 55444, таблица: строка"), words=words.POWER_ROWS),
            _INDICATOR,
            Column("work_type", ("Type of work; empty for all", "Тип работ; пусто — все"), width=16),
            *_VALUE,
        ],
        frozen_columns=2,
        optional=True,
    ),
    Sheet(
        order=87,
        tab=("Track and power by year", "Путь и энергетика по годам"),
        title=(
            "Track and power supply by year, by unit and for 1 km",
            "Путь и электроснабжение по годам, по подразделениям и на 1 км",
        ),
        note=(
            "In rows for 1 km, hours and work are summed over the kilometres. With no dangerous failure, the safety "
            "indicators are 95% bounds. `railrel explain` says why a cell is empty.",
            "В строках «на 1 км» часы и наработка просуммированы по километрам. Без опасных отказов показатели "
            "безопасности — границы 95 %. Почему ячейка пуста, покажет `railrel explain`.",
        ),
        reads=("facility_breakdown",),
        query=f"FROM facility_breakdown ORDER BY {_BREAKDOWN_ORDER}",
        columns=[
            *_BREAKDOWN,
            Column("objects", ("Objects", "Объектов"), "0", 10),
            Column("length_km", ("Length, km", "Длина, км"), "General", 9),
            Column("hours", ("Hours observed", "Часов наблюдения"), "0"),
            Column("work", ("Work", "Наработка"), "General"),
            Column("work_unit", ("Unit of work", "Единица наработки"), width=16, words=UNIT_NAMES),
            Column("failures", ("Failures", "Отказов"), "0", 10),
            Column("dangerous", ("Dangerous failures", "Опасных отказов"), "0", 11),
            *(Column(name, words.heading(name), _format(name), 20) for name in INDICATORS if name not in DURABILITY),
        ],
        frozen_columns=5,
        most_rows=10_000,
        optional=True,
    ),
    Sheet(
        order=88,
        tab=("Track and power verdicts", "Путь и энергетика, оценки"),
        title=("Track and power supply against their norms", "Путь и электроснабжение: выполнение норм"),
        note=(
            "The norms are those of inbox/facility_norms. An empty verdict means not judged.",
            "Нормы взяты из inbox/facility_norms. Пустая оценка означает, что оценить нельзя.",
        ),
        reads=("facility_verdicts",),
        query=f"FROM facility_verdicts ORDER BY {_BREAKDOWN_ORDER}, {words.INDICATOR_ORDER}",
        columns=[
            *_BREAKDOWN,
            _INDICATOR,
            Column("actual", ("Actual", "Факт"), "General", 15, tone="met"),
            Column("condition", ("Condition", "Условие"), width=10, words=CONDITIONS),
            Column("norm", ("Norm", "Норма"), "General"),
            Column("value_unit", ("Unit of measure", "Единица"), width=20, words=words.UNITS),
            Column("met", ("Met", "Выполнена"), width=11, tone="met"),
            _REASON,
            _BOUND,
        ],
        frozen_columns=2,
        optional=True,
    ),
]
