"""Loss distributions per line group, train-hour norms and the risk matrix (§3.2)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import losses
from railrel_pipeline.method.risk_matrix import Scales
from railrel_pipeline.schemas.norms import LOSS_BINS, LOSS_FITS, LOSS_SAMPLES, RISK_MATRIX, TRAIN_HOUR_NORMS

GROUP = ["norm_year", "line_group"]


def with_basis(basis_objects: pd.DataFrame, of_objects: pd.DataFrame) -> pd.DataFrame:
    """The rows of each group's basis, under that group's name and not the objects' own."""
    return basis_objects.merge(of_objects.drop(columns="line_group"), on=["norm_year", "object"])


@table(LOSS_SAMPLES, "loss_distributions")
def loss_samples(basis_objects: pd.DataFrame, observation_totals: pd.DataFrame) -> pd.DataFrame:
    """The tuple (2.26): the train-hours (2.27) of each object of a basis, and their mean per failure. Means above
    Q3 + 3·IQR of the non-zero ones are set aside before fitting.

    ru: Кортеж (2.26): потери поездо-часов (2.27) каждого объекта совокупности и их среднее на один отказ. Средние выше
    Q3 + 3·IQR ненулевых значений исключаются перед подбором закона.
    ru row: год норм, группа линий и объект её совокупности
    """
    samples = with_basis(basis_objects, observation_totals)
    x = samples["loss_per_failure_h"].to_numpy()
    fence, aside = np.full(len(x), np.nan), np.zeros(len(x), bool)
    for rows in samples.groupby(GROUP).indices.values():
        fence[rows], aside[rows] = losses.outlier_fence(x[rows]), losses.set_aside(x[rows])
    return samples.assign(fence_h=fence, set_aside=aside)


def _laws(samples: pd.DataFrame) -> Iterator[tuple[dict[str, object], losses.LossLaws]]:
    for key, basis in samples.groupby(GROUP):
        yield dict(zip(GROUP, key, strict=True)), losses.fit_losses(basis["loss_per_failure_h"].to_numpy())


@table(LOSS_FITS, "loss_distributions")
def loss_fits(loss_samples: pd.DataFrame) -> pd.DataFrame:
    """Pearson's test (3.11) of each law, in order of preference: exponential, normal truncated at 0, uniform, and
    exponential on the non-zero values.

    ru: Проверка каждого закона по критерию Пирсона (3.11), в порядке предпочтения: показательный, усечённый в нуле
    нормальный, равномерный и показательный по ненулевым значениям.
    ru row: год норм, группа линий и проверенный закон
    """
    return pd.DataFrame(
        {
            **group,
            "law": fit.law,
            "preference": preference,
            "chosen": fit is laws.chosen,
            "accepted": fit.test.accepted,
            "fitted_objects": fit.histogram.observed.sum(),
            "grouped_mean_h": fit.histogram.mean,
            "grouped_sigma_h": fit.histogram.sigma,
            "chi2": fit.test.chi2,
            "dof": fit.test.dof,
            "chi2_critical": fit.test.critical,
        }
        for group, laws in _laws(loss_samples)
        for preference, fit in enumerate(laws.tried, 1)
    )


@table(LOSS_BINS, "loss_distributions")
def loss_bins(loss_samples: pd.DataFrame) -> pd.DataFrame:
    """The seven bins of each histogram (3.4), what each law expects in them, and how they are pooled for (3.11).

    ru: Семь подынтервалов каждой гистограммы (3.4), ожидаемые в них частоты по каждому закону и их объединение для
    (3.11).
    ru row: год норм, группа линий, закон и подынтервал
    """
    return pd.DataFrame(
        {
            **group,
            "law": fit.law,
            "bin": i + 1,
            "from_h": fit.histogram.edges[i],
            "to_h": fit.histogram.edges[i + 1],
            "observed": observed,
            "expected": fit.test.expected[i],
            "cell": fit.test.cell[i] + 1,
        }
        for group, laws in _laws(loss_samples)
        for fit in laws.tried
        for i, observed in enumerate(fit.histogram.observed)
    )


