"""Corrective actions: what was decided, whether it was done, and whether it helped."""

from railrel_pipeline.schemas.base import day, number, rule, schema, text, whole
from railrel_pipeline.schemas.inputs import OBJECT, PLACE
from railrel_pipeline.schemas.register import HOLDER

STATES = ("planned", "overdue", "done")
FINDINGS = ("helped", "unproven", "worse", "too_early")
REMARKS = ("no_history", "closed", "superseded")

ACTION_FIELDS = {
    "id": text("The user's own number for it", null=True),
    **OBJECT,
    "description": text("What is to be done"),
    "kind": text("Kind of action, by which effects are pooled", null=True),
    "device": text("The device that it concerns; empty for the whole object", null=True),
    "owner": text("Who answers for it", null=True),
    "decided_on": day("When it was decided", null=True),
    "due_on": day("The last day on which it is not overdue", null=True),
    "done_on": day("When it was done", null=True),
    "cost": number("Its cost, in any one currency", null=True),
    **PLACE,
}
_KEY = ["sheet", "row"]
RAW_ACTIONS = schema("raw_actions", "row of reference/actions", ACTION_FIELDS, key=_KEY)

_REMARK = text(
    "Why it is not judged (no_history), or for less than 24 months: its object closes, or the next action follows",
    null=True,
    among=REMARKS,
)
_STUDY = {
    "remark": _REMARK,
    "judged_device": text("The device whose failures are judged; empty for all the object's", null=True),
    "judged_together": whole("Actions at its object that share these figures, itself included", null=True, ge=1),
}
ACTION_STUDIES = schema(
    "action_studies",
    "action that is done",
    {
        "sheet": PLACE["sheet"],
        "row": PLACE["row"],
        "study": whole("The same for actions that are judged together"),
        **_STUDY,
        "failures12": whole("Failures 1–2 since", null=True),
        "months_observed": number("Time since that is observed", "month", null=True),
        "months_left": number("Time that is still to be judged", "month", null=True),
        "months_before": whole("Months of its own history", null=True),
        "failures12_before": whole("Failures 1–2 in them", null=True),
        "baseline_rate": number("Its rate by that history, drawn toward its peers'", "1/year", null=True),
        "network_factor": number("The untreated objects' failures since, over theirs by history", null=True),
        "monthly_rate": number("Failures 1–2 to be expected had nothing been done", "1/month", null=True),
        "bursts": number("Dispersion of the count, given the object's true rate", null=True, ge=1),
        "doubt": number("Squared coefficient of variation of that rate", null=True),
        "monthly_evidence": number("Independent failures that the untreated objects are worth", "1/month", null=True),
        "loss_per_failure_h": number("What a failure usually cost at the object", "train-h", null=True),
    },
    key=_KEY,
)

_EFFECT = {
    "months_observed": number("Time observed since it was done; of several actions, the longest", "month", null=True),
    "failures12": whole("Failures 1–2 in up to 24 months after the day on which it was done", null=True),
    "expected_failures12": number("Those to be expected had nothing been done", null=True),
    "ratio": number("The first over the second; below 1 is fewer failures", null=True),
    "low": number("Lower end of the ratio's 90% interval", null=True),
    "high": number("Its upper end; empty where the data set none", null=True),
    "finding": text("Helped or worse where the interval leaves out 1", null=True, among=FINDINGS),
    "months_to_tell": whole(
        "Further months until a halving of failures would show; 0: it would have by now; empty: not within the 24",
        null=True,
    ),
    "actions_to_tell": whole("Where waiting will not do, how many such actions in all would show it", null=True),
    "avoided_failures12": number("Expected less recorded; chance, unless the finding says more", null=True, ge=None),
    "avoided_loss_h": number("Those at the objects' usual cost of a failure", "train-h", null=True, ge=None),
}
_EFFECT_RULES = [rule("it helped only beyond chance", "finding", lambda t: (t.finding != "helped") | (t.high < 1))]
ACTIONS = schema(
    "actions",
    "action",
    {
        **ACTION_FIELDS,
        "done_on": day("When it was done; empty unless that is by the as-of date", null=True),
        **HOLDER,
        "state": text("On the as-of date", among=STATES),
        "days_overdue": whole("Days since it was due, if it is overdue", null=True, ge=1),
        **_EFFECT,
        **_STUDY,
    },
    key=_KEY,
    rules=[
        *_EFFECT_RULES,
        rule("what is done has a finding", "finding", lambda t: (t.state == "done") == t.finding.notna()),
    ],
)
_POOLED = {
    "kind": text("Kind of action; empty for all actions, with a kind or without", null=True),
    "actions": whole("Actions that are done", ge=1),
    "judged_actions": whole("Those of them that have a history to be judged by"),
    "cost": number("Their cost; empty unless all have one", null=True),
    **_EFFECT,
}
_SCOPE = {"scope": text("What is pooled", among=("section", "unit", "railway", "network")), **HOLDER}
SCOPE_ACTION_EFFECTS = schema(
    "scope_action_effects",
    "scope and kind of action, and one for all its kinds",
    {**_SCOPE, **_POOLED},
    key=[*_SCOPE, "kind"],
    rules=_EFFECT_RULES,
)
ACTION_EFFECTS = schema("action_effects", "kind of action, and one for all", _POOLED, key=["kind"])
