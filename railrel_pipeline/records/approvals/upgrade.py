"""An approval's norms with today's columns, whatever its format. Its files are never rewritten."""

from datetime import date

from railrel_pipeline.publishing.published import Row
from railrel_pipeline.records.approvals.store import DERIVATION, NORMS, Approval


def approved_rows(approval: Approval) -> list[Row]:
    norms = [_with_decision(row) for row in approval.rows(NORMS)]
    if approval.record["format"] > 1:
        return norms
    workings = {row["object"]: row for row in approval.rows(DERIVATION)}
    return [{**row, **_unrounded_allowances(row, workings[row["object"]])} for row in norms]


def _with_decision(norms: Row) -> Row:
    """A year with no decision has none of its columns."""
    day = norms.get("decided_on")
    return {"decided": False, **norms, "decided_on": day and date.fromisoformat(day)}


def _unrounded_allowances(norms: Row, working: Row) -> Row:
    """The pooled norms add these up. Format 1 lacks them, but its derivation holds what they follow from."""
    if working["no_root"]:
        failures = working["mean_failures12"]
    else:
        failures = min(working["failures12_unrounded"], working["failures12_cap"])
    # Where Kп is known, the allowed incidents were scaled from the rounded failures; this takes the rounding out.
    rounding = 1 if working["kp"] is None else failures / norms["failures12_allowed"]
    return {
        "failures12_unrounded_capped": failures,
        "incidents_unrounded_capped": working["incidents_unrounded"] * rounding,
    }
