"""The tuples of the source systems (2.8)–(2.14), the reference tables, and the record of what was read."""

from railrel_pipeline.schemas.base import Schema, day, flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.remarks import remark_columns

OBJECT = {"object": text("Station or span, as the register spells it")}
PLACE = {
    "file": text("File, by its path inside the source's inbox folder"),
    "sheet": text("Sheet of a workbook; empty text for other files"),
    "row": whole("Row number as an editor or Excel shows it", ge=1),
}
LONGEST_H = 20 * 8760
CAUSES = ("operational", "manufacturing", "design", "degradation", "external", "other")
DELAY_KINDS = ("reception", "departure", "passage")
TRAIN_TYPES = ("passenger", "suburban", "freight", "other")
RISK_LEVELS = ("negligible", "tolerable", "undesirable", "intolerable")

_EVENT = {
    **PLACE,
    "id": text("The source system's own number for the record", null=True),
    **OBJECT,
    "started_at": moment("Start; for a delay, the start of its failure"),
}
_DURATION = {"duration_h": number("Duration; empty while there is no end", "h", null=True, le=LONGEST_H)}
_CATEGORY = {"category": whole("Category of the failure", ge=1, le=3)}
_SAFETY = {"safety_violation": flag("Traffic safety was violated", null=True)}
OURS = {"ours": flag("The row matches `ours` of its source; empty where that is not set", null=True)}
_WORDING = {
    "code": text("Classifier code; the possible readings joined by | where a spreadsheet damaged it", null=True),
    "description": text("Wording", null=True),
}
DEVICE = {"device": text("The device that failed", null=True)}


def failure_export(source: str, system: str, formula: str, *, with_causes: bool) -> Schema:
    causes = {
        "event_kind": text("Equipment failure or another event", null=True, among=("failure", "other")),
        "cause": text("Nature of the cause; empty while under investigation", null=True, among=CAUSES),
        **_SAFETY,
    }
    columns = {
        **_EVENT,
        **_DURATION,
        **_CATEGORY,
        **(causes if with_causes else {}),
        **DEVICE,
        **remark_columns(),
        **OURS,
    }
    return schema(f"raw_{source}", f"accepted row of a failure export from {system}", columns, formula=formula)


def delay_export(source: str, system: str, formula: str) -> Schema:
    columns = {
        **_EVENT,
        "train": text("Train number"),
        "delay_h": number("Delay", "h", le=8760),
        "delay_kind": text("Where the train waited; empty means passage", null=True, among=DELAY_KINDS),
        **_SAFETY,
        "train_type": text(f"{', '.join(TRAIN_TYPES)}, or any other type as written", null=True),
        **OURS,
    }
    return schema(f"raw_{source}", f"accepted row of a delay export from {system}", columns, formula=formula)


def monitoring_export(source: str, system: str, formula: str) -> Schema:
    columns = {
        **_EVENT,
        **_DURATION,
        "kind": text("Failure or pre-failure", among=("failure", "prefailure")),
        **_WORDING,
        "section": text("Section of the classifier", null=True),
        "direction": text("Whether the reading was too high or too low", null=True, among=("high", "low")),
        "status": text("detected, recorded, or any other status as written", null=True),
        "card": flag("Has an accounting card in АСУ-Ш-2", null=True),
        "category": whole("Category of a failure", null=True, ge=1, le=3),
        **DEVICE,
        **OURS,
    }
    worded = rule(
        "a pre-failure has a code or a description",
        "code",
        lambda t: (t.kind == "failure") | t.code.notna() | t.description.notna(),
    )
    return schema(f"raw_{source}", f"accepted row of an export from {system}", columns, rules=[worded], formula=formula)


def deviation_export(source: str, system: str, formula: str) -> Schema:
    worded = rule("a deviation has a code or a description", "code", lambda t: t.code.notna() | t.description.notna())
    columns = {**_EVENT, **_DURATION, **_WORDING}
    return schema(f"raw_{source}", f"accepted row of an export from {system}", columns, rules=[worded], formula=formula)