@table(TRAIN_HOUR_NORMS, "train_hour_norms")
def train_hour_norms(
    loss_distributions: pd.DataFrame, loss_samples: pd.DataFrame, frequency_inputs: pd.DataFrame
) -> pd.DataFrame:
    """Allowed yearly losses По = П′·f′ (3.1). П′ comes from the fitted law (3.15), (3.16), raised where needed so
    that 70% of the basis meet it (3.14). f′ is the 70% Poisson quantile of the yearly failures 1–2.

    ru: Допустимые годовые потери По = П′·f′ (3.1). П′ выводится из подобранного закона (3.15), (3.16) и при
    необходимости повышается, чтобы норму выполняли 70% совокупности (3.14). f′ — 70-процентный квантиль закона Пуассона
    для годового числа отказов 1 и 2 категории.
    ru row: год норм и группа линий
    """
    samples = loss_samples.groupby(GROUP)["loss_per_failure_h"]
    counts = frequency_inputs.groupby(GROUP)
    rows = []
    for fit in loss_distributions.itertuples():
        key = (fit.norm_year, fit.line_group)
        by_law = losses.loss_by_law(fit.law, fit.grouped_mean_h, fit.grouped_sigma_h)
        at_70 = losses.promised_point(samples.get_group(key).to_numpy())
        basis = counts.get_group(key)
        mean = basis["failures12_per_year"].mean()
        poisson = losses.poisson_test(basis["failures12"].to_numpy(), basis["exposure_years"].to_numpy(), mean)
        loss, frequency = max(by_law, at_70), losses.allowed_frequency(mean)
        rows.append(
            {
                "norm_year": fit.norm_year,
                "line_group": fit.line_group,
                "loss_by_law_h": by_law,
                "loss_at_70_h": at_70,
                "raised": at_70 > by_law,
                "mean_failures12": mean,
                "poisson_chi2": poisson.chi2,
                "poisson_dof": poisson.dof,
                "poisson_accepted": poisson.accepted,
                "loss_per_failure_h": loss,
                "failures12_per_year": frequency,
                "loss_per_year_h": loss * frequency,
            }
        )
    return pd.DataFrame(rows)


@table(RISK_MATRIX, "norms", reads=["norms_in_force"])
def risk_matrix(con: Connection, risk_levels: pd.DataFrame, approved_levels: pd.DataFrame) -> pd.DataFrame:
    """The boundaries and level of each cell of a group's 6×4 matrix (§3.2.2), built in steps (3.17) around the point
    (f′, П′) of the norms in force. Objects added after an approval have a provisional matrix beside the approved one.
    A year whose approval holds levels of risk keeps those.

    ru: Границы и уровень каждой ячейки матрицы 6×4 группы линий (§3.2.2), построенной с шагом (3.17) вокруг точки (f′,
    П′) действующих норм. У объектов, добавленных после утверждения, своя предварительная матрица. Утверждённые уровни
    риска сохраняются.
    ru row: год норм, группа линий, статус норм и ячейка
    """
    columns = "norm_year, line_group, norm_status, failures12_per_year, loss_per_failure_h, risk_step"
    points = con.sql(f"SELECT DISTINCT {columns} FROM norms_in_force").to_arrow_table().to_pandas()
    frozen = points["norm_year"].isin(approved_levels["norm_year"])
    cells = pd.concat([points[frozen].merge(approved_levels), points[~frozen].merge(risk_levels, how="cross")])
    scales = Scales.around(cells["failures12_per_year"], cells["loss_per_failure_h"], cells["risk_step"])
    frequency, loss = (np.pad(s, [(0, 0), (1, 1)], constant_values=np.nan) for s in (scales.frequency, scales.damage))
    each, row, column = np.arange(len(cells)), cells["matrix_row"].to_numpy(), cells["matrix_column"].to_numpy()
    return cells.assign(
        frequency_above=frequency[each, row],
        frequency_up_to=frequency[each, row + 1],
        loss_above_h=loss[each, column],
        loss_up_to_h=loss[each, column + 1],
    )
