"""The indicators of track and power supply, and the safety of signalling."""

from railrel_pipeline.report import standards_words as words
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.words import KINDS
from railrel_pipeline.schemas.standards import REASONS

_SUBJECT = (
    Column("kind", ("Kind", "Вид объектов"), width=28, words=words.FACILITY_KINDS | KINDS),
    Column("object", ("Object; empty for the whole kind", "Объект; пусто — весь вид"), width=32),
)
_INDICATOR = Column("indicator", ("Indicator", "Показатель"), width=62, words=words.NAMES)
_VALUE = (
    Column("value", ("Value", "Значение"), "General", 15),
    Column("unit", ("Unit", "Единица"), width=20, words=words.UNITS),
    Column("basis", ("What the value is", "Характер значения"), width=24, words=words.BASES),
    Column("reason", ("Why it is empty", "Почему пусто"), width=50, words=REASONS),
)

SHEETS = [
    Sheet(
        order=85,
        tab=("Safety of signalling", "Безопасность ЖАТ"),
        title=("Safety indicators of signalling", "Показатели функциональной безопасности ЖАТ"),
        note=("Probabilities are for mission_h hours.", "Вероятности даны за mission_h часов."),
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
]
