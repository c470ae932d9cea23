"""The time that the exports cover, and what is missing from it."""

from railrel_pipeline.schemas.base import flag, moment, rule, schema, text

RECORD_KINDS = {
    "failures": ("failures", "об отказах"),
    "delays": ("train delays", "о задержках поездов"),
    "prefailures": ("pre-failures", "о предотказах"),
    "deviations": ("deviations", "об отступлениях"),
}
"""What the records are of, in English and Russian."""

_KIND = {"kind": text("What the records are of", among=tuple(RECORD_KINDS))}

EXPORT_SPAN = schema(
    "export_span",
    "project that has events",
    {"starts_at": moment("Start of the time that the exports should cover"), "ends_at": moment("Its end, exclusive")},
)
DATA_SPAN = schema(
    "data_span",
    "project that has events",
    {"starts_at": moment("Start of the observed time"), "ends_at": moment("Its end, exclusive")},
)
RECORD_DAYS = schema(
    "record_days",
    "kind of record, source, unit and day",
    {
        **_KIND,
        "source": text("Inbox folder"),
        "railway": text("Railway; given for failures only", null=True),
        "unit": text("Unit (ШЧ); given for failures only", null=True),
        "day": moment("The day's start"),
    },
)
DATA_GAPS = schema(
    "data_gaps",
    "silence that is too long for chance",
    {
        **_KIND,
        "scope": text(
            "Who is silent. Only a silence of the whole network changes any figure",
            among=("network", "source", "railway", "unit"),
        ),
        "source": text("Inbox folder, if it is silent alone", null=True),
        "railway": text("Railway, if it or one of its units is silent alone", null=True),
        "unit": text("Unit (ШЧ), if it is silent alone", null=True),
        "starts_at": moment("Start of the first silent day"),
        "ends_at": moment("End of the last"),
        "ongoing": flag("No record has come since"),
        "ends_the_data": flag("The network's records of failures stop here, and so does the observed time"),
    },
    rules=[rule("ends after it starts", "ends_at", lambda t: t.ends_at > t.starts_at)],
)
