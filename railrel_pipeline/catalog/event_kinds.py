"""The four kinds of event export: their columns, headings and values. Each function declares a source of one kind."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.event_source import EventSource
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
from railrel_pipeline.catalog.spec import Columns, Field
from railrel_pipeline.cells import values
from railrel_pipeline.schemas import inputs
from railrel_pipeline.schemas.remarks import REMARKS

_WHERE_AND_WHEN = {"object": "ЛУГА : ТОЛМАЧЕВО", "started_at": "13.04.2017 09:35"}
_EQUIPMENT_CAUSES = ("operational", "manufacturing", "design", "degradation")
_OURS: dict[str, tuple[object, ...]] = {"ours": (True,)}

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
_CAUSE_FIELDS = (
    Field("event_kind", "вид события|тип события|event type", parse=_EVENT_KIND),
    Field(
        "cause",
        "характер причины|~причина|вид причины|тип причины|характер отказа|nature of cause",
        parse=lambda cell: None if _cause(cell) == "pending" else _cause(cell),
    ),
    SAFETY,
)
_DEVICE = Field(
    "device",
    "устройство|отказавшее устройство|неисправное устройство|наименование устройства|название устройства"
    "|наименование отказавшего устройства|отказавшее техническое средство|техническое средство|отказавшее оборудование"
    "|failed device|device name|~тип устройства|~вид устройства|~отказавший элемент|~элемент|~оборудование"
    "|~аппаратура|~прибор|~equipment|~component",
    descriptive=True,
)
_REMARKS = [Field(name, remark.headings, descriptive=True) for name, remark in REMARKS.items()]


def failure_log(name: str, system: str, *, rank: int, formula: str = "", with_causes: bool = True) -> EventSource:
    """A log of failures that people keep. `with_causes` adds the kind of event, its cause and the safety flag."""
    causes = {"event_kind": "отказ", "cause": "эксплуатационный"} if with_causes else {}
    what_broke = {"device": "Стрелка 12", "description": "Потеря контроля положения"}
    return EventSource(
        name,
        system,
        inputs.failure_export(name, system, formula, with_causes=with_causes),
        (OBJECT, *start(), *LENGTH, CATEGORY, *(_CAUSE_FIELDS if with_causes else ()), ID, _DEVICE, *_REMARKS),
        example={**_WHERE_AND_WHEN, "duration_min": "47", "category": "2", **causes, **what_broke, "id": "170413"},
        one_of=(HAS_LENGTH,),
        register=SIGNALLING_REGISTER,
        counts_only=_OURS | ({"event_kind": ("failure",), "cause": _EQUIPMENT_CAUSES} if with_causes else {}),
        title=(system, system),
        kind="failures",
        rank=rank,
    )


_DELAY_KIND = values.choice(
    noise="по при на задержка поезда on at",
    reception="приём|прибытие|arrival",
    departure="отправление",
    passage="пропуск|проследование|следование|в пути следования",
)
_TRAIN_TYPE = values.choice(
    noise="поезд train",
    otherwise=values.text,
    passenger="пассажирский|пасс|скорый|скоростной|высокоскоростной|дальнего следования|скорый пассажирский",
    suburban="пригородный|приг|пригород|электропоезд|электричка|commuter",
    freight="грузовой|груз|контейнерный|сборный|вывозной|передаточный|goods|cargo",
    other="прочий|другой|хозяйственный|рабочий|маневровый|локомотив|одиночный локомотив",
)


def delay_log(name: str, system: str, *, rank: int, formula: str = "", failures_in: str = "") -> EventSource:
    """A log of delayed trains. `failures_in` names the source of the same system's failures, if it has one."""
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
        Field(
            "train_type",
            "тип поезда|вид поезда|род поезда|категория поезда|~вид движения|~род движения|train category|train kind",
            parse=_TRAIN_TYPE,
            descriptive=True,
        ),
    )
    example = {
        **_WHERE_AND_WHEN,
        "train": "2104",
        "train_type": "грузовой",
        "delay_min": "18",
        "delay_kind": "пропуск",
        "safety_violation": "нет",
    }
    return EventSource(
        name,
        system,
        inputs.delay_export(name, system, formula),
        fields,
        example,
        register=SIGNALLING_REGISTER,
        counts_only=_OURS,
        title=(f"{system} delays", f"{system}, задержки") if failures_in else (system, system),
        kind="delays",
        rank=rank,
        failures_in=failures_in,
    )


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


def _section_from_device(columns: Columns) -> None:
    """Many exports head the classifier's section "Устройство"."""
    if columns["device"].null_count < len(columns["device"]):
        either = pc.coalesce(columns["section"].cast(pa.string()), columns["device"].cast(pa.string()))
        columns["section"] = either.dictionary_encode()


def monitoring_log(name: str, system: str, *, rank: int, formula: str = "") -> EventSource:
    """The log of a monitoring system, which holds both failures and pre-failures."""
    return EventSource(
        name,
        system,
        inputs.monitoring_export(name, system, formula),
        (
            OBJECT,
            *start(),
            *LENGTH,
            Field(
                "kind",
                "тип ситуации|вид ситуации|вид события|тип события|~тип|~вид|~type",
                parse=_SITUATION,
                required=True,
            ),
            _CODE,
            _DESCRIPTION,
            Field("section", "раздел|раздел классификатора|~группа"),
            _DEVICE,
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
            "device": "",
            "direction": "",
            "status": "выявлен",
            "card": "нет",
            "category": "",
        },
        one_of=(HAS_LENGTH,),
        register=SIGNALLING_REGISTER,
        reasons={"a pre-failure has a code or a description": _NEEDS_WORDING},
        derive=_section_from_device,
        counts_only=_OURS | {"status": ("detected", "recorded")},
        title=(system, system),
        kind="monitoring",
        rank=rank,
    )


def deviation_log(name: str, system: str, *, rank: int, formula: str = "") -> EventSource:
    """A log of deviations from maintenance standards."""
    return EventSource(
        name,
        system,
        inputs.deviation_export(name, system, formula),
        (OBJECT, *start(time_may_be_empty=True), *LENGTH[:-1], replace(LENGTH[-1], blank=0), _CODE, _DESCRIPTION, ID),
        example={**_WHERE_AND_WHEN, "duration_h": "26", "code": "4", "description": "Неисправность кнопки"},
        one_of=(_WORDED,),
        register=SIGNALLING_REGISTER,
        reasons={"a deviation has a code or a description": _NEEDS_WORDING},
        title=(system, system),
        kind="deviations",
        rank=rank,
    )
