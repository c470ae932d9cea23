"""The reference tables. A file of the same name in reference/ replaces the one in data/."""

import re
from dataclasses import replace

import pyarrow as pa

from railrel_pipeline.catalog.sources.common import ID, LINE_CLASS, OBJECT, RAILWAY, SPECIALISATION, UNIT, start
from railrel_pipeline.catalog.spec import Columns, Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.cells.text import BadValue, Reason, fold
from railrel_pipeline.schemas import decisions, inputs
from railrel_pipeline.schemas.base import Schema, rule, schema, text

MATRIX_ROWS = "МКРСВЧ"


def _placed(table: Schema) -> Schema:
    """The schema of a reference table while its rows still know where they come from."""
    return schema(str(table.name), "row of a reference file", {**inputs.PLACE, **table.columns})


def _priority(cell: str) -> str:
    """The priorities of a high and of a low reading as two characters: `↑ 1/↓ 2` is 12, `↓ 1` is -1, `3` is 33."""
    if fold(cell) == "не измеряется":
        return "--"
    if re.fullmatch(r"([↑↓] ?\d ?[/,;]? ?){1,2}", cell):
        given = dict(re.findall(r"([↑↓]) ?(\d)", cell))
        return given.get("↑", "-") + given.get("↓", "-")
    return str(min(max(values.rank(cell), 0), 9)) * 2


def _split_priority(columns: Columns) -> None:
    both = columns["priority"].to_pylist()
    for place, name in enumerate(("priority_high", "priority_low")):
        own = columns[name].to_pylist()
        split = [int(pair[place]) if pair and pair[place] != "-" else None for pair in both]
        columns[name] = pa.array([b if a is None else a for a, b in zip(own, split, strict=True)], pa.int64())


def _cell(cell: str) -> str:
    cell = fold(cell).upper().replace(" ", "")
    if not re.fullmatch(f"[{MATRIX_ROWS}][1-4]", cell):
        raise BadValue(
            Reason("write a letter of М К Р С В Ч and a column 1–4", "укажите букву М К Р С В Ч и столбец 1–4")
        )
    return cell


def _place_cell(columns: Columns) -> None:
    cells = columns["cell"].to_pylist()
    columns["matrix_row"] = pa.array([cell and MATRIX_ROWS.index(cell[0]) for cell in cells], pa.int64())
    columns["matrix_column"] = pa.array([cell and int(cell[1]) - 1 for cell in cells], pa.int64())


_CODE = Field("code", "код|шифр|~№|~номер|~№ п/п", parse=values.code, required=True)
_NAME = Field("name", "наименование|название|описание|наименование отступления|description|~отступление", required=True)

PREFAILURE_CLASSIFIER = Source(
    "prefailure_classifier",
    "table П.2.2",
    _placed(inputs.PREFAILURE_CLASSIFIER),
    (
        _CODE,
        Field("section", "раздел|~устройство|~группа"),
        _NAME,
        Field("priority", "приоритет|уровень приоритета|~уровень|~level", parse=_priority),
        Field("priority_high", "приоритет при завышении", parse=values.rank),
        Field("priority_low", "приоритет при занижении", parse=values.rank),
    ),
    one_of=(("priority", "priority_high"),),
    folder="reference",
    derive=_split_priority,
)
DEVIATION_CLASSIFIER = Source(
    "deviation_classifier",
    "table П.2.1",
    _placed(inputs.DEVIATION_CLASSIFIER),
    (
        _CODE,
        _NAME,
        Field(
            "criticality",
            "критичность|уровень критичности|степень критичности|~уровень|~level",
            parse=values.rank,
            required=True,
        ),
    ),
    folder="reference",
    key=("code",),
)
LINE_GROUPS = Source(
    "line_groups",
    "table 3.1",
    _placed(inputs.LINE_GROUP_RULES),
    (
        LINE_CLASS,
        replace(SPECIALISATION, required=True),
        Field("line_group", "группа|группа линий|group", required=True),
    ),
    folder="reference",
    key=("line_class", "specialisation"),
)
RISK_LEVEL = values.choice(
    noise="риск risk",
    negligible="не принимаемый в расчёт|незначительный|пренебрежимый",
    tolerable="допустимый",
    undesirable="нежелательный",
    intolerable="недопустимый",
)
RISK_LEVELS = Source(
    "risk_levels",
    "§3.2.2",
    _placed(inputs.RISK_LEVELS_TABLE),
    (
        Field("cell", "ячейка|клетка|ячейка матрицы", parse=_cell, required=True),
        Field("level", "уровень|уровень риска|risk level", parse=RISK_LEVEL, required=True),
    ),
    folder="reference",
    key=("cell",),
    derive=_place_cell,
)


def _name(cell: str) -> str:
    """`railrel names` puts an apostrophe before a name that a spreadsheet would take for a formula."""
    return re.sub(r"^'(?=[=+\-@])", "", values.text(cell))


