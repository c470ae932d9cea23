"""Norms that have been approved, and how today's differ from them."""

from railrel_pipeline.schemas.base import flag, number, schema, text, whole
from railrel_pipeline.schemas.inputs import RISK_LEVELS_TABLE
from railrel_pipeline.schemas.norms import PROPOSED_NORMS
from railrel_pipeline.schemas.totals import OBJECT_YEAR

APPROVED_NORMS = schema(
    "approved_norms",
    "approved year and object, as it was named then",
    {
        **PROPOSED_NORMS.columns,
        "object": text("The object in today's register; empty if it is no longer there", null=True),
        "approved_as": text("Its name when the norms were approved"),
        "version": whole("Version of the approval", ge=1),
        "checksum": text("Checksum of that approval"),
        "synthetic": flag("That approval rests on generated data"),
    },
    key=["norm_year", "approved_as"],
    formula="(1.3), (1.4)",
)
APPROVED_LEVELS = schema(
    "approved_levels",
    "approved year and cell of the risk matrix; an approval of format 1 has none",
    {"norm_year": OBJECT_YEAR["norm_year"], **RISK_LEVELS_TABLE.columns},
    key=["norm_year", "cell"],
    formula="§3.2.2",
)
NORM_DRIFT = schema(
    "norm_drift",
    "approved year, object and norm that today's data and settings would set otherwise",
    {
        **OBJECT_YEAR,
        "norm": text("Column of norms_in_force"),
        "approved": number("The value in force"),
        "recomputed": number("The value that approving again would give"),
        "change_percent": number("Recomputed against approved; empty where that is 0", "%", null=True, ge=None),
    },
    key=[*OBJECT_YEAR, "norm"],
)
