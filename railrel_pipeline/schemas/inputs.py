"""The tuples of the source systems (2.6)–(2.14), the reference tables, and the record of what was read."""

from railrel_pipeline.schemas.base import Schema, day, flag, moment, number, rule, schema, text, whole

OBJECT = {"object": text("Station or span, as the register spells it")}
PLACE = {
    "file": text("File, by its path inside the source's inbox folder"),
    "sheet": text("Sheet of a workbook; empty text for other files"),
    "row": whole("Row number as an editor or Excel shows it", ge=1),
}
LONGEST_H = 20 * 8760
CAUSES = ("operational", "manufacturing", "design", "degradation", "external", "other")
DELAY_KINDS = ("reception", "departure", "passage")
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
_WORDING = {
    "code": text("Classifier code; the possible readings joined by | where a spreadsheet damaged it", null=True),
    "description": text("Wording", null=True),
}

REGISTER = {
    **OBJECT,
    "kind": text("Kind of object", among=("station", "span")),
    "unit": text("Signalling unit (ШЧ) that maintains it", null=True),
    "railway": text("Railway", null=True),
    "line_class": whole("Class of the line", ge=1, le=5),
    "specialisation": text("Specialisation of the line: a letter of table 3.1 or a code 1–7", null=True),
    "regulation_repair_h": number("Regulation repair time, tk", "h", gt=0, le=1000),
    "has_stdm": flag("Watched by СТДМ; empty where the register is silent", null=True),
    "commissioned": day("Day of commissioning", null=True),
    "overhauled": day("Day of the last overhaul", null=True),
    "station_class": text("Class of the station", null=True),
    "size": whole("Switches of a station, or block sections of a span", null=True),
    "tracks": whole("Tracks", null=True),
    "latitude": number("Latitude", "°", null=True, ge=-90, le=90),
    "longitude": number("Longitude", "°", null=True, ge=-180, le=180),
}
TRAFFIC_FIELDS = {
    "train_pairs": number("Pairs of trains", "1/day", null=True),
    "trains_even": number("Trains in the even direction of a span", "1/day", null=True),
    "trains_odd": number("Trains in the odd direction of a span", "1/day", null=True),
    "trains_received": number("Trains that a station receives", "1/day", null=True),
    "trains_dispatched": number("Trains that a station dispatches", "1/day", null=True),
    "trains_formed": number("Trains that a station forms", "1/day", null=True),
    "trains_disbanded": number("Trains that a station disbands", "1/day", null=True),
    "occupancy_h": number("Time that a train occupies the object, Tn", "h", null=True, gt=0, le=24),
}
_SPAN_TRAFFIC = ["trains_even", "trains_odd"]
_STATION_TRAFFIC = ["trains_received", "trains_dispatched", "trains_formed", "trains_disbanded"]
TRAFFIC_RULES = [
    rule(
        "traffic fields fit the object's kind",
        "kind",
        lambda t: (
            ((t.kind == "span") & t[_STATION_TRAFFIC].isna().all(axis=1))
            | ((t.kind == "station") & t[_SPAN_TRAFFIC].isna().all(axis=1))
        ),
    ),
    rule(
        "traffic is given as pairs or for both directions",
        "train_pairs",
        lambda t: (
            t.train_pairs.notna() | t[_SPAN_TRAFFIC].notna().all(axis=1) | t[_STATION_TRAFFIC[:2]].notna().all(axis=1)
        ),
    ),
]
SUMMARY_FIELDS = {
    "first_year": whole("First year that the totals cover"),
    "last_year": whole("Last year that the totals cover"),
    "failures12": whole("Failures of categories 1–2"),
    "duration12_h": number("Their summed duration", "h"),
    "loss_h": number("Train-hours lost", "train-h"),
    "prefailures": whole("Pre-failures"),
    "deviations": whole("Deviations from maintenance standards"),
    "failures3": whole("Failures of category 3"),
    "duration3_h": number("Their summed duration", "h"),
}

