"""Each object's functional (§3.3) and structural (§3.4) norms."""

import numpy as np
import pandas as pd

from railrel_pipeline.assets.loss_norms import GROUP, with_basis
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import allowance, repair
from railrel_pipeline.method.queue import YEAR_H, Queue
from railrel_pipeline.method.rounding import round_up
from railrel_pipeline.schemas import norms

OBJECT_YEAR = ["norm_year", "object"]


def _repair_norms(inputs: pd.DataFrame, count: str, duration: str, norm: str, rule: str) -> pd.DataFrame:
    """`inputs` has the norm of the attainable rule in `attainable_h`."""
    years = []
    for _, year in inputs.groupby("norm_year"):
        regulation = year["regulation_repair_h"].to_numpy()
        found = repair.repair_norm(regulation, year[count].to_numpy(), year[duration].to_numpy())
        by_rule = {"triangular": found.norm_h, "regulation": regulation, "attainable": year["attainable_h"]}
        years.append(year.assign(**vars(found), **{norm: by_rule[rule]}))
    return pd.concat(years) if years else inputs


@table(norms.REPAIR12_NORMS, "functional_norms")
def repair12_norms(
    repair12_inputs: pd.DataFrame, attainable_repair_norms: pd.DataFrame, repair_norm: str
) -> pd.DataFrame:
    """Tв12 = (tk + 3·tn)/4 (3.22), from the regulation time tk and the mean duration M of failures 1–2 in its band
    of table 3.2. The setting `repair_norm` may choose tk itself, or the attainable norm.

    ru: Tв12 = (tk + 3·tn)/4 (3.22), по регламентному времени tk и средней длительности M отказов 1 и 2 категории в его
    диапазоне таблицы 3.2. Параметр `repair_norm` позволяет выбрать само tk или достижимую норму.
    ru row: год норм и объект
    """
    attainable = attainable_repair_norms[OBJECT_YEAR].assign(attainable_h=attainable_repair_norms["attainable12_h"])
    inputs = repair12_inputs.merge(attainable, how="left")
    return _repair_norms(inputs, "timed_failures12", "duration12_h", "repair12_h", repair_norm)


@table(norms.REPAIR_NORMS, "structural_norms")
def repair_norms(repair_inputs: pd.DataFrame, attainable_repair_norms: pd.DataFrame, repair_norm: str) -> pd.DataFrame:
    """Tв: as Tв12 (3.22), from failures of all categories.

    ru: Tв: рассчитывается так же, как Tв12 (3.22), но по отказам всех категорий.
    ru row: год норм и объект
    """
    inputs = repair_inputs.merge(attainable_repair_norms[[*OBJECT_YEAR, "attainable_h"]], how="left")
    return _repair_norms(inputs, "timed_failures", "duration_h", "repair_h", repair_norm)


def _with_uptime(rows: pd.DataFrame, failures: str, repair_h: str) -> pd.DataFrame:
    up = allowance.uptime_h(rows[failures].to_numpy(), rows[repair_h].to_numpy())
    return rows.assign(uptime_h=np.nan_to_num(up, nan=YEAR_H), repairs_fill_year=np.isnan(up))


