"""From raw rows to one set of failures (§2.3), and the fates that a row can meet on the way."""

from railrel_pipeline.schemas.base import flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import (
    CAUSES,
    CORRECTION_FIELDS,
    DELAY_KINDS,
    DEVICE,
    OBJECT,
    OURS,
    PLACE,
)
from railrel_pipeline.schemas.register import HOLDER
from railrel_pipeline.schemas.remarks import remark_columns

REPEAT_DAYS = 30
"""A failure repeats one of the same object and device that started at most so long before."""
FATES = ("counted", "merged", "superseded", "filtered", "rejected")
REASONS = {
    "superseded": ("a later file or row holds the same event", "то же событие есть в более позднем файле или строке"),
    "row_filter": (
        "left out by keep or skip, or cannot count and names no registered object",
        "отсеяна правилом keep или skip либо заведомо не учитывается и объекта нет в реестре",
    ),
    "after_as_of": ("starts on or after the as-of date", "начало не раньше даты расчёта"),
    "after_data_end": ("starts after the day data_end", "начало позже дня data_end"),
    "in_gap": ("the records of failures are missing for that day", "за этот день нет выгрузки отказов"),
    "before_commissioning": ("starts before the object was commissioned", "начало до ввода объекта в эксплуатацию"),
    "after_decommissioning": ("starts after the object was closed", "начало после вывода объекта из эксплуатации"),
    "out_of_service": ("before commissioning or after retirement", "до ввода в эксплуатацию или после списания"),
    "before_declared_start": ("starts before the declared start of the data", "начало до объявленного начала данных"),
    "identical": ("identical to another row of its source", "повторяет другую строку того же источника"),
    "same_id": (
        "another row of its file has the same id and failure",
        "тот же отказ с тем же номером есть в этом файле",
    ),
    "twin": ("the same failure as in a higher-ranked system", "тот же отказ есть в системе старшего ранга"),
    "same_train": ("a higher-ranked system lists this train", "этот поезд учтён системой старшего ранга"),
    "copy": ("copies a row of a higher-ranked system", "копия записи системы старшего ранга"),
    "status": ("status is neither detected nor recorded", "статус не «выявлено» и не «учтено»"),
    "has_card": ("has an accounting card, so is in АСУ-Ш-2", "есть учётная карточка, отказ уже в АСУ-Ш-2"),
    "not_equipment": ("not an equipment failure", "не отказ технических средств"),
    "external_cause": ("the cause lies outside the equipment", "причина вне устройств"),
    "other_service": ("it is another service's, by the setting ours", "относится к другой службе по правилу ours"),
    "excluded": ("excluded by a correction", "исключён корректировкой"),
    "loss_corrected": ("a correction sets the losses of its failure", "потери её отказа заданы корректировкой"),
    "unattached": ("no failure at that object and time", "на этом объекте в это время нет отказа"),
    "failure_dropped": ("its failure does not count", "её отказ не учитывается"),
    "category_3": ("its failure is of category 3, which has no losses", "отказ 3 категории не имеет потерь"),
    "low_priority": ("priority or criticality is not 1", "приоритет или критичность не 1"),
    "unknown_wording": ("code and wording are not in the classifier", "кода и текста нет в классификаторе"),
    "damaged_code": ("a spreadsheet damaged the code", "код искажён электронной таблицей"),
    "ambiguous_code": (
        "counted, but a spreadsheet left the code with several readings",
        "учтено, но после электронной таблицы код читается по-разному",
    ),
    "ambiguous_name": ("entries of this name differ in level", "у записей с этим названием разные уровни"),
    "no_direction": ("not said whether the reading was high or low", "не указано, завышение это или занижение"),
}
"""Why a row does not count, in English and Russian."""
CONTRADICTION_KINDS = {
    "delay_on_category_3": ("delay against a failure of category 3", "задержка при отказе 3 категории"),
    "unattached_delay": ("delay without a failure", "задержка без отказа"),
    "failure_without_end": ("failure without an end", "отказ без окончания"),
    "categories_differ": ("the systems differ on the category", "категории в системах расходятся"),
    "failure_before_commissioning": ("failure before commissioning", "отказ до ввода в эксплуатацию"),
    "failure_after_decommissioning": ("failure after the object was closed", "отказ после вывода из эксплуатации"),
    "category_too_low": (
        "the delays or a safety violation call for a graver category",
        "задержки или нарушение безопасности требуют более тяжёлой категории",
    ),
    "category_too_high": (
        "category 1 with no such delay and no safety violation",
        "категория 1 без такой задержки и без нарушения безопасности",
    ),
}
CORRECTION_FATES = {
    "applied": ("applied", "применена"),
    "after_as_of": (
        "its time is not before the as-of date, or is after data_end",
        "её время не раньше даты расчёта или позже data_end",
    ),
    "unknown_object": ("its object is not in the register", "её объекта нет в реестре"),
    "no_failure": ("the object has no failure at that moment", "у объекта в этот момент нет отказа"),
    "none_in_time": (
        "no failure on which it could act starts in that time",
        "в это время не начался ни один отказ, на который она могла бы подействовать",
    ),
    "already_counted": ("its failure counts without it", "её отказ учитывается и без неё"),
    "overruled": ("a narrower correction decides otherwise", "более узкая корректировка решает иначе"),
    "several_failures": ("several failures hold that moment", "этот момент попадает в несколько отказов"),
    "not_counted": ("its failure does not count in any case", "её отказ и так не учитывается"),
    "not_in_service": ("the new object was not in service then", "новый объект тогда не эксплуатировался"),
    "excluded_by_another": ("another correction excludes its failure", "её отказ исключён другой корректировкой"),
    "conflicting": ("corrections of its failure disagree", "корректировки её отказа противоречат друг другу"),
    "category_3": ("it gives losses to a failure of category 3", "она задаёт потери отказу 3 категории"),
}
"""What became of a correction, in English and Russian."""
WRITE_OFFS = ("external_cause", "not_equipment", "other_service", "excluded")
"""The reasons that rest on someone's judgement of a failure, which may be disputed."""

