"""The row that the steps of a norm's derivation are filled in from."""

from railrel_pipeline.schemas.base import Column, Schema, number, schema, text, whole
from railrel_pipeline.schemas.norms import (
    LOSS_DISTRIBUTIONS,
    RATE12_NORMS,
    REPAIR12_NORMS,
    REPAIR_NORMS,
    STRUCTURAL_NORMS,
    TRAIN_HOUR_NORMS,
)
from railrel_pipeline.schemas.outlook import ATTAINABLE_REPAIR_NORMS, REPAIR_RULES
from railrel_pipeline.schemas.totals import NORM_WINDOWS, OBJECT_YEAR, OBSERVATION_TOTALS


def _taken(source: Schema, *names: str, **renamed: str) -> dict[str, Column]:
    return {new: source.columns[old] for new, old in ({name: name for name in names} | renamed).items()}


NORM_DERIVATIONS = schema(
    "norm_derivations",
    "norm year and object",
    {
        **OBJECT_YEAR,
        **_taken(OBSERVATION_TOTALS, "line_class"),
        **_taken(NORM_WINDOWS, "first_year", "last_year"),
        **_taken(OBSERVATION_TOTALS, "origin", "exposure_h", "has_stdm", "failures12", "failures", "prefailures"),
        **_taken(OBSERVATION_TOTALS, "deviations", "loss_h"),
        **_taken(
            OBSERVATION_TOTALS, own_failures12_per_year="failures12_per_year", own_failures_per_year="failures_per_year"
        ),
        **_taken(LOSS_DISTRIBUTIONS, "basis", "basis_objects", "set_aside", "fence_h"),
        **_taken(LOSS_DISTRIBUTIONS, "law", "accepted", "grouped_mean_h", "grouped_sigma_h"),
        **_taken(TRAIN_HOUR_NORMS, "loss_by_law_h", "loss_at_70_h", "raised", "mean_failures12"),
        **_taken(TRAIN_HOUR_NORMS, "poisson_chi2", "poisson_dof", "poisson_accepted"),
        "repair_norm": text("The setting repair_norm", among=tuple(REPAIR_RULES)),
        **_taken(REPAIR12_NORMS, "regulation_repair_h", "band", band_mean12_h="band_mean_h", band_empty12="band_empty"),
        **_taken(REPAIR12_NORMS, unheld_shortest12_h="unheld_shortest_h", shortest12_h="shortest_h"),
        **_taken(REPAIR_NORMS, "band_mean_h", "band_empty", "unheld_shortest_h", "shortest_h"),
        "k1": number("The setting k1 (3.37)", gt=0),
        "loss_formula": text("The setting loss_formula"),
        **_taken(RATE12_NORMS, "trains_per_day", "occupancy_h", "model_rate", "k12"),
        **_taken(RATE12_NORMS, uptime12_h="uptime_h", repairs_fill_year12="repairs_fill_year"),
        **_taken(RATE12_NORMS, "failures12_unrounded", "failures12_cap", "capped", "no_root", "delay_probability"),
        **_taken(STRUCTURAL_NORMS, "kp", "uptime_h", "repairs_fill_year", "incidents_unrounded"),
        **ATTAINABLE_REPAIR_NORMS.columns,
        "basis_observed_rate": number("Sum of the observed λ12 over the basis (3.50)", "1/h", null=True),
        "basis_model_rate": number("Sum of λ′ over the same objects (3.50)", "1/h", null=True),
        "basis_failures12": number("Failures 1–2 of the whole basis (3.55)", "1/year"),
        "basis_failures": number("All its failures", "1/year"),
        "basis_prefailures": number("Its pre-failures", "1/year"),
        "basis_deviations": number("Its deviations", "1/year"),
        "basis_with_stdm": whole("Its objects that СТДМ watches"),
    },
    key=list(OBJECT_YEAR),
    formula="chapter 3",
)