@table(norms.RATE12_NORMS, "functional_norms")
def rate12_norms(
    rate12_inputs: pd.DataFrame, basis_objects: pd.DataFrame, k1: float, loss_formula: str
) -> pd.DataFrame:
    """λ12. λ′ is the rate at which the queue model (3.32)–(3.40) loses По a year: a train stays T1 (3.35) without
    failures and T2 (3.36) with them. k12 (3.50) scales λ′ to what the basis showed, and the yearly count is rounded up
    (3.51) and capped.

    ru: λ12. λ′ — интенсивность, при которой модель массового обслуживания (3.32)–(3.40) даёт потери По за год: поезд
    находится на объекте T1 (3.35) без отказов и T2 (3.36) с ними. k12 (3.50) приводит λ′ к данным совокупности; годовое
    число отказов округляется вверх (3.51) и ограничивается сверху.
    ru row: год норм и объект
    part of: availability_inputs, functional_norms
    """
    if rate12_inputs.empty:
        return rate12_inputs
    rows = rate12_inputs
    trains, occupancy, repair_h = (rows[name].to_numpy() for name in ("trains_per_day", "occupancy_h", "repair12_h"))
    queue = Queue(trains, occupancy, repair_h, k1, printed=loss_formula == "printed")
    rows["model_rate"] = queue.rate_for_loss(rows["loss_per_year_h"].to_numpy())

    of_bases = pd.DataFrame(
        [
            (
                *key,
                allowance.correction(basis["observed_lambda12"].to_numpy(), basis["model_rate"].to_numpy()),
                max(int(round_up(basis["failures12_per_year"].max())), 1),
            )
            for key, basis in with_basis(basis_objects, rows).groupby(GROUP)
        ],
        columns=[*GROUP, "k12", "failures12_cap"],
    )
    rows = _with_uptime(rows.merge(of_bases, how="left"), "failures12_per_year", "repair12_h")
    rows["failures12_unrounded"] = rows["model_rate"] * rows["k12"] * rows["uptime_h"]
    rows["no_root"] = rows["failures12_unrounded"].isna()
    rounded, cap = round_up(rows["failures12_unrounded"].fillna(0)).clip(min=1), rows["failures12_cap"]
    rows["capped"] = rounded > cap
    rows["failures12_allowed"] = np.where(rows["no_root"], rows["group_failures12"], np.minimum(rounded, cap))
    rows["lambda12"] = rows["failures12_allowed"] / rows["uptime_h"]
    return rows.assign(delay_probability=queue.delay_probability(rows["lambda12"].to_numpy()))


@table(norms.FUNCTIONAL_NORMS, "functional_norms")
def functional_norms(rate12_norms: pd.DataFrame, availability_inputs: pd.DataFrame) -> pd.DataFrame:
    """The functional norms (1.4) of each object, completed by Kг12 = 1/(1 + λ12·Tв12) (3.52).

    ru: Нормы функциональной надёжности (1.4) каждого объекта, включая Kг12 = 1/(1 + λ12·Tв12) (3.52).
    ru row: год норм и объект
    """
    rate, repair_h = (availability_inputs[name].to_numpy() for name in ("lambda12", "repair12_h"))
    availability = availability_inputs[OBJECT_YEAR].assign(availability12=allowance.availability(rate, repair_h))
    return rate12_norms.merge(availability)


@table(norms.STRUCTURAL_NORMS, "structural_norms")
def structural_norms(incident_rate_inputs: pd.DataFrame, basis_objects: pd.DataFrame) -> pd.DataFrame:
    """λи by Heinrich's ratio: kp incidents go with each failure 1–2 in the basis (3.55), so kp·λ12 are allowed, rounded
    up to a whole yearly count (3.56).

    ru: λи по модели Гейнриха: в совокупности на каждый отказ 1 и 2 категории приходится kp инцидентов (3.55), поэтому
    допускается kp·λ12 с округлением вверх до целого числа за год (3.56).
    ru row: год норм и объект
    """
    if incident_rate_inputs.empty:
        return incident_rate_inputs
    rows = incident_rate_inputs
    means = []
    for key, basis in with_basis(basis_objects, rows).groupby(GROUP):
        yearly = (basis[f"{kind}_per_year"].to_numpy() for kind in ("failures", "deviations", "prefailures"))
        failures, deviations, prefailures = yearly
        mean = allowance.incidents_per_object(failures, deviations, prefailures, basis["has_stdm"].sum())
        means.append((*key, mean.without_stdm, mean.with_stdm, basis["failures12_per_year"].mean() or np.nan))
    rows = rows.merge(pd.DataFrame(means, columns=[*GROUP, "without_stdm", "with_stdm", "mean_failures12"]))
    rows = _with_uptime(rows, "failures_per_year", "repair_h")

    incidents = rows["with_stdm"].where(rows["has_stdm"], rows["without_stdm"])
    kp = incidents / rows["mean_failures12"]
    unrounded = (kp * rows["lambda12"] * rows["uptime_h"]).fillna(incidents)
    allowed = round_up(unrounded).clip(min=1)
    return rows.assign(
        kp_without_stdm=rows["without_stdm"] / rows["mean_failures12"],
        kp_with_stdm=rows["with_stdm"] / rows["mean_failures12"],
        kp=kp,
        incidents_unrounded=unrounded,
        incidents_allowed=allowed,
        lambda_incidents=allowed / rows["uptime_h"],
    )