SOURCE_COLUMN = {"source": text("Inbox folder")}
ROW_COLUMNS = {**SOURCE_COLUMN, **PLACE}
START_COLUMNS = {**OBJECT, "started_at": moment("Start")}
_SPAN = {
    **START_COLUMNS,
    "ended_at": moment("End; empty while there is none", null=True),
    "category": whole("Category", ge=1, le=3),
}
_ENDS_LATER = rule("ends after it starts", "ended_at", lambda t: t.ended_at >= t.started_at)
REASON_COLUMN = text("Why it does not count; empty if it does", null=True, among=tuple(REASONS))
FATE_COLUMNS = {"reason": REASON_COLUMN, "fate": text("What became of it", among=FATES)}
_FAILURE_ID = "Number of the failure within this run; not stable between runs"
_LINK = {"failure_id": whole(_FAILURE_ID, null=True)}
_CAUSE = {"cause": text("Nature of the cause", null=True, among=CAUSES)}
_ID = {"id": text("The source system's own number for the record", null=True)}
_RANK = {"source_rank": whole("Rank of the system; 1 is the highest", ge=1)}
_WHAT_BROKE = {**DEVICE, **remark_columns()}
_RECORDED_AS = {
    "ids": text("Each system's own number for it, such as kasant:123, asu_sh2:77", null=True),
    "source": text("Inbox folder of its highest-ranked record"),
    **PLACE,
}
_SAFETY = {"safety_violation": flag("Traffic safety was violated")}
_SOURCES = {"sources": text("The systems that recorded it, by rank, separated by commas")}
_DELAY = {
    "train": text("Train number"),
    "train_type": text("Type of the train, where a source gives it", null=True),
    "delay_h": number("Delay", "h"),
    "delay_kind": text("Where the train waited", among=DELAY_KINDS),
    **_SAFETY,
}

