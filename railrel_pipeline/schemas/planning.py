"""The files that `railrel risk` and `railrel allocate` read."""

from railrel_pipeline.schemas.base import day, number, schema, text, whole
from railrel_pipeline.schemas.inputs import LONGEST_H, PLACE

DAMAGES = schema(
    "damages",
    "event",
    {
        **PLACE,
        "event": text("Name or number of the event", null=True),
        "kind": text("Kind of event; each is also assessed apart", null=True),
        "date": day("When it happened", null=True),
        "year": whole("Its year, where there is no date", null=True, ge=1830, le=2099),
        "damage": number("Its damage, in any one unit", le=1e18),
    },
    formula="ГОСТ Р 54505-2011",
)
LINE_ELEMENTS = schema(
    "line_elements",
    "station or span of a line",
    {
        **PLACE,
        "element": text("Name"),
        "failures": number("Failures of its like on a comparable line", null=True, le=1e12),
        "lambda": number("Design failure rate", "1/h", null=True, le=1e6),
        "repair_h": number("Design repair time", "h", null=True, le=LONGEST_H),
    },
)
