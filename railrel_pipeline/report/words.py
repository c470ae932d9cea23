"""The names, in English and Russian, of the values that the page and the workbook share."""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.schemas.events import CONTRADICTION_KINDS, REASONS, REPEAT_DAYS
from railrel_pipeline.schemas.remarks import REMARKS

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
SCOPES = {
    "network": ("network", "сеть"),
    "railway": ("railway", "дорога"),
    "unit": ("unit", "дистанция"),
    "section": ("section", "участок"),
}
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
_OTHER_SOURCES = {
    "objects": ("register", "реестр объектов"),
    "summary": ("summary table", "сводная таблица"),
    "facilities": ("track and power, register", "путь и энергетика, реестр"),
    "facility_work": ("track and power, work", "путь и энергетика, наработка"),
    "facility_failures": ("track and power, failures", "путь и энергетика, отказы"),
    "facility_prefailures": ("track and power, pre-failures", "путь и энергетика, предотказы"),
    "facility_maintenance": ("track and power, upkeep", "путь и энергетика, ТО и ремонт"),
}
SOURCES = {
    name: source.title if all(source.title) else _OTHER_SOURCES.get(name, (name, name))
    for name, source in all_sources().items()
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
EVENT_KINDS = {
    "failure": ("failure", "отказ"),
    "delay": ("delay", "задержка"),
    "prefailure": ("pre-failure", "предотказ"),
    "deviation": ("deviation", "отступление"),
}
GROUPINGS = {
    "device": ("device", "устройство"),
    "cause": ("cause", "причина"),
    "section": ("classifier's section", "раздел классификатора"),
    "code": ("classifier's code", "код классификатора"),
}
ACTIONS = {"exclude": ("exclude", "исключить"), "amend": ("amend", "изменить"), "include": ("include", "включить")}
WRITTEN_OFF = (
    "Written off are the failures that do not count because of their cause, their service or a correction. A row "
    "'include' in reference/corrections.csv charges one back. A high share is a reason to read the list, and no proof.",
    "Списанные отказы не учитываются из-за причины, службы или корректировки. Вернуть отказ в учёт можно строкой "
    "«включить» в reference/corrections.csv. Высокая доля — повод изучить список, но не доказательство.",
)
MONTHS = [
    *(("January", "январь"), ("February", "февраль"), ("March", "март"), ("April", "апрель"), ("May", "май")),
    *(("June", "июнь"), ("July", "июль"), ("August", "август"), ("September", "сентябрь"), ("October", "октябрь")),
    *(("November", "ноябрь"), ("December", "декабрь")),
]
PERIOD_PARTS = {
    **{f"{number:02}": name for number, name in enumerate(MONTHS, 1)},
    **{f"Q{number}": (f"Q{number}", f"{roman} квартал") for number, roman in enumerate(("I", "II", "III", "IV"), 1)},
    **{f"H{number}": (f"H{number}", f"{roman} полугодие") for number, roman in enumerate(("I", "II"), 1)},
}
"""By what follows the year in a period's name."""
TERMS = {
    "not_judged": ("not judged", "без оценки"),
    "repeat": (
        f"the same object and device within {REPEAT_DAYS} days",
        f"тот же объект и устройство в пределах {REPEAT_DAYS} дней",
    ),
    "beyond_chance": ("beyond chance", "не случайно"),
    "may_be_chance": ("may be chance", "возможна случайность"),
}
POOLED_NORM = (
    "Only the norm is met or missed. It adds up the objects' allowances, each rounded up to at least one. The peers' "
    "level, or pooled norm, adds them unrounded (§3.3.1): about what such objects have on such lines. A division "
    "may be far from it every year.",
    "Выполняется или не выполняется только норма — сумма допусков объектов, округлённых вверх не менее чем до единицы. "
    "Уровень других, или объединённая норма, складывает их без округления (§3.3.1): примерно столько "
    "событий у подобных объектов на таких линиях. Подразделение может быть далеко от него каждый год.",
)
LITTLE_MARGIN = (
    "The norms mark where risk becomes intolerable, and the cells just inside them are undesirable. So an object can "
    "meet every norm and still have that level: it has little margin.",
    "Нормы задают границу недопустимого риска, а клетки у самой границы имеют уровень «нежелательный». Поэтому он "
    "возможен и при выполнении всех норм: у объекта мал запас.",
)
PARTLY_HELD = (
    "The division's totals and lists of events have only those months. An object's own figures may include its months "
    "elsewhere, as its norm is for a whole year.",
    "В итоги и списки событий подразделения входят только эти месяцы. Показатели самого объекта могут включать и "
    "месяцы в другом подразделении, так как его норма дана на целый год.",
)

VOCABULARIES = {
    "term": TERMS,
    "remark": {name: remark.title for name, remark in REMARKS.items()},
    "period_part": PERIOD_PARTS,
    "holding": {"partly": PARTLY_HELD},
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
