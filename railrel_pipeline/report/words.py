"""The names, in English and Russian, of the values that the page and the workbook share."""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.schemas.events import CONTRADICTION_KINDS, REASONS

SYMBOLS = {name: (one.symbol, one.symbol) for name, one in INDICATORS.items()}
INDICATOR_NAMES = {name: one.words for name, one in INDICATORS.items()}
OBJECT_MEASURES = {name: one.measure.of_object for name, one in INDICATORS.items()}
SCOPE_MEASURES = {name: one.measure.of_scope for name, one in INDICATORS.items()}
LEVELS = {
    "negligible": ("negligible", "не принимаемый в расчёт"),
    "tolerable": ("tolerable", "допустимый"),
    "undesirable": ("undesirable", "нежелательный"),
    "intolerable": ("intolerable", "недопустимый"),
}
NORM_STATUSES = {
    "approved": ("approved", "утверждённые"),
    "provisional": ("provisional", "предварительные"),
    "mixed": ("partly approved", "утверждены частично"),
    "none": ("none", "нет"),
}
KINDS = {"station": ("station", "станция"), "span": ("span", "перегон")}
SCOPES = {"network": ("network", "сеть"), "railway": ("railway", "дорога"), "unit": ("unit", "дистанция")}
LAWS = {
    "exponential": ("exponential", "экспоненциальный"),
    "normal": ("normal, truncated at 0", "нормальный, усечённый в 0"),
    "uniform": ("uniform", "равномерный"),
    "exponential_nonzero": ("exponential, without zeros", "экспоненциальный без нулей"),
}
BASES = {
    "group": ("own objects", "объекты группы"),
    "class": ("whole class", "весь класс линий"),
    "all": ("all objects", "все объекты"),
}
SOURCES = {
    "objects": ("register", "реестр объектов"),
    "summary": ("summary table", "сводная таблица"),
    "kasant": ("КАСАНТ", "КАСАНТ"),
    "asu_sh2": ("АСУ-Ш-2", "АСУ-Ш-2"),
    "kasant_delays": ("КАСАНТ delays", "КАСАНТ, задержки"),
    "asu_sh2_delays": ("АСУ-Ш-2 delays", "АСУ-Ш-2, задержки"),
    "kasat": ("КАСАТ", "КАСАТ"),
    "stdm": ("СТДМ", "СТДМ"),
    "ek_asui": ("ЕК АСУИ", "ЕК АСУИ"),
    "as_kmo": ("АС КМО", "АС КМО"),
    "facilities": ("track and power, register", "путь и энергетика, реестр"),
    "facility_work": ("track and power, work", "путь и энергетика, наработка"),
    "facility_failures": ("track and power, failures", "путь и энергетика, отказы"),
    "facility_prefailures": ("track and power, pre-failures", "путь и энергетика, предотказы"),
    "facility_maintenance": ("track and power, upkeep", "путь и энергетика, ТО и ремонт"),
}
FATES = {
    "counted": ("counted", "учтено"),
    "merged": ("merged", "объединено"),
    "superseded": ("superseded", "заменено"),
    "filtered": ("filtered", "отфильтровано"),
    "rejected": ("rejected", "отклонено"),
}
CAUSES = {
    "operational": ("operational", "эксплуатационная"),
    "manufacturing": ("manufacturing", "производственная"),
    "design": ("design", "конструктивная"),
    "degradation": ("degradation", "деградационная"),
}

VOCABULARIES = {
    "symbol": SYMBOLS,
    "indicator": INDICATOR_NAMES,
    "object_measure": OBJECT_MEASURES,
    "scope_measure": SCOPE_MEASURES,
    "level": LEVELS,
    "kind": KINDS,
    "law": LAWS,
    "basis": BASES,
    "source": SOURCES,
    "fate": FATES,
    "cause": CAUSES,
    "reason": REASONS,
    "contradiction": CONTRADICTION_KINDS,
}
