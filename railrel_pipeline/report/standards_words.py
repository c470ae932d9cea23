"""The names, in English and Russian, of what the forms and sheets of the standards show."""

from railrel_pipeline.method.indicators import CONFIDENCE
from railrel_pipeline.schemas.standards import INDICATORS, UNIT_NAMES

FACILITY_KINDS = {
    "track": ("track section", "участок пути"),
    "switch": ("switch", "стрелочный перевод"),
    "contact_line": ("contact line", "контактная сеть"),
    "traction_substation": ("traction substation", "тяговая подстанция"),
    "transformer_substation": ("transformer substation", "трансформаторная подстанция"),
    "lineside_device": ("lineside device", "линейное устройство"),
    "power_line": ("power line", "линия электропередачи"),
}
NAMES = {name: (one.en, one.ru) for name, one in INDICATORS.items()}
TRACK_ROWS = {name: (one.track_row or "—",) * 2 for name, one in INDICATORS.items()}
POWER_ROWS = {name: (one.power_row or "—",) * 2 for name, one in INDICATORS.items()}
BASES = {
    "observed": ("estimate", "оценка"),
    "lower_bound": (f"lower {CONFIDENCE:.0%} bound", f"нижняя граница, {CONFIDENCE:.0%}"),
    "upper_bound": (f"upper {CONFIDENCE:.0%} bound", f"верхняя граница, {CONFIDENCE:.0%}"),
    "of_kind": ("estimate for its kind", "оценка по виду объектов"),
}


def _worded(unit: str) -> tuple[str, str]:
    en, ru = zip(*(UNIT_NAMES.get(part, (part, part)) for part in unit.split("/")), strict=True)
    return "/".join(en), "/".join(ru)


def heading(indicator: str) -> tuple[str, str]:
    """Its name and unit, for a column that holds several kinds of object."""
    one = INDICATORS[indicator]
    if not one.unit:
        return one.en, one.ru
    en, ru = _worded(one.unit)
    return f"{one.en}, {en.replace('work', 'unit of work')}", f"{one.ru}, {ru.replace('work', 'ед. наработки')}"


UNITS = {
    unit: _worded(unit)
    for unit in (one.unit.replace("work", work) for one in INDICATORS.values() for work in ("mgt", "bn_kwh"))
    if unit
}
KIND_ORDER = f"list_position({list(FACILITY_KINDS)}, kind)"
INDICATOR_ORDER = f"list_position({list(INDICATORS)}, indicator)"