ALIASES = Source(
    "aliases",
    "",
    schema(
        "aliases",
        "row of a reference file",
        {**inputs.ALIAS_FIELDS, "object": text("The registered object; empty while undecided", null=True)},
        rules=[rule("ends after it starts", "valid_to", lambda t: t.valid_to >= t.valid_from)],
    ),
    (
        Field(
            "alias",
            "синоним|псевдоним|написание|вариант|вариант названия|название в выгрузке|другое название",
            parse=_name,
            required=True,
        ),
        Field("object", "объект|название в реестре|объект в реестре", parse=_name, required=True),
        Field("valid_from", "действует с|начало действия|дата начала действия|effective from", "moment"),
        Field(
            "valid_to",
            "действует по|действует до|окончание действия|дата окончания действия|valid until|effective to",
            "moment",
            last_day=True,
            closes=True,
        ),
    ),
    example={"alias": "ЛУГА-1", "object": "ЛУГА", "valid_from": "", "valid_to": ""},
    folder="reference",
    reasons={"ends after it starts": ("valid_to is before valid_from", "окончание действия раньше его начала")},
)
_ACTION = values.choice(
    noise="отказ failure из учёта в",
    exclude="исключить|исключение|исключён|не учитывать|снять",
    amend="исправить|исправление|исправлен|изменить|изменение|уточнить|перенести",
    include="включить|включение|включён|учесть|учитывать|вернуть|восстановить",
)
_AUTHOR = Field("author", "автор|кто решил|кто принял решение|ФИО|исполнитель|decided by")
CORRECTIONS = Source(
    "corrections",
    "",
    schema("raw_corrections", "row of a reference file", inputs.CORRECTION_FIELDS, rules=inputs.CORRECTION_RULES),
    (
        Field("action", "действие|решение|~операция|вид корректировки", parse=_ACTION, required=True),
        replace(OBJECT, kind="value", parse=values.text, required=False),
        *start(),
        Field("until", "до|по|до момента|действует до|действует по|конец периода|окончание периода", "moment"),
        UNIT,
        RAILWAY,
        Field(
            "reason",
            "основание|причина|обоснование|причина корректировки|причина исправления|~комментарий|~примечание",
            required=True,
        ),
        Field("new_object", "новый объект|верный объект|правильный объект|перенести на объект"),
        Field("category", "категория|новая категория|кат|new category", parse=values.rank),
        Field("duration_h", "продолжительность|новая продолжительность|длительность|new duration", "duration"),
        Field("loss_h", "потери|потери поездо|новые потери|новые потери поездо|задержка поездов|new loss", "duration"),
        _AUTHOR,
        Field("decided_on", "дата решения|дата корректировки|дата исправления|решено", "moment"),
        ID,
    ),
    example={
        "action": "исправить",
        "object": "ЛУГА : ТОЛМАЧЕВО",
        "started_at": "13.04.2017 09:35",
        "reason": "Акт расследования № 17",
        "new_object": "",
        "category": "1",
        "duration_min": "",
        "loss_h": "",
        "author": "",
        "decided_on": "20.04.2017",
        "until": "",
        "unit": "",
    },
    one_of=(("object", "unit"),),
    folder="reference",
    reasons={
        "an amendment changes something": (
            "nothing to amend: fill in new_object, category, duration_h or loss_h",
            "нечего исправлять: укажите новый объект, категорию, продолжительность или потери",
        ),
        "an exclusion changes nothing": (
            "an excluded failure takes no new values: clear them, or write amend",
            "исключаемому отказу не задают новых значений: очистите их или напишите «исправить»",
        ),
        "category 3 has no losses": ("a failure of category 3 has no losses", "у отказа 3 категории нет потерь"),
        "names an object or a unit": (
            "name an object, or a unit together with until",
            "укажите объект либо дистанцию вместе со столбцом «До»",
        ),
        "a unit goes with until": (
            "a row for a whole unit needs until, the moment up to which it acts",
            "в строке для всей дистанции нужен столбец «До»: момент, до которого она действует",
        ),
        "until is after the start": (
            "until must be later than started_at; a date with no time means 00:00",
            "момент «До» должен быть позже начала; дата без времени означает 00:00",
        ),
        "an id names one failure": (
            "an id names one failure and until names many: clear one of them",
            "идентификатор указывает один отказ, а «До» — несколько: очистите одно из двух",
        ),
    },
)
NORM_DECISIONS = Source(
    "norm_decisions",
    "",
    decisions.NORM_DECISIONS,
    (
        Field("year", "год|год нормы|год норм|norm year", required=True),
        replace(OBJECT, kind="value", parse=values.text),
        Field("reason", "основание|причина|обоснование|~комментарий|~примечание", required=True),
        Field(
            "failures12_allowed",
            "допустимо отказов 1–2 кат. в год|допустимо отказов 1–2 категории|допустимо отказов|допустимо отказов в год"
            "|допустимое число отказов|допуск отказов|норма отказов|failures allowed",
        ),
        Field(
            "loss_per_year_h",
            "потери в год|потери поездо в год|допустимые потери|допустимые потери в год|потери|потери поездо"
            "|норма потерь|По|По поездо|По поездо в год",
            "duration",
        ),
        Field(
            "repair12_h", "время устранения отказов 1–2 кат.|время устранения отказов 1–2 категории|Тв12", "duration"
        ),
        Field(
            "incidents_allowed",
            "допустимо инцидентов в год|допустимо инцидентов|допустимое число инцидентов|допуск инцидентов"
            "|норма инцидентов",
        ),
        Field("repair_h", "время до восстановления|время устранения всех отказов|Тв", "duration"),
        _AUTHOR,
        Field("decided_on", "дата решения|решено|~дата", "moment"),
    ),
    example={
        "year": "2018",
        "object": "ЛУГА",
        "reason": "Протокол № 4: крупная станция",
        "failures12_allowed": "4",
        "loss_per_year_h": "",
        "repair12_h": "",
        "incidents_allowed": "",
        "repair_h": "",
        "author": "",
        "decided_on": "15.01.2018",
    },
    one_of=(decisions.DECIDABLE,),
    folder="reference",
    reasons={
        "a decision sets a norm": (
            f"it sets no norm: fill in one of {', '.join(decisions.DECIDABLE)}",
            "не задана ни одна норма: укажите допустимое число отказов или инцидентов, потери либо время устранения",
        ),
    },
)
