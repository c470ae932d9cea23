"""Pre-failures and deviations (§2.4, §2.5), the one set of incidents, and where every input row went."""

from railrel_pipeline.schemas.base import Schema, moment, number, schema, text, whole
from railrel_pipeline.schemas.events import (
    CONTRADICTION_KINDS,
    FATE_COLUMNS,
    REASON_COLUMN,
    ROW_COLUMNS,
    SOURCE_COLUMN,
    START_COLUMNS,
)
from railrel_pipeline.schemas.inputs import (
    OBJECT,
    PLACE,
)

_WORDING_ID = "A hash of the wording"
_WORDING = {"code": text("Code as exported", null=True), "description": text("Wording as exported", null=True)}
_CONTEXT = {"section": text("Section as exported", null=True), "direction": text("Direction as exported", null=True)}
_CLASSIFIED = {
    "classified_as": text("Code of the classifier's entry, where only one fits", null=True),
    "matched_by": text("How the entry was found", null=True, among=("code", "section_and_name", "name")),
    "level": whole("Priority or criticality; 1 counts", null=True, ge=1, le=3),
    "reason": REASON_COLUMN,
}
MONTHLY_WORDINGS = schema(
    "monthly_wordings",
    "month and distinct wording",
    {
        "kind": text("Kind of incident", among=("prefailure", "deviation")),
        "month": moment("The month's start"),
        "wording_id": whole(_WORDING_ID),
        **_WORDING,
        **_CONTEXT,
    },
    key=["kind", "month", "wording_id"],
)
PREFAILURE_WORDINGS = schema(
    "prefailure_wordings",
    "distinct wording of a pre-failure",
    {"wording_id": whole(_WORDING_ID), **_WORDING, **_CONTEXT, **_CLASSIFIED},
    key=["wording_id"],
    formula="§2.4",
)
DEVIATION_WORDINGS = schema(
    "deviation_wordings",
    "distinct wording of a deviation",
    {"wording_id": whole(_WORDING_ID), **_WORDING, **_CLASSIFIED, "identity": text("What copies are compared by")},
    key=["wording_id"],
    formula="§2.5",
)
DEVIATION_COPIES = schema(
    "deviation_copies",
    "deviation row that is a copy",
    {**ROW_COLUMNS, "started_at": moment("Start")},
    key=list(ROW_COLUMNS),
    formula="(2.5)",
)


def _incidents(name: str, formula: str, kinds: tuple[str, ...], **parts: Schema) -> Schema:
    columns = {
        **START_COLUMNS,
        "kind": text("Kind of incident", among=kinds),
        "duration_h": number("Duration; empty while there is no end", "h", null=True),
        "code": text("Code in the classifier, where only one fits", null=True),
        "source": text("Inbox folder of its highest-ranked record"),
        **PLACE,
    }
    by_kind = {f"kind = '{kind}'": part for kind, part in parts.items()}
    coded = {"object": "objects", "source": "declared_starts"}
    return schema(name, "incident that counts", columns, formula=formula, parts=by_kind, coded=coded)


COUNTED_PREFAILURES = _incidents("counted_prefailures", "Z'n3 (2.24)", ("prefailure",))
COUNTED_DEVIATIONS = _incidents("counted_deviations", "Zз (2.25)", ("deviation",))
INCIDENTS = _incidents(
    "incidents",
    "Z'o (2.16), Z'n3 (2.24), Zз (2.25)",
    ("failure", "prefailure", "deviation"),
    prefailure=COUNTED_PREFAILURES,
    deviation=COUNTED_DEVIATIONS,
)
CAUSES_TABLE = schema(
    "causes",
    "period, object and what broke",
    {
        "period": text("A month, quarter, half-year or year"),
        "year": whole("Its year"),
        **OBJECT,
        "grouping": text("What the events are grouped by", among=("device", "cause", "code")),
        "kind": text("Kind of incident", among=("failure", "prefailure", "deviation")),
        "name": text("The device, the cause or the classifier's code; empty where it is not known", null=True),
        "section": text("Section of the classifier, for a pre-failure", null=True),
        "title": text("Name of the classifier's entry, for a code", null=True),
        "events": whole("Events", ge=1),
        "repair_h": number("Their summed duration", "h"),
        "loss_h": number("Train-hours lost", "train-h"),
    },
    key=["period", "object", "grouping", "kind", "name"],
    coded={"object": "objects"},
)
_UNCOUNTED = {
    **SOURCE_COLUMN,
    "file": PLACE["file"],
    "reason": REASON_COLUMN,
    "wording_id": whole(_WORDING_ID, null=True),
    "rows": whole("Rows"),
    "first_row": whole("The first of them"),
    "started_at": moment("The earliest start among them"),
}
UNCOUNTED_MONTHS = schema(
    "uncounted_months", "file, month, object, reason and unclassified wording", {**_UNCOUNTED, **OBJECT}
)
UNCOUNTED_ROWS = schema(
    "uncounted_rows",
    "file, year, reason and unclassified wording",
    _UNCOUNTED,
    key=["source", "file", "reason", "wording_id", "started_at"],
)
UNCOUNTED_INCIDENTS = schema(
    "uncounted_incidents",
    "pre-failure or deviation row that does not count, or fold of such rows",
    {
        **SOURCE_COLUMN,
        "file": text("File; empty for a fold", null=True),
        "sheet": text("Sheet of a workbook; empty for a fold", null=True),
        "row": whole("Row number; empty for a fold", null=True),
        **OBJECT,
        "started_at": moment("Start; for a fold, the earliest"),
        "kind": text("Kind of incident", among=("prefailure", "deviation")),
        "code": text("Code in the classifier, where only one fits", null=True),
        "reason": REASON_COLUMN,
        "rows": whole("Input rows that it stands for", ge=1),
    },
)
UNCLASSIFIED_WORDINGS = schema(
    "unclassified_wordings",
    "source and wording that could not be classified",
    {
        **SOURCE_COLUMN,
        **_WORDING,
        **_CONTEXT,
        "reason": REASON_COLUMN,
        "rows": whole("Rows"),
        "first_file": text("The first file that holds it"),
        "first_row": whole("Its first row there"),
    },
    key=["source", "code", "section", "description", "direction"],
)
ROW_FATES = schema(
    "row_fates",
    "input file, fate and reason",
    {"source": text("Inbox folder"), "file": PLACE["file"], **FATE_COLUMNS, "rows": whole("Rows")},
    key=["source", "file", "fate", "reason"],
)
CONTRADICTIONS = schema(
    "contradictions",
    "contradiction",
    {
        "kind": text("What is wrong", among=tuple(CONTRADICTION_KINDS)),
        **START_COLUMNS,
        **ROW_COLUMNS,
        "train": text("Train number, for a delay", null=True),
        "delay_h": number("The delay that does not count", "h", null=True),
    },
    key=["kind", *ROW_COLUMNS],
)
