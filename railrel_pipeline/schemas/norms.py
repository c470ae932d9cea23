"""The norms, with every value on the way to them (chapter 3)."""

from railrel_pipeline.schemas.base import Schema, flag, number, rule, schema, text, whole
from railrel_pipeline.schemas.decisions import DECISION
from railrel_pipeline.schemas.inputs import RISK_LEVELS_TABLE
from railrel_pipeline.schemas.register import REGISTER
from railrel_pipeline.schemas.totals import BASIS, GROUP, LOSS_INPUTS, OBJECT_YEAR, RATE12_INPUTS

LAWS = ("exponential", "normal", "uniform", "exponential_nonzero")
NORM_STATUS = {"norm_status": text("Frozen by approval, or recomputed", among=("approved", "provisional"))}

_LAW = {**GROUP, "law": text("Law of the loss per failure", among=LAWS)}
_FIT = {
    "accepted": flag("Pearson's test accepts it at 0.05"),
    "fitted_objects": whole("Objects in the histogram"),
    "grouped_mean_h": number("Mean from the bins' midpoints (3.6)", "train-h"),
    "grouped_sigma_h": number("Standard deviation from the midpoints (3.8)", "train-h"),
    "chi2": number("χ² (3.11); empty where all values share one bin", null=True),
    "dof": whole("Degrees of freedom; with none the law is untested"),
    "chi2_critical": number("The greatest χ² that is accepted", null=True),
}
_TESTED = rule("an untested law is not accepted", "accepted", lambda t: ~t.accepted | (t.dof > 0))
_FENCE = {"fence_h": number("Q3 + 3·IQR of the non-zero values; empty with under four", "train-h", null=True)}
_GROUP_NORMS = {
    "loss_per_failure_h": number("Allowed loss per failure, П′", "train-h"),
    "failures12_per_year": whole("Allowed yearly failures 1–2 of the group, f′", "1/year", ge=1),
    "loss_per_year_h": number("Allowed yearly losses, По = П′·f′ (3.1)", "train-h"),
}
_FUNCTIONAL = {
    "repair12_h": number("Allowed mean repair time of failures 1–2, Tв12 (3.22)", "h", gt=0),
    "failures12_allowed": whole("Allowed failures 1–2 a year (3.51)", "1/year", ge=1),
    "lambda12": number("Allowed rate of failures 1–2, λ12 (3.51)", "1/h", gt=0),
    "availability12": number("Least allowed availability, Kг12 (3.52)", gt=0, le=1),
}
_STRUCTURAL = {
    "repair_h": number("Allowed mean repair time of all failures, Tв", "h", gt=0),
    "incidents_allowed": whole("Allowed incidents a year (3.56)", "1/year", ge=1),
    "lambda_incidents": number("Allowed rate of incidents, λи (3.56)", "1/h", gt=0),
}
_UPTIME = {
    "uptime_h": number("Hours of a year that the object is up", "h", gt=0, le=8760),
    "repairs_fill_year": flag("Its repairs would fill the year, so the uptime is taken as 8,760 h"),
}
_KP = "Incidents per failure 1–2 {} СТДМ (3.55); empty where the basis has no such failure"

LOSS_SAMPLES = schema(
    "loss_samples",
    "norm year, line group and object of its basis",
    {**LOSS_INPUTS, **_FENCE, "set_aside": flag("Above the fence, and left out of the fit")},
    key=[*GROUP, "object"],
    formula="QПо (2.26), (2.27)",
)
LOSS_FITS = schema(
    "loss_fits",
    "norm year, line group and law tried",
    {**_LAW, "preference": whole("Order in which it was tried", ge=1), "chosen": flag("The norm uses it"), **_FIT},
    key=[*GROUP, "preference"],
    rules=[_TESTED],
    formula="(3.4)–(3.11)",
)
LOSS_BINS = schema(
    "loss_bins",
    "norm year, line group, law tried and bin",
    {
        **_LAW,
        "bin": whole("Number of the bin", ge=1, le=7),
        "from_h": number("Its lower edge, open but for the first", "train-h"),
        "to_h": number("Its upper edge, closed", "train-h"),
        "observed": whole("Objects in it"),
        "expected": number("Objects that the law expects"),
        "cell": whole("The cell of the χ² test that it is pooled into", ge=1),
    },
    key=[*_LAW, "bin"],
    formula="(3.4), (3.11)",
)
LOSS_DISTRIBUTIONS = schema(
    "loss_distributions",
    "norm year and line group",
    {
        **_LAW,
        **BASIS,
        "basis_objects": whole("Objects of the basis", ge=1),
        "set_aside": whole("Those set aside"),
        **_FENCE,
        **_FIT,
    },
    key=list(GROUP),
    rules=[_TESTED],
    formula="(3.4)–(3.11)",
)
TRAIN_HOUR_NORMS = schema(
    "train_hour_norms",
    "norm year and line group",
    {
        **GROUP,
        "loss_by_law_h": number("П′ as the law gives it (3.15), (3.16)", "train-h"),
        "loss_at_70_h": number("The smallest loss per failure that 70% of the basis do not exceed", "train-h"),
        "raised": flag("П′ was raised to that value (3.14)"),
        "mean_failures12": number("The basis's mean yearly failures 1–2", "1/year"),
        "poisson_chi2": number("χ² of the Poisson law on the basis's counts", null=True),
        "poisson_dof": whole("Its degrees of freedom"),
        "poisson_accepted": flag("Pearson's test accepts the Poisson law at 0.05"),
        **_GROUP_NORMS,
    },
    key=list(GROUP),
    formula="По (1.4), (3.1), (3.14)–(3.16)",
)
_RISK_STEP = {"risk_step": number("Step K of the risk matrix", gt=1)}
RISK_MATRIX = schema(
    "risk_matrix",
    "norm year, line group, status of its norms and cell",
    {
        **GROUP,
        **NORM_STATUS,
        **_RISK_STEP,
        **RISK_LEVELS_TABLE.columns,
        "frequency_above": number("Failures 1–2 a year above this...", "1/year", null=True),
        "frequency_up_to": number("...and up to this; empty where the row is open", "1/year", null=True),
        "loss_above_h": number("Loss per failure above this...", "train-h", null=True),
        "loss_up_to_h": number("...and up to this; empty where the column is open", "train-h", null=True),
    },
    key=[*GROUP, "norm_status", "cell"],
    formula="§3.2.2",
)