RAW_OBJECTS = schema(
    "raw_objects",
    "accepted row of a register file",
    {**PLACE, **REGISTER, **TRAFFIC_FIELDS},
    rules=TRAFFIC_RULES,
    formula="Q (2.6), P (2.7)",
)
OBJECTS = schema(
    "objects",
    "station or span",
    {**REGISTER, "source": text("Where it is registered", among=("objects", "summary")), **PLACE},
    key=["object"],
    formula="Q (2.6)",
)
TRAFFIC = schema(
    "traffic",
    "station or span",
    {
        **OBJECT,
        "kind": REGISTER["kind"],
        **TRAFFIC_FIELDS,
        "trains_per_day": number("Trains in the busiest direction, N", "1/day"),
    },
    key=["object"],
    rules=TRAFFIC_RULES,
    formula="P (2.7)",
)
_SUMMARY_REGISTER = ("object", "kind", "unit", "railway", "line_class", "specialisation", "regulation_repair_h")
RAW_SUMMARY = schema(
    "raw_summary",
    "accepted row of a summary table",
    {
        **PLACE,
        **{name: REGISTER[name] for name in _SUMMARY_REGISTER},
        "train_pairs": number("Pairs of trains", "1/day"),
        **SUMMARY_FIELDS,
    },
    formula="table П.3.1",
)
SUMMARY_TOTALS = schema(
    "summary_totals",
    "object and last year of a summary table",
    {**OBJECT, **SUMMARY_FIELDS, **PLACE},
    key=["last_year", "object"],
    formula="table П.3.1",
)
RAW_KASANT = schema(
    "raw_kasant",
    "accepted row of a КАСАНТ export",
    {
        **_EVENT,
        **_DURATION,
        **_CATEGORY,
        "event_kind": text("Equipment failure or another event", null=True, among=("failure", "other")),
        "cause": text("Nature of the cause; empty while under investigation", null=True, among=CAUSES),
        **_SAFETY,
    },
    formula="Zo2 (2.8)",
)
RAW_ASU_SH2 = schema(
    "raw_asu_sh2", "accepted row of an АСУ-Ш-2 export", {**_EVENT, **_DURATION, **_CATEGORY}, formula="Zo1 (2.10)"
)


def _delays(name: str, system: str, formula: str) -> Schema:
    columns = {
        **_EVENT,
        "train": text("Train number"),
        "delay_h": number("Delay", "h", le=8760),
        "delay_kind": text("Where the train waited; empty means passage", null=True, among=DELAY_KINDS),
        **_SAFETY,
    }
    return schema(name, f"accepted row of a delay export from {system}", columns, formula=formula)


RAW_KASANT_DELAYS = _delays("raw_kasant_delays", "КАСАНТ", "R2 (2.9)")
RAW_ASU_SH2_DELAYS = _delays("raw_asu_sh2_delays", "АСУ-Ш-2", "R1 (2.11)")
RAW_KASAT = _delays("raw_kasat", "КАСАТ", "R3 (2.3)")

RAW_STDM = schema(
    "raw_stdm",
    "accepted row of an СТДМ export",
    {
        **_EVENT,
        **_DURATION,
        "kind": text("Failure or pre-failure", among=("failure", "prefailure")),
        **_WORDING,
        "section": text("Section of the classifier", null=True),
        "direction": text("Whether the reading was too high or too low", null=True, among=("high", "low")),
        "status": text("detected, recorded, or any other status as written", null=True),
        "card": flag("Has an accounting card in АСУ-Ш-2", null=True),
        "category": whole("Category of a failure", null=True, ge=1, le=3),
    },
    rules=[
        rule(
            "a pre-failure has a code or a description",
            "code",
            lambda t: (t.kind == "failure") | t.code.notna() | t.description.notna(),
        )
    ],
    formula="Zo3 (2.12), Zn3 (2.13)",
)


def _deviations(name: str, system: str, formula: str) -> Schema:
    worded = rule("a deviation has a code or a description", "code", lambda t: t.code.notna() | t.description.notna())
    columns = {**_EVENT, **_DURATION, **_WORDING}
    return schema(name, f"accepted row of an {system} export", columns, rules=[worded], formula=formula)


RAW_EK_ASUI = _deviations("raw_ek_asui", "ЕК АСУИ", "Zз5 (2.14)")
RAW_AS_KMO = _deviations("raw_as_kmo", "АС КМО", "Zз6 (2.14)")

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
        "line_class": REGISTER["line_class"],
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
ALIASES = schema(
    "aliases",
    "other name of an object",
    {"alias": text("The name as exports write it"), "object": text("The registered object that it means")},
    key=["alias"],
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
        "synthetic": flag("Generated data: the file's name holds the word 'synthetic'"),
    },
    key=["source", "file"],
)
REJECTED_ROWS = schema(
    "rejected_rows",
    "rejected input row",
    {
        "source": text("Inbox folder"),
        **PLACE,
        "column": text("Column at fault"),
        "value": text("The cell as written", null=True),
        "reason": text("What is wrong, and how to mend it"),
    },
    key=["source", "file", "sheet", "row"],
)
