"""The register of objects (2.6), their traffic (2.7) and the summary table, and how the register reads in time."""

from railrel_pipeline.schemas.base import day, flag, moment, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT, PLACE

REGISTER = {
    **OBJECT,
    "kind": text("Kind of object", among=("station", "span")),
    "unit": text("Signalling unit (ШЧ) that maintains it", null=True),
    "railway": text("Railway", null=True),
    "section": text("Section (участок) of that unit, §4.3", null=True),
    "line_class": whole("Class of the line", ge=1, le=5),
    "specialisation": text("Specialisation of the line: a letter of table 3.1 or a code 1–7", null=True),
    "regulation_repair_h": number("Regulation repair time, tk", "h", gt=0, le=1000),
    "has_stdm": flag("Watched by СТДМ; empty where the register is silent", null=True),
    "commissioned": day("Day of commissioning", null=True),
    "decommissioned": day("First day out of service", null=True),
    "overhauled": day("Day of the last overhaul", null=True),
    "station_class": text("Class of the station", null=True),
    "size": whole("Switches of a station, or block sections of a span", null=True),
    "tracks": whole("Tracks", null=True),
    "latitude": number("Latitude", "°", null=True, ge=-90, le=90),
    "longitude": number("Longitude", "°", null=True, ge=-180, le=180),
    "valid_from": day("Day from which the row holds; empty: from the beginning", null=True),
}
HOLDER = {name: REGISTER[name] for name in ("railway", "unit", "section")}
_REGISTERED = {"source": text("Where it is registered", among=("objects", "summary")), **PLACE}
_LIFE_RULES = [
    rule("decommissioned after commissioning", "decommissioned", lambda t: t.decommissioned > t.commissioned),
    rule("a row does not start after decommissioning", "valid_from", lambda t: t.valid_from <= t.decommissioned),
]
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
    rules=[*TRAFFIC_RULES, *_LIFE_RULES],
    formula="Q (2.6), P (2.7)",
)
TRAINS_PER_DAY = {"trains_per_day": number("Trains in the busiest direction, N", "1/day")}
REGISTER_ROWS = schema(
    "register_rows",
    "station or span, and day from which a row of it holds",
    {
        **REGISTER,
        "valid_until": day("Day from which its next row holds; empty for the last", null=True),
        "earliest": flag("The object's first row, which holds from its commissioning"),
        "equipped": day("Day of commissioning as this row gives it: that of the equipment", null=True),
        **TRAFFIC_FIELDS,
        **TRAINS_PER_DAY,
        **_REGISTERED,
    },
    key=["object", "valid_from"],
    formula="Q (2.6), P (2.7)",
)
OBJECTS = schema("objects", "station or span", {**REGISTER, **_REGISTERED}, key=["object"], formula="Q (2.6)")
TRAFFIC = schema(
    "traffic",
    "station or span",
    {**OBJECT, "kind": REGISTER["kind"], **TRAFFIC_FIELDS, **TRAINS_PER_DAY},
    key=["object"],
    rules=TRAFFIC_RULES,
    formula="P (2.7)",
)
TENURES = schema(
    "tenures",
    "object and run of months in which one section, unit and railway hold it",
    {
        **OBJECT,
        **HOLDER,
        "since": moment("Start of the first month; empty: from the beginning", null=True),
        "until": moment("Start of the next holder's first month; empty for the last holder", null=True),
    },
    key=["object", "since"],
    formula="§4.3",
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
