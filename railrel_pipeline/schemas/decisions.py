"""Norms that are set by a decision, in place of the computed ones."""

from railrel_pipeline.schemas.base import day, flag, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT, PLACE
from railrel_pipeline.schemas.totals import OBJECT_YEAR

_DECIDABLE = {
    "failures12_allowed": whole("Allowed failures 1–2 a year", "1/year", null=True, ge=1, le=8760),
    "loss_per_year_h": number("Allowed yearly losses, По", "train-h", null=True, gt=0),
    "repair12_h": number("Allowed mean repair time of failures 1–2, Tв12", "h", null=True, gt=0, le=1000),
    "incidents_allowed": whole("Allowed incidents a year", "1/year", null=True, ge=1),
    "repair_h": number("Allowed mean repair time of all failures, Tв", "h", null=True, gt=0, le=1000),
}
DECIDABLE = tuple(_DECIDABLE)
"""The norms that a decision may set."""
FOLLOWING = ("lambda12", "availability12", "lambda_incidents")
"""Those that follow from them."""

DECISION = {
    "decided": flag("A decision sets some of the object's norms"),
    "decision_reason": text("Its reason", null=True),
    "decision_author": text("Who decided", null=True),
    "decided_on": day("When", null=True),
    **{
        f"computed_{name}": number(f"The computed {name}; empty unless the decision replaces it", null=True)
        for name in (*DECIDABLE, *FOLLOWING)
    },
}
"""What a row of norms says of its decision."""

NORM_DECISIONS = schema(
    "norm_decisions",
    "row of reference/norm_decisions",
    {
        **PLACE,
        "year": whole("The year whose norms it sets", ge=1900, le=2200),
        **OBJECT,
        "reason": text("Why, in the words of whoever decided"),
        **_DECIDABLE,
        "author": DECISION["decision_author"],
        "decided_on": DECISION["decided_on"],
    },
    rules=[rule("a decision sets a norm", "object", lambda t: t[list(DECIDABLE)].notna().any(axis=1))],
)
WAITING_DECISIONS = schema(
    "waiting_decisions",
    "approved year and object whose decision is not the one that was approved",
    {
        **OBJECT_YEAR,
        "change": text("What became of the decision since the approval", among=("added", "changed", "removed")),
        "reason": text("The reason that it gives now, or gave if it is removed"),
        **_DECIDABLE,
        "file": text("File of the decision; empty if it is removed", null=True),
        "sheet": text("Its sheet", null=True),
        "row": whole("Its row", null=True),
    },
    key=list(OBJECT_YEAR),
)