DECLARED_STARTS = schema(
    "declared_starts",
    "source of events",
    {
        **SOURCE_COLUMN,
        "kind": text("What it records: failures, monitoring, delays or deviations"),
        "starts": moment("When it began to record; empty if not declared", null=True),
    },
    key=["source"],
)
SYNTHETIC_ORIGINS = schema(
    "synthetic_origins",
    "origin of figures that rests on generated data",
    {"origin": text("Where the figures come from", among=("summary", "events", "none"))},
    key=["origin"],
)
_RECORDS = {
    "records": whole("Accepted rows"),
    "failure_records": whole("Those of them that record a failure"),
    "first_at": moment("Earliest start"),
    "last_at": moment("Latest start"),
}
EXPORT_DAYS = schema(
    "export_days",
    "source, file and day with any record",
    {**SOURCE_COLUMN, "file": PLACE["file"], "day": moment("The day's start"), **_RECORDS},
    key=["source", "file", "day"],
)
SOURCE_YEARS = schema(
    "source_years",
    "source and year with any record",
    {**SOURCE_COLUMN, "year": whole("Year"), **_RECORDS},
    key=["source", "year"],
)
OBSERVATION_STARTS = schema(
    "observation_starts",
    "project",
    {
        f"{kind}_from": moment(f"Declared start of the {name}; empty if there is none", null=True)
        for kind, name in {
            "failures": "failures",
            "losses": "train delays",
            "prefailures": "pre-failures",
            "deviations": "deviations",
        }.items()
    },
    formula="§3.1.3",
)
_SUPERSEDED = {**ROW_COLUMNS, "started_at": moment("Start"), "superseded_by": text("The file that supplies the event")}
REPEATED_ROWS = schema("repeated_rows", "row that a later file repeats", _SUPERSEDED, key=list(ROW_COLUMNS))
SUPERSEDED_ROWS = schema("superseded_rows", "row that a later file replaces", _SUPERSEDED, key=list(ROW_COLUMNS))
FAILURE_RECORDS = schema(
    "failure_records",
    "failure record of any system",
    {
        "record_id": whole("Number of the record within this run"),
        **ROW_COLUMNS,
        **_RANK,
        "automatic": flag("It comes from a monitoring system"),
        **_ID,
        **_SPAN,
        **_WHAT_BROKE,
        "event_kind": text("Equipment failure or another event", null=True),
        **_CAUSE,
        "safety_violation": flag("Traffic safety was violated", null=True),
        **OURS,
        "left_out": REASON_COLUMN,
    },
    key=["record_id"],
    rules=[_ENDS_LATER],
    formula="(2.1)",
)
FAILURE_LINKS = schema(
    "failure_links",
    "record that takes part in merging",
    {"record_id": whole("Number of the record"), "failure_id": whole(_FAILURE_ID), **OBJECT},
    key=["record_id"],
    formula="(2.1)",
)
MERGED_FAILURES = schema(
    "merged_failures",
    "failure, counted or not",
    {
        "failure_id": whole(_FAILURE_ID),
        **_SPAN,
        **_WHAT_BROKE,
        **_CAUSE,
        **_SOURCES,
        **_RECORDED_AS,
        "records": whole("Records merged into it", ge=1),
        "categories_differ": flag("The logs that people keep give different categories"),
        **_SAFETY,
        "dropped": REASON_COLUMN,
    },
    key=["failure_id"],
    rules=[_ENDS_LATER],
    formula="(2.1)",
)
FAILURE_FATES = schema(
    "failure_fates",
    "failure record",
    {**ROW_COLUMNS, **_SPAN, **_ID, **_WHAT_BROKE, **_LINK, **FATE_COLUMNS},
    key=list(ROW_COLUMNS),
)
DELAY_LINKS = schema(
    "delay_links",
    "delay row",
    {
        **ROW_COLUMNS,
        **_RANK,
        "failures_in": text("The source of the same system's failures, if it has one", null=True),
        **_ID,
        **START_COLUMNS,
        **_DELAY,
        "left_out": REASON_COLUMN,
        **_LINK,
    },
    key=list(ROW_COLUMNS),
)
DELAYS = schema(
    "delays",
    "delay row",
    {**ROW_COLUMNS, **START_COLUMNS, **_DELAY, **_LINK, **FATE_COLUMNS},
    key=list(ROW_COLUMNS),
    formula="(2.3)",
)
FAILURES = schema(
    "failures",
    "failure that counts",
    {
        "failure_id": whole(_FAILURE_ID),
        **_SPAN,
        "duration_h": number("Duration; empty while there is no end", "h", null=True),
        **{f"loss_{kind}_h": number(f"Train-hours lost on {kind}", "train-h") for kind in DELAY_KINDS},
        "loss_h": number("Train-hours lost in all", "train-h"),
        "trains_delayed": whole("Trains delayed"),
        **_SOURCES,
        **_CAUSE,
        "no_end": flag("It has no end, and stays out of repair times and downtime"),
        **_SAFETY,
        **_WHAT_BROKE,
        **_RECORDED_AS,
        "corrected": flag("A correction was applied to it"),
    },
    key=["failure_id"],
    rules=[
        _ENDS_LATER,
        rule("category 3 has no losses", "loss_h", lambda t: (t.category < 3) | (t.loss_h == 0)),
        rule(
            "the losses add up",
            "loss_h",
            lambda t: (t.loss_reception_h + t.loss_departure_h + t.loss_passage_h - t.loss_h).abs() < 1e-6,
        ),
        rule("a duration goes with an end", "duration_h", lambda t: t.duration_h.isna() == t.ended_at.isna()),
    ],
    formula="Z'o (2.16)",
)
REPEATS = schema(
    "repeats",
    "failure that repeats an earlier one",
    {
        "failure_id": whole(_FAILURE_ID),
        **OBJECT,
        "device": text("The device that failed"),
        "started_at": moment("Start"),
        "previous_failure_id": whole("Number of the previous failure of that object and device"),
        "previous_started_at": moment("Its start"),
        "days_apart": number("Time from one start to the other", "days", le=REPEAT_DAYS),
    },
    key=["failure_id"],
)