LEFT_OUT_FAILURES = schema(
    "left_out_failures",
    "failure record that keep or skip left out",
    {
        **{name: _EVENT[name] for name in ("file", "id", "object", "started_at")},
        **_DURATION,
        "kind": text("Failure or pre-failure, in a monitoring system", null=True),
    },
)
PREFAILURE_CLASSIFIER = schema(
    "prefailure_classifier",
    "code",
    {
        "code": text("Code; one of three parts continues the name of its parent"),
        "section": text("Section", null=True),
        "name": text("Name as the classifier prints it"),
        "priority_high": whole("Priority of a high reading; 1 counts", null=True, ge=1, le=3),
        "priority_low": whole(
            "Priority of a low reading; the same where direction is no matter", null=True, ge=1, le=3
        ),
    },
    key=["code"],
    formula="table П.2.2",
)
DEVIATION_CLASSIFIER = schema(
    "deviation_classifier",
    "code",
    {"code": text("Code"), "name": text("Name"), "criticality": whole("Criticality; 1 counts", ge=1, le=3)},
    key=["code"],
    formula="table П.2.1",
)
LINE_GROUP_RULES = schema(
    "line_group_rules",
    "line class and specialisation",
    {
        "line_class": whole("Class of the line", ge=1, le=5),
        "specialisation": text("Specialisation; empty stands for any other in the class", null=True),
        "line_group": text("Line group"),
    },
    key=["line_class", "specialisation"],
    formula="table 3.1",
)
RISK_LEVELS_TABLE = schema(
    "risk_levels",
    "cell of the risk matrix",
    {
        "cell": text("Row letter and column number, such as В4"),
        "matrix_row": whole("Frequency row, 0 (М) to 5 (Ч)", le=5),
        "matrix_column": whole("Loss column, 0 to 3", le=3),
        "level": text("Level of risk", among=RISK_LEVELS),
    },
    key=["cell"],
    formula="§3.2.2",
)
ALIAS_FIELDS = {
    "alias": text("The name as exports write it"),
    "object": text("The registered object that it means"),
    "valid_from": day("First day on which it means that object; empty: from the beginning", null=True),
    "valid_to": day("Last day on which it means that object; empty: with no end", null=True),
    **PLACE,
}
ALIASES = schema("aliases", "other name of an object", ALIAS_FIELDS, key=["sheet", "row"])
AMENDED = ["new_object", "category", "duration_h", "loss_h"]
CORRECTION_FIELDS = {
    **PLACE,
    "action": text("Whether the failure is left out, charged back or changed", among=("exclude", "amend", "include")),
    "object": text("The object at which the sources record the failure; empty where a unit is named", null=True),
    "started_at": moment("Any moment within the failure; with until, the first moment of a stretch of time"),
    "until": moment("The row acts on every failure that starts from started_at and before this", null=True),
    "unit": text("The unit on whose failures it acts, in place of an object", null=True),
    "railway": text("That unit's railway, where its name is not unique", null=True),
    "id": text("A source system's number for the failure, to tell overlapping ones apart", null=True),
    "reason": text("Why, in the analyst's words"),
    "new_object": text("The object to which the failure belongs", null=True),
    "category": whole("Its right category", null=True, ge=1, le=3),
    "duration_h": number("Its right duration", "h", null=True, le=LONGEST_H),
    "loss_h": number("Its right losses", "train-h", null=True, le=LONGEST_H),
    "author": text("Who decided", null=True),
    "decided_on": day("When", null=True),
}
CORRECTION_RULES = [
    rule("an amendment changes something", "action", lambda t: (t.action != "amend") | t[AMENDED].notna().any(axis=1)),
    rule("an exclusion changes nothing", "action", lambda t: (t.action != "exclude") | t[AMENDED].isna().all(axis=1)),
    rule("category 3 has no losses", "loss_h", lambda t: (t.category < 3) | (t.loss_h == 0)),
    rule("names an object or a unit", "object", lambda t: t.object.notna() | t.unit.notna()),
    rule("a unit goes with until", "until", lambda t: t.object.notna() | t.unit.isna() | t.until.notna()),
    rule("until is after the start", "until", lambda t: t.until > t.started_at),
    rule("an id names one failure", "id", lambda t: t.id.isna() | t.until.isna()),
]
RAW_CORRECTIONS = schema(
    "raw_corrections",
    "row of reference/corrections",
    {**CORRECTION_FIELDS, "registered": flag("Its object or unit is in the register, and is spelt as there")},
    key=["sheet", "row"],
    rules=CORRECTION_RULES,
)
INPUT_FILES = schema(
    "input_files",
    "file in the inbox",
    {
        "source": text("Inbox folder"),
        "file": PLACE["file"],
        "sha256": text("Hash of its content"),
        "rows_read": whole("Data rows found, counted before any is judged"),
        "rows_rejected": whole("Rows rejected"),
        "rows_filtered": whole("Rows left out by keep and skip, or known not to count and naming no registered object"),
        "synthetic": flag("Generated data: the file's name holds the word 'synthetic'"),
    },
    key=["source", "file"],
)
WHOLE_ROW = ("(whole row)", "(вся строка)")
"""Stands for the column of a rejected row in which no one cell is at fault."""
REJECTED_ROWS = schema(
    "rejected_rows",
    "rejected input row",
    {
        "source": text("Inbox folder"),
        **PLACE,
        "column": text("Column at fault"),
        "value": text("The cell as written", null=True),
        "reason": text("What is wrong, and how to mend it, in the run's language"),
        "reason_en": text("The same in English"),
        "reason_ru": text("The same in Russian"),
    },
    key=["source", "file", "sheet", "row"],
)
