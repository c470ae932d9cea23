"""Columns that several sheets have."""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.warehouse import quote_text
from railrel_pipeline.report.parts import Column
from railrel_pipeline.report.views import within
from railrel_pipeline.report.words import NORM_STATUSES, SOURCES

PERIODS_OF_OBJECTS = f"(FROM {within(12_000, at_least=1)} WHERE asked OR NOT EXISTS (FROM report_periods WHERE asked))"
"""The periods for which the workbook lists or counts objects."""
WHOLE, HUNDREDTHS, THOUSANDTHS, PER_CENT = "#,##0", "#,##0.00", "0.000", "#,##0.0"
ANY_MEASURE, DAY = "0.00####", "dd.mm.yyyy"
RATE, SHARE, MOMENT = "0.000E+00", "0.000000", "dd.mm.yyyy hh:mm"
_FIGURE_4_2 = ("lambda12", "availability12", "repair12_h", "loss_h")
IN_FORM_ORDER = [INDICATORS[name] for name in dict.fromkeys([*_FIGURE_4_2, *INDICATORS])]
"""The indicators of the form ЦНОТС-ЦШ in its own order, then all others."""
SCOPE_FACTOR = "CASE indicator {} END".format(
    " ".join(f"WHEN '{name}' THEN {one.measure.scope_factor}" for name, one in INDICATORS.items())
)
"""SQL for what turns a value of `rollups` into the unit in which it is shown."""
SYMBOL = "CASE indicator {} END".format(
    " ".join(f"WHEN '{name}' THEN {quote_text(one.symbol)}" for name, one in INDICATORS.items())
)
INDICATOR_ORDER = f"list_position({list(INDICATORS)}, indicator::VARCHAR)"


def decimals(digits: int) -> str:
    return f"{WHOLE}.{'0' * digits}" if digits else WHOLE


OBJECT = Column("object", ("Object", "Объект"), width=36)
RAILWAY = Column("railway", ("Railway", "Дорога"), width=16)
UNIT = Column("unit", ("Unit", "Дистанция"))
SECTION = Column("section", ("Section", "Участок"), width=23, hidden_if_empty=True)
HOLDER = (RAILWAY, UNIT, SECTION)
INDICATOR = Column(
    "indicator",
    ("Indicator", "Показатель"),
    width=46,
    words={name: (f"{one.symbol}: {one.en}", f"{one.symbol}: {one.ru}") for name, one in INDICATORS.items()},
)
BEYOND_CHANCE = Column("beyond_chance", ("Beyond chance", "Не случайно"), width=10, hidden_if_empty=True)
LINE_GROUP = Column("line_group", ("Line group", "Группа линий"), width=9)
PERIOD = Column("period", ("Period", "Период"), width=11)
NORM_YEAR = Column("norm_year", ("Year of the norm", "Год нормы"), "0", 9)
NORM_STATUS = Column("norm_status", ("Norms", "Нормы"), width=18, words=NORM_STATUSES)
DECIDED = (
    Column("decided_symbols", ("Norms set by a decision", "Нормы по решению"), width=16, hidden_if_empty=True),
    Column("decision_reason", ("Reason of the decision", "Основание решения"), width=50, hidden_if_empty=True),
)
SYNTHETIC = Column("generated", ("Synthetic data", "Синтетические данные"), width=15)
STANDING = (
    NORM_STATUS,
    SYNTHETIC,
    Column("complete", ("Whole period", "Период полный"), width=10),
    Column("in_sample", ("Norms derived from this period", "Нормы выведены из этого периода"), width=12),
)
"""What the figures of a period rest on; all four are columns of `report_periods`."""
SOURCE = Column("source", ("Source", "Источник"), width=19, words=SOURCES)
FILE = Column("file", ("File", "Файл"), width=34)
PLACE = (SOURCE, FILE, Column("sheet", ("Sheet", "Лист")), Column("row", ("Row", "Строка"), "0", 9))
