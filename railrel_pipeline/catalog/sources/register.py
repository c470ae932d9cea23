"""The register of objects, and the summary table that can stand in for it."""

import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.sources.common import LINE_CLASS, OBJECT, RAILWAY, SPECIALISATION, UNIT
from railrel_pipeline.catalog.spec import Columns, Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.schemas.register import RAW_OBJECTS, RAW_SUMMARY

_REGULATION = (
    "регламентное время|регламентное время восстановления|регламентное время устранения|~нормативное время устранения"
    "|~нормативное время восстановления|regulation time|regulation repair time"
)
_PAIRS = "пар поездов|~размеры движения|размеры движения, пар поездов|~пар"
_KIND = values.choice(station="станция|станционная|ст|1", span="перегон|перегонная|пер|0")


def _kind_from_name(columns: Columns) -> None:
    by_name = pc.if_else(pc.match_substring(columns["object"].cast(pa.string()), ":"), "span", "station")
    columns["kind"] = pc.coalesce(columns["kind"].cast(pa.string()), by_name) if "kind" in columns else by_name


OBJECTS = Source(
    "objects",
    "Реестр объектов",
    RAW_OBJECTS,
    (
        OBJECT,
        Field("kind", "тип объекта|вид объекта|тип системы|~тип|~вид|~type|object kind|object type", parse=_KIND),
        UNIT,
        RAILWAY,
        Field("section", "участок|участок СЦБ|линейный участок|производственный участок|наименование участка"),
        Field(
            "valid_from",
            "действует с|действует с даты|действительно с|дата начала действия|начало действия|дата вступления в силу"
            "|effective from|effective date|in force from",
            "moment",
        ),
        LINE_CLASS,
        SPECIALISATION,
        Field("regulation_repair_h", _REGULATION, "duration", required=True),
        Field("has_stdm", "СТДМ|наличие СТДМ|есть СТДМ|оборудован СТДМ|оснащен СТДМ|stdm"),
        Field(
            "commissioned",
            "дата внедрения в эксплуатацию|дата ввода в эксплуатацию|ввод в эксплуатацию|дата ввода|дата внедрения"
            "|год ввода|год ввода в эксплуатацию",
            "moment",
        ),
        Field(
            "decommissioned",
            "дата вывода из эксплуатации|вывод из эксплуатации|выведен из эксплуатации|снят с эксплуатации"
            "|дата вывода|выведен|дата закрытия|закрыт|closed|retired|decommissioning date",
            "moment",
            closes=True,
        ),
        Field(
            "overhauled",
            "дата последнего капитального ремонта|дата капитального ремонта|капитальный ремонт|дата капремонта"
            "|капремонт|год капитального ремонта",
            "moment",
        ),
        Field("station_class", "класс станции"),
        Field(
            "size",
            "стрелок|блок-участков|стрелок/блок-участков|стрелок для станции/блок-участков для перегона",
            either=True,
        ),
        Field("tracks", "путей|путей на перегоне|главных путей"),
        Field("latitude", "широта|lat"),
        Field("longitude", "долгота|lon|lng"),
        Field("train_pairs", _PAIRS),
        Field("trains_even", "четных поездов|поездов в четном направлении|четные|четное направление"),
        Field("trains_odd", "нечетных поездов|поездов в нечетном направлении|нечетные|нечетное направление"),
        Field("trains_received", "принимаемых поездов|принято поездов|прием поездов"),
        Field("trains_dispatched", "отправляемых поездов|отправлено поездов"),
        Field("trains_formed", "формируемых поездов|сформировано поездов"),
        Field("trains_disbanded", "расформируемых поездов|расформировываемых поездов|расформировано поездов"),
        Field(
            "occupancy_h",
            "время занятия|время занятия поездом|время занятия объекта поездом|occupancy time",
            "duration",
        ),
    ),
    example={
        "object": "ЛУГА : ТОЛМАЧЕВО",
        "unit": "ШЧ-14",
        "railway": "Октябрьская",
        "line_class": "2",
        "specialisation": "П",
        "regulation_repair_min": "120",
        "train_pairs": "34",
        "has_stdm": "да",
        "commissioned": "01.09.1998",
        "section": "",
        "valid_from": "",
        "decommissioned": "",
    },
    one_of=(("train_pairs", "trains_even", "trains_received"),),
    registers=True,
    key=("object", "valid_from"),
    title=("register", "реестр объектов"),
    derive=_kind_from_name,
    reasons={
        "decommissioned after commissioning": (
            "the day of decommissioning must come after the day of commissioning",
            "дата вывода из эксплуатации должна быть позже даты ввода",
        ),
        "a row does not start after decommissioning": (
            "the row starts to hold after the object was decommissioned",
            "строка начинает действовать позже вывода объекта из эксплуатации",
        ),
        "traffic fields fit the object's kind": (
            "even and odd trains belong to a span (A : B); received, dispatched, formed and disbanded to a station",
            "чётные и нечётные поезда указывают для перегона (А : Б), принимаемые, "
            "отправляемые и формируемые — для станции",
        ),
        "traffic is given as pairs or for both directions": (
            "no traffic: give train pairs, or even and odd trains, or received and dispatched ones",
            "нет размеров движения: укажите пары поездов, или чётные и нечётные, или принимаемые и отправляемые",
        ),
    },
)


def _count(name: str, headings: str) -> Field:
    return Field(name, headings, required=True, blank=0)


def _minutes(name: str, headings: str, unit: str = "") -> Field:
    return Field(name, headings, "duration", required=True, blank=0.0, unit=unit)


SUMMARY = Source(
    "summary",
    "АСУ-Ш-2",
    RAW_SUMMARY,
    (
        OBJECT,
        UNIT,
        RAILWAY,
        LINE_CLASS,
        SPECIALISATION,
        Field("train_pairs", _PAIRS, required=True),
        Field("regulation_repair_h", _REGULATION, "duration", required=True),
        _count("failures12", "1 и 2 категории|1 и 2 кат|failures of categories 1-2"),
        # The report prints no unit over this column.
        _minutes(
            "duration12_h",
            "суммарная продолжительность 1 и 2 категории|продолжительность 1 и 2 категории|продолжительность 1 и 2 кат",
            "min",
        ),
        _minutes(
            "loss_h",
            "суммарная продолжительность задержки поездов|продолжительность задержки поездов|задержка поездов"
            "|train delay",
        ),
        _count(
            "prefailures",
            "количество предотказных состояний|предотказные состояния|предотказы|количество предотказов|pre-failures",
        ),
        _count(
            "deviations",
            "количество отступлений от норм содержания|отступления от норм содержания|отступления"
            "|количество отступлений",
        ),
        _count("failures3", "3 категории|3 кат|failures of category 3"),
        _minutes(
            "duration3_h",
            "продолжительность 3 категории|суммарная продолжительность 3 категории|продолжительность 3 кат",
        ),
    ),
    example={
        "object": "ЛУГА : ТОЛМАЧЕВО",
        "unit": "ШЧ-14",
        "line_class": "2",
        "specialisation": "1",
        "train_pairs": "34",
        "failures12": "2",
        "duration12_min": "95",
        "loss_min": "130",
        "regulation_repair_min": "120",
        "prefailures": "41",
        "deviations": "17",
        "failures3": "1",
        "duration3_min": "52",
    },
    register=("objects",),
    registers=True,
    key=("object", "last_year"),
    derive=_kind_from_name,
    dated_by_title=True,
    title=("summary table", "сводная таблица"),
)
