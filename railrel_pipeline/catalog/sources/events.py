"""The exports of the six systems that record failures, delays, pre-failures and deviations."""

from dataclasses import replace

from railrel_pipeline.catalog.sources.common import (
    CATEGORY,
    HAS_LENGTH,
    ID,
    LENGTH,
    OBJECT,
    SAFETY,
    SIGNALLING_REGISTER,
    start,
)
from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.schemas import inputs
from railrel_pipeline.schemas.base import Schema

_WHERE_AND_WHEN = {"object": "ЛУГА : ТОЛМАЧЕВО", "started_at": "13.04.2017 09:35"}
_FAILURE = {**_WHERE_AND_WHEN, "duration_min": "47", "category": "2"}

_EVENT_KIND = values.choice(
    failure="отказ|отказ технических средств|отказ ТС|ОТС|инцидент по причине отказа технических средств"
    "|инциденты, возникшие по причине отказа технических средств|equipment failure",
    other="прочее|другое|иное|прочее событие|другое событие|иное событие|не отказ"
    "|технологическое нарушение|other event",
)
_cause = values.choice(
    noise="отказ причина характер failure",
    operational="эксплуатационный",
    manufacturing="производственный",
    design="конструктивный|конструкционный",
    degradation="деградационный",
    external="внешний|внешнее воздействие|внешние факторы|постороннее вмешательство|вмешательство посторонних лиц",
    other="прочий|другой|иной",
    pending="не установлена|не определена|расследуется|на расследовании|в стадии расследования"
    "|under investigation|unknown",
)
KASANT = Source(
    "kasant",
    "КАСАНТ",
    inputs.RAW_KASANT,
    (
        OBJECT,
        *start(),
        *LENGTH,
        CATEGORY,
        Field("event_kind", "вид события|тип события|event type", parse=_EVENT_KIND),
        Field(
            "cause",
            "характер причины|~причина|вид причины|тип причины|характер отказа|nature of cause",
            parse=lambda cell: None if _cause(cell) == "pending" else _cause(cell),
        ),
        SAFETY,
        ID,
    ),
    example={**_FAILURE, "event_kind": "отказ", "cause": "эксплуатационный"},
    one_of=(HAS_LENGTH,),
    register=SIGNALLING_REGISTER,
)
ASU_SH2 = Source(
    "asu_sh2",
    "АСУ-Ш-2",
    inputs.RAW_ASU_SH2,
    (OBJECT, *start(), *LENGTH, CATEGORY, ID),
    example=_FAILURE,
    one_of=(HAS_LENGTH,),
    register=SIGNALLING_REGISTER,
)

_DELAY_KIND = values.choice(
    noise="по при на задержка поезда on at",
    reception="приём|прибытие|arrival",
    departure="отправление",
    passage="пропуск|проследование|следование|в пути следования",
)


def _delays(name: str, system: str, schema: Schema) -> Source:
    fields = (
        OBJECT,
        *start(),
        Field("train", "поезд|№ поезда|номер поезда|N поезда|train number|train no", parse=values.train, required=True),
        Field(
            "delay_h",
            "задержка|задержка поезда|время задержки|время задержки поезда|суммарное время задержки поезда"
            "|суммарное время задержки|продолжительность задержки|продолжительность задержки поезда"
            "|длительность задержки|~опоздание|delay time|train delay",
            "duration",
            required=True,
        ),
        Field("delay_kind", "вид задержки|тип задержки|delay type", parse=_DELAY_KIND),
        SAFETY,
        ID,
    )
    example = {
        **_WHERE_AND_WHEN,
        "train": "2104",
        "delay_min": "18",
        "delay_kind": "пропуск",
        "safety_violation": "нет",
    }
    return Source(name, system, schema, fields, example, register=SIGNALLING_REGISTER)


DELAYS = [
    _delays("kasant_delays", "КАСАНТ", inputs.RAW_KASANT_DELAYS),
    _delays("asu_sh2_delays", "АСУ-Ш-2", inputs.RAW_ASU_SH2_DELAYS),
    _delays("kasat", "КАСАТ", inputs.RAW_KASAT),
]

_CODE = Field("code", "код|код по классификатору|код ситуации|код неисправности|шифр", parse=values.code)
_DESCRIPTION = Field(
    "description",
    "описание|тип ситуации и описание|описание ситуации|описание характера замечаний|характер замечания"
    "|описание неисправности|~неисправность|~замечание|~отступление|~наименование|наименование отступления|~содержание",
)
_WORDED = ("code", "description")
_NEEDS_WORDING = ("give a code or a description", "укажите код или описание")
_SITUATION = values.choice(
    noise="устройств СЦБ ЖАТ",
    failure="отказ",
    prefailure="предотказ|предотказное состояние|предотказное|pre-failure",
)
_DIRECTION = values.choice(
    high="завышение|повышение|превышение|выше|выше нормы|завышено|↑",
    low="занижение|понижение|снижение|ниже|ниже нормы|занижено|↓",
)
_STATUS = values.choice(
    otherwise=values.text,
    detected="выявлен|выявленный|обнаружен|обнаруженный",
    recorded="учтён|учтенный|зафиксирован|зафиксированный|зарегистрирован|зарегистрированный",
)
STDM = Source(
    "stdm",
    "СТДМ",
    inputs.RAW_STDM,
    (
        OBJECT,
        *start(),
        *LENGTH,
        Field(
            "kind", "тип ситуации|вид ситуации|вид события|тип события|~тип|~вид|~type", parse=_SITUATION, required=True
        ),
        _CODE,
        _DESCRIPTION,
        Field("section", "раздел|раздел классификатора|~устройство|~тип устройства|~группа"),
        Field("direction", "направление|направление отклонения|~отклонение", parse=_DIRECTION),
        Field("status", "статус|статус ситуации|~состояние", parse=_STATUS),
        Field(
            "card",
            "карточка|учетная карточка|карточка учета|наличие карточки|наличие учетной карточки|№ карточки"
            "|номер карточки",
            parse=values.card,
        ),
        replace(CATEGORY, required=False),
        ID,
    ),
    example={
        **_WHERE_AND_WHEN,
        "duration_min": "3",
        "kind": "предотказ",
        "code": "1.2",
        "description": "Логическая ложная занятость РЦ",
        "direction": "",
        "status": "выявлен",
        "card": "нет",
        "category": "",
    },
    one_of=(HAS_LENGTH,),
    register=SIGNALLING_REGISTER,
    reasons={"a pre-failure has a code or a description": _NEEDS_WORDING},
)


def _deviations(name: str, system: str, schema: Schema) -> Source:
    return Source(
        name,
        system,
        schema,
        (OBJECT, *start(time_may_be_empty=True), *LENGTH[:-1], replace(LENGTH[-1], blank=0), _CODE, _DESCRIPTION, ID),
        example={**_WHERE_AND_WHEN, "duration_h": "26", "code": "4", "description": "Неисправность кнопки"},
        one_of=(_WORDED,),
        register=SIGNALLING_REGISTER,
        reasons={"a deviation has a code or a description": _NEEDS_WORDING},
    )


DEVIATIONS = [_deviations("ek_asui", "ЕК АСУИ", inputs.RAW_EK_ASUI), _deviations("as_kmo", "АС КМО", inputs.RAW_AS_KMO)]
