"""Tests of the method on the project's own data: the queue model (§3.3.3) and table П.3.2."""

import numpy as np
import pandas as pd

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method.correlation import correlation
from railrel_pipeline.method.queue import YEAR_H, Queue
from railrel_pipeline.schemas.outlook import LINE_CORRELATIONS, LOSS_FORMULAS, QUEUE_CHECKS, QUEUE_LOSSES

SPECIALISATION_CODES = {name: code for names in ("ВСПОГТМ", "1234567") for code, name in enumerate(names, 1)}


def _is_synthetic(con: Connection) -> dict[int, bool]:
    query = """
        SELECT w.norm_year, bool_or(synthetic) FROM norm_windows AS w
        JOIN periods AS p ON p.origin = w.origin AND p.starts_at < w.ends_at AND p.ends_at > w.starts_at GROUP BY 1
    """
    return dict(con.sql(query).fetchall())


@table(QUEUE_LOSSES, "outlook", reads=["observation_totals", "object_years"])
def queue_losses(con: Connection, occupancy_min: float, k1: float) -> pd.DataFrame:
    """The train-hours that the queue model predicts from an object's own λ12 and mean repair time in each window, by
    both loss formulas, beside those recorded.

    ru: Потери поездо-часов, которые модель массового обслуживания предсказывает по собственным λ12 и времени устранения
    объекта, по обеим формулам потерь, рядом с фактическими.
    ru row: год норм и объект, наблюдавшийся в его периоде
    """
    query = """
        SELECT
            norm_year, object, loss_h AS recorded_h, observed_lambda12, trains_per_day, occupancy_h,
            if(failures12 = 0, 0, duration12_h / nullif(timed_failures12, 0)) AS repair12_h,
            -- Only the failures of a time when delays were being recorded are predicted to cost.
            exposure_h * if(loss_per_failure_h > 0, loss_h / loss_per_failure_h / failures12, 1) AS hours
        FROM observation_totals JOIN object_years USING (norm_year, object) WHERE exposure_h > 0
    """
    rows = con.sql(query).to_arrow_table().to_pandas().fillna({"occupancy_h": occupancy_min / 60})
    trains, occupancy, repair_h = (rows[name].to_numpy() for name in ("trains_per_day", "occupancy_h", "repair12_h"))
    for formula in LOSS_FORMULAS:
        queue = Queue(trains, occupancy, repair_h, k1, printed=formula == "printed")
        rows[f"{formula}_h"] = queue.yearly_loss_h(rows["observed_lambda12"].to_numpy()) * rows["hours"] / YEAR_H
    return rows


@table(QUEUE_CHECKS, "outlook", reads=["norm_windows", "periods"])
def queue_checks(con: Connection, queue_losses: pd.DataFrame) -> pd.DataFrame:
    """Predicted against recorded train-hours: Pearson's r (3.43), its t (3.44) and the totals.

    ru: Сравнение расчётных и фактических потерь поездо-часов: коэффициент корреляции Пирсона r (3.43), его t (3.44) и
    итоги.
    ru row: год норм и формула потерь
    """
    rows, synthetic = [], _is_synthetic(con)
    for year, window in queue_losses.groupby("norm_year"):
        for formula in LOSS_FORMULAS:
            predicted, recorded = window[f"{formula}_h"].to_numpy(), window["recorded_h"].to_numpy()
            known = np.isfinite(predicted)
            rows.append(
                {
                    "norm_year": year,
                    "loss_formula": formula,
                    **vars(correlation(predicted, recorded)),
                    "left_out": (~known).sum(),
                    "predicted_h": predicted[known].sum(),
                    "recorded_h": recorded[known].sum(),
                    "synthetic": synthetic.get(year, False),
                }
            )
    return pd.DataFrame(rows)


@table(
    LINE_CORRELATIONS,
    "outlook",
    reads=["observation_totals", "object_years", "register_rows", "norm_windows", "periods"],
)
def line_correlations(con: Connection) -> pd.DataFrame:
    """Train-hours against the class and specialisation of the line, as in table П.3.2. Letters are coded 1–7 in the
    order of table 3.1.

    ru: Связь потерь поездо-часов с классом и специализацией линии, как в таблице П.3.2. Буквы закодированы числами 1–7
    в порядке таблицы 3.1.
    ru row: год норм и строка таблицы П.3.2
    """
    query = """
        SELECT norm_year, t.line_class, specialisation, loss_h / exposure_years AS loss_h
        FROM observation_totals AS t JOIN object_years AS y USING (norm_year, object)
        JOIN register_rows AS r ON r.object = y.object AND r.valid_from IS NOT DISTINCT FROM y.valid_from
        WHERE exposure_h > 0 ORDER BY norm_year, t.object
    """
    rows, synthetic = [], _is_synthetic(con)
    for year, window in con.sql(query).to_arrow_table().to_pandas().groupby("norm_year"):
        line_class = window["line_class"].to_numpy(float)
        specialisation = 9 - window["specialisation"].map(SPECIALISATION_CODES).to_numpy(float)
        both = 10 * line_class + specialisation
        factors = {
            "class": line_class,
            "specialisation": specialisation,
            "both": both,
            "both_classes_1_2": np.where(line_class <= 2, both, np.nan),
            "both_class_1": np.where(line_class == 1, both, np.nan),
        }
        for factor, values in factors.items():
            found = vars(correlation(values, window["loss_h"].to_numpy()))
            rows.append({"norm_year": year, "factor": factor, **found, "synthetic": synthetic.get(year, False)})
    return pd.DataFrame(rows)