def _repair_norms(name: str, norm: str) -> Schema:
    columns = {
        **OBJECT_YEAR,
        "regulation_repair_h": REGISTER["regulation_repair_h"],
        "band": whole("Band of the regulation time in table 3.2", ge=1, le=8),
        "band_mean_h": number("Mean repair time in the band, M; empty with no timed failure at all", "h", null=True),
        "band_empty": flag("The band has no timed failure, so M is over all objects"),
        "unheld_shortest_h": number("tn = (3M − 1.25·tk)/1.75 (3.26)", "h", null=True, ge=None),
        "shortest_h": number("tn held within [0, tk]", "h"),
        norm: {**_FUNCTIONAL, **_STRUCTURAL}[norm],
    }
    held = rule("tn is within the regulation time", "shortest_h", lambda t: t.shortest_h <= t.regulation_repair_h)
    return schema(name, "norm year and object", columns, key=list(OBJECT_YEAR), rules=[held], formula="(3.22)–(3.26)")


REPAIR12_NORMS = _repair_norms("repair12_norms", "repair12_h")
REPAIR_NORMS = _repair_norms("repair_norms", "repair_h")
RATE12_NORMS = schema(
    "rate12_norms",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **GROUP,
        **{name: RATE12_INPUTS.columns[name] for name in ("trains_per_day", "occupancy_h")},
        "loss_per_year_h": _GROUP_NORMS["loss_per_year_h"],
        "model_rate": number("The rate that costs По in the queue model, λ′", "1/h", null=True, gt=0),
        "k12": number("Observed over model rates in the basis (3.50)", null=True),
        **_UPTIME,
        "failures12_unrounded": number("λ′·k12·uptime", "1/year", null=True),
        "failures12_cap": whole("The basis's highest yearly count, rounded up", "1/year", ge=1),
        "capped": flag("The cap lowered the allowance"),
        "no_root": flag("The model gives no rate (no trains, ρn ≥ 1 or no losses), so the allowance is f′"),
        **{name: _FUNCTIONAL[name] for name in ("repair12_h", "failures12_allowed", "lambda12")},
        "delay_probability": number("Chance that a train is delayed at λ12 (3.41)–(3.42)", null=True, le=1),
    },
    key=list(OBJECT_YEAR),
    formula="(3.32)–(3.42), (3.50), (3.51)",
)
FUNCTIONAL_NORMS = schema(
    "functional_norms",
    "norm year and object",
    {**RATE12_NORMS.columns, "availability12": _FUNCTIONAL["availability12"]},
    key=list(OBJECT_YEAR),
    formula="⟨λ12, Tв12, Kг12, По⟩ (1.4)",
)
STRUCTURAL_NORMS = schema(
    "structural_norms",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **GROUP,
        "has_stdm": flag("Watched by СТДМ"),
        "kp_without_stdm": number(_KP.format("without"), null=True),
        "kp_with_stdm": number(_KP.format("with"), null=True),
        "kp": number("The one of the two that applies", null=True),
        **_UPTIME,
        "incidents_unrounded": number("kp·λ12·uptime; without kp, the basis's mean yearly incidents", "1/year"),
        **_STRUCTURAL,
    },
    key=list(OBJECT_YEAR),
    formula="⟨λи, Tв⟩ (1.3)",
)
COMPUTED_NORMS = schema(
    "computed_norms",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **GROUP,
        **_GROUP_NORMS,
        **_RISK_STEP,
        **_FUNCTIONAL,
        **_STRUCTURAL,
        "failures12_unrounded_capped": number("Allowed failures 1–2, capped but not rounded", "1/year"),
        "incidents_unrounded_capped": number("The incidents that go with those, not rounded", "1/year"),
    },
    key=list(OBJECT_YEAR),
    formula="(1.3), (1.4)",
)
PROPOSED_NORMS = schema(
    "proposed_norms",
    "norm year and object",
    {**COMPUTED_NORMS.columns, **DECISION},
    key=list(OBJECT_YEAR),
    formula="(1.3), (1.4)",
)
NORMS_IN_FORCE = schema(
    "norms_in_force",
    "norm year and object",
    {**COMPUTED_NORMS.columns, **NORM_STATUS, **DECISION},
    key=list(OBJECT_YEAR),
    formula="(1.3), (1.4)",
)