_CORRECTION_FATE = {"fate": text("Whether it was applied, or why not", among=tuple(CORRECTION_FATES))}
CORRECTION_TARGETS = schema(
    "correction_targets",
    "correction and failure that it names",
    {"sheet": PLACE["sheet"], "row": PLACE["row"], **_LINK, **_CORRECTION_FATE},
    key=["sheet", "row", "failure_id"],
)
_BEFORE, _AFTER = "before the corrections; empty if none was found", "after them; empty if not applied or excluded"
CORRECTIONS = schema(
    "corrections",
    "correction; with until, each failure that it touched",
    {
        "object": text("The object that it names, or that of its failure; empty if a unit had none", null=True),
        "started_at": moment("The moment that it names; with until, the start of its failure, if it found one"),
        **{name: CORRECTION_FIELDS[name] for name in ("action", "reason")},
        "applied": flag("It was applied"),
        **_CORRECTION_FATE,
        **{name: CORRECTION_FIELDS[name] for name in ("author", "decided_on")},
        **PLACE,
        **_LINK,
        "failure_started_at": moment("Start of its failure", null=True),
        "object_before": text(f"The failure's object {_BEFORE}", null=True),
        "object_after": text(f"The failure's object {_AFTER}", null=True),
        "category_before": whole(f"The failure's category {_BEFORE}", null=True, ge=1, le=3),
        "category_after": whole(f"The failure's category {_AFTER}", null=True, ge=1, le=3),
        "duration_before_h": number(f"The failure's duration {_BEFORE}", "h", null=True),
        "duration_after_h": number(f"The failure's duration {_AFTER}", "h", null=True),
        "loss_before_h": number(f"The failure's losses {_BEFORE}", "train-h", null=True),
        "loss_after_h": number(f"The failure's losses {_AFTER}", "train-h", null=True),
        "covers_from": moment("For a row with until: its started_at", null=True),
        "covers_until": moment("Its until", null=True),
        "named_unit": text("The unit that it names in place of an object", null=True),
        "changes": text("Which of object, category, duration and loss this row changes, parted by spaces"),
    },
    key=["sheet", "row", "failure_id"],
)
WRITTEN_OFF = schema(
    "written_off",
    "failure that does not count, by its cause, its service or a correction",
    {
        "failure_id": whole(_FAILURE_ID),
        **_SPAN,
        "duration_h": number("Duration; empty while there is no end", "h", null=True),
        "loss_h": number("Train-hours that it would add if it counted", "train-h"),
        "reason": text("Why it does not count", among=WRITE_OFFS),
        "correction": text("The reasons of the corrections that exclude it", null=True),
        **_CAUSE,
        **_SOURCES,
        **_WHAT_BROKE,
        **_RECORDED_AS,
    },
    key=["failure_id"],
)
WRITTEN_OFF_SHARES = schema(
    "written_off_shares",
    "period and scope with any failure; a month, quarter or half-year is the year so far",
    {
        "period": text("Month, quarter, half-year, year or window"),
        "scope": text("Level of management", among=("network", "railway", "unit", "section")),
        **HOLDER,
        "recorded": whole("Failures of all categories, counted or written off", ge=1),
        "written_off": whole("Those written off"),
        "by_cause": whole("Of those, for their cause or their kind of event"),
        "by_service": whole("As another service's"),
        "by_correction": whole("By a correction"),
        "loss_h": number("Train-hours of those written off", "train-h"),
        "share": number("written_off ÷ recorded", le=1),
        "others_share": number("The same in the rest of the network; empty if that has no failure", null=True, le=1),
    },
    key=["period", "scope", *HOLDER],
)
