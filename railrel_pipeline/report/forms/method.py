"""The method under test: the back-tests, the queue model (§3.3.3) and table П.3.2."""

import pyarrow as pa

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.method.backtest import far_below_promise
from railrel_pipeline.report.parts import Form
from railrel_pipeline.report.promise import broken_promises
from railrel_pipeline.schemas.outlook import FACTORS, FORECAST_METHODS, LOSS_FORMULAS


def _norm_backtests(con: Connection) -> pa.Table:
    rows = con.sql("FROM norm_backtests ORDER BY year, indicator").to_arrow_table()
    short = far_below_promise(rows["objects_met"].to_numpy(), rows["objects"].to_numpy())
    return rows.append_column("far_below", pa.array(short))


def _broken_promises(con: Connection) -> pa.Table:
    rows = [{"en": en, "ru": ru} for en, ru in broken_promises(con)]
    return pa.Table.from_pylist(rows, pa.schema({"en": pa.string(), "ru": pa.string()}))


FORM = Form(
    order=80,
    settings=("repair_norm",),
    reads=("norm_backtests", "forecast_backtests", "queue_checks", "queue_losses", "line_correlations"),
    tables={
        "norm_backtests": _norm_backtests,
        "broken_promises": _broken_promises,
        "forecast_backtests": "FROM forecast_backtests ORDER BY year, method",
        "queue_checks": "FROM queue_checks ORDER BY norm_year, loss_formula",
        "line_correlations": "FROM line_correlations ORDER BY norm_year, factor",
        "queue_losses": """
            SELECT norm_year, object_id, round(recorded_h, 2) AS recorded_h, round(little_h, 2) AS little_h
            FROM queue_losses JOIN report_objects USING (object)
            WHERE recorded_h + little_h > 0 ORDER BY norm_year, object_id
        """,
    },
    words={"forecast_method": FORECAST_METHODS, "loss_formula": LOSS_FORMULAS, "line_factor": FACTORS},
)
