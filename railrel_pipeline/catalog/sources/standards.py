"""The register of track and power supply, with its work, failures, pre-failures, planned work and norms."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.sources.common import HAS_LENGTH, ID, LENGTH, OBJECT, start
from railrel_pipeline.catalog.spec import Columns, Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.cells.periods import period
from railrel_pipeline.cells.text import BadValue, Reason, name_key
from railrel_pipeline.schemas import standards

_SYSTEM = "Учёт пути и электроснабжения"
_REGISTER = ("facilities",)
_OBJECT = replace(OBJECT, headings="объект|наименование объекта|название объекта|~наименование|object name|facility")
_work_unit = values.choice(
    noise="брутто gross",
    mgt="млн т брутто|млн тонн брутто|млн т бр|million gross tonnes|million gross t",
    bn_kwh="млрд кВт·ч|млрд кВтч|млрд кВт·час|billion kWh",
)
_WORK_UNIT = Field(
    "work_unit",
    "единица наработки|~единица измерения|~ед изм|~единица|~unit",
    parse=_work_unit,
)
_kind = values.choice(
    track="участок пути|путь|железнодорожный путь|track section",
    switch="стрелочный перевод|стрелка|turnout",
    contact_line="контактная сеть|участок контактной сети|анкерный участок|КС",
    traction_substation="тяговая подстанция|ЭЧЭ",
    transformer_substation="трансформаторная подстанция|КТП",
    lineside_device="линейное устройство|линейное устройство тягового электроснабжения",
    power_line="линия электропередачи|ЛЭП|ВЛ",
)
_UNIT = Field("unit", "подразделение|дистанция|дистанция пути|дистанция электроснабжения|ПЧ|ЭЧ")
_CHECK = Field(
    "check_h", "время контроля|время контроля функционирования|контроль функционирования|functional check", "duration"
)
_EXAMPLE = {"object": "Путь 1, км 120–135"}
_EVENT = {**_EXAMPLE, "started_at": "13.04.2017 09:35"}


def _work_unit_from_unit(columns: Columns) -> None:
    """In English a column headed `unit` may hold the unit of work, and not the unit that maintains the object."""

    def as_work_unit(cell: str | None) -> str | None:
        try:
            return _work_unit(cell) if cell else None
        except BadValue:
            return None

    units = columns["unit"].cast(pa.string())
    of_work = pa.array([as_work_unit(cell) for cell in units.to_pylist()], pa.string())
    columns["work_unit"] = pc.coalesce(columns["work_unit"].cast(pa.string()), of_work)
    columns["unit"] = pc.if_else(of_work.is_null(), units, None)


FACILITIES = Source(
    "facilities",
    _SYSTEM,
    standards.RAW_FACILITIES,
    (
        _OBJECT,
        Field(
            "kind",
            "вид объекта|тип объекта|~вид|~тип|~type",
            required=True,
            parse=_kind,
        ),
        Field("commissioned", "дата ввода|дата ввода в эксплуатацию|ввод в эксплуатацию|дата укладки", "moment"),
        Field("modernised", "дата модернизации|модернизация|modernized", "moment"),
        Field(
            "retired", "дата списания|списание|дата вывода из эксплуатации|вывод из эксплуатации", "moment", closes=True
        ),
        Field("prior_work", "начальная наработка|наработка до начала учета|предшествующая наработка"),
        _WORK_UNIT,
        replace(_UNIT, descriptive=True),
        Field(
            "length_km",
            "длина, км|протяженность, км|развернутая длина, км|эксплуатационная длина, км",
            descriptive=True,
        ),
    ),
    title=("track and power, register", "путь и энергетика, реестр"),
    example={
        **_EXAMPLE,
        "kind": "участок пути",
        "commissioned": "01.09.1998",
        "modernised": "15.07.2016",
        "retired": "",
        "prior_work": "640",
        "work_unit": "млн т брутто",
        "unit": "ПЧ-3",
        "length_km": "15",
    },
    derive=_work_unit_from_unit,
    registers=True,
    key=("object",),
    reasons={
        "modernised after commissioning": ("must be after commissioning", "дата должна быть позже даты ввода"),
        "retired after commissioning": ("must be after commissioning", "дата должна быть позже даты ввода"),
        "retired after modernisation": ("must be after modernisation", "дата должна быть позже даты модернизации"),
        "prior work has its unit": (
            "give the unit of prior_work: mgt or bn_kwh",
            "укажите единицу начальной наработки: млн т брутто или млрд кВт·ч",
        ),
    },
)


def _days_from_period(columns: Columns) -> None:
    """Days that are given stand; `period` holds the two ISO dates, one after the other."""
    both = columns["period"].cast(pa.string())
    for name, place in (("first_day", 0), ("last_day", 10)):
        columns[name] = pc.coalesce(columns[name], pc.utf8_slice_codeunits(both, place, place + 10).cast(pa.date32()))


FACILITY_WORK = Source(
    "facility_work",
    _SYSTEM,
    standards.RAW_FACILITY_WORK,
    (
        _OBJECT,
        Field(
            "period",
            "период|отчетный период|~год|~месяц|~квартал|~year|~month",
            parse=lambda cell: "".join(day.isoformat() for day in period(cell)),
        ),
        Field("first_day", "первый день|начало периода|~начало|~дата начала", "moment"),
        Field("last_day", "последний день|конец периода|окончание периода|~окончание|~дата окончания", "moment"),
        Field("work", "наработка|operating work", required=True),
        replace(_WORK_UNIT, required=True),
    ),
    title=("track and power, work", "путь и энергетика, наработка"),
    example={**_EXAMPLE, "period": "2017-Q2", "work": "11,4", "work_unit": "млн т брутто"},
    one_of=(("period", "first_day"), ("period", "last_day")),
    register=_REGISTER,
    derive=_days_from_period,
    reasons={"a period ends after it starts": ("it ends before it starts", "окончание раньше начала")},
)
FACILITY_FAILURES = Source(
    "facility_failures",
    _SYSTEM,
    standards.RAW_FACILITY_FAILURES,
    (
        _OBJECT,
        *start(),
        *LENGTH,
        Field(
            "waiting_h",
            "ожидание|время ожидания|организационный простой|простой по организационным причинам|waiting time|wait",
            "duration",
        ),
        Field("dangerous", "опасный|признак опасного отказа|опасность"),
        _CHECK,
        ID,
    ),
    title=("track and power, failures", "путь и энергетика, отказы"),
    example={**_EVENT, "duration_min": "140", "waiting_min": "35", "dangerous": "нет", "check_min": "10"},
    one_of=(HAS_LENGTH,),
    register=_REGISTER,
    reasons={
        "waiting is part of the duration": (
            "waiting is longer than the duration, which must include it",
            "ожидание дольше продолжительности отказа, а должно входить в неё",
        )
    },
)
FACILITY_PREFAILURES = Source(
    "facility_prefailures",
    _SYSTEM,
    standards.RAW_FACILITY_PREFAILURES,
    (_OBJECT, *start(time_may_be_empty=True), Field("description", "описание|отступление|неисправность"), ID),
    title=("track and power, pre-failures", "путь и энергетика, предотказы"),
    example={**_EVENT, "description": "Просадка III степени"},
    register=_REGISTER,
)
FACILITY_MAINTENANCE = Source(
    "facility_maintenance",
    _SYSTEM,
    standards.RAW_FACILITY_MAINTENANCE,
    (
        _OBJECT,
        *start(time_may_be_empty=True),
        *LENGTH,
        Field(
            "kind",
            "вид работ|~вид",
            required=True,
            parse=values.choice(
                noise="плановый планово предупредительное planned",
                maintenance="ТО|техническое обслуживание|обслуживание|текущее содержание",
                repair="ремонт",
            ),
        ),
        Field("work_type", "тип работ|наименование работ|~тип|~type|~вид работ|~вид"),
        Field(
            "labour_h",
            "|".join(f"{word} {unit}" for word in ("трудоемкость", "трудозатраты") for unit in ("", "чел·ч", "чел·час"))
            + "|labour|labor|labor_h",
        ),
        _CHECK,
        ID,
    ),
    title=("track and power, upkeep", "путь и энергетика, ТО и ремонт"),
    example={**_EVENT, "kind": "ТО", "work_type": "выправка", "duration_h": "3,5", "labour_h": "21", "check_min": ""},
    one_of=(HAS_LENGTH,),
    register=_REGISTER,
)

_SYMBOLS = {
    "X0": "work_per_failure",
    "P(x)": "reliability",
    "Q(x)": "unreliability",
    "Kг": "availability",
    "Kнг": "unavailability",
    "Kо.г": "operational_availability",
    "Kт.г": "technical_availability",
}
_INDICATOR_NAMES = {name_key(symbol): name for symbol, name in _SYMBOLS.items()} | {
    name_key(wording): name
    for name in standards.NORMED
    for full in (name, standards.INDICATORS[name].en, standards.INDICATORS[name].ru)
    for wording in (full, full.removesuffix(" P(x)").removesuffix(" Q(x)").rstrip(","))
}


def _indicator(cell: str) -> str:
    if found := _INDICATOR_NAMES.get(name_key(cell)):
        return found
    raise BadValue(
        Reason(
            "no such indicator; copy its name from the report, such as Availability or Mean work between failures",
            "такого показателя нет; возьмите название из отчёта, например «Коэффициент готовности»",
        )
    )


FACILITY_NORMS = Source(
    "facility_norms",
    _SYSTEM,
    standards.RAW_FACILITY_NORMS,
    (
        Field("indicator", "показатель|наименование показателя", parse=_indicator, required=True),
        Field("norm", "норма|норматив|нормативное значение|допустимое значение|~значение|~value", required=True),
        Field(
            "condition", "условие", parse=values.choice(at_least="не менее|не ниже|min", at_most="не более|не выше|max")
        ),
        Field("kind", "вид объекта|тип объекта|~вид|~тип|~type", parse=_kind),
        _UNIT,
        replace(_OBJECT, required=False),
        Field("year", "год"),
        Field("per_km", "на 1 км|на км|на километр|per kilometre", blank=False),
    ),
    title=("track and power, norms", "путь и энергетика, нормы"),
    example={
        "indicator": "Коэффициент готовности",
        "norm": "0,9995",
        "kind": "участок пути",
        "unit": "",
        "object": "",
        "year": "",
        "per_km": "нет",
    },
    one_of=(("kind", "object"),),
    register=_REGISTER,
    key=("indicator", "kind", "unit", "object", "year", "per_km"),
    reasons={
        "a norm names its kind or object": ("give the kind or the object", "укажите вид объекта или объект"),
        "a share is at most 1": (
            "this indicator is at most 1; write 99.9% as 0.999",
            "этот показатель не больше 1; 99,9 % записывается как 0,999",
        ),
    },
    part_of=("facility_norms", "facility_row_fates", "input_files", "rejected_rows"),
)
