"""Where each object stands on its group's risk matrix."""

import numpy as np
import pandas as pd
import pyarrow as pa

from railrel_pipeline.engine.table import table
from railrel_pipeline.method.risk_matrix import COLUMNS, Scales
from railrel_pipeline.schemas.results import RISKS
from railrel_pipeline.warehouse import Connection


@table(RISKS, "verdicts", reads=["actuals", "periods", "norms_in_force"])
def risks(con: Connection, risk_levels: pd.DataFrame) -> pa.Table:
    """The cell and level (§3.2.2) that an object's yearly frequency (3.58) and loss per failure reach on the matrix of
    the norms in force."""
    rows = con.sql(
        """
        SELECT
            period, object, a.failures12 / years AS frequency,
            coalesce(a.loss_h / nullif(a.failures12, 0), 0) AS loss_per_failure_h, norm_status,
            n.failures12_per_year AS allowed_frequency, n.loss_per_failure_h AS allowed_loss_h, risk_step
        FROM actuals AS a JOIN periods USING (period) JOIN norms_in_force AS n USING (norm_year, object)
        """
    ).to_arrow_table()
    scales = Scales.around(rows["allowed_frequency"], rows["allowed_loss_h"], rows["risk_step"])
    row, column = scales.place(rows["frequency"], rows["loss_per_failure_h"])
    cells = risk_levels.sort_values(["matrix_row", "matrix_column"])
    for name in ("cell", "level"):
        rows = rows.append_column(name, pa.array(np.asarray(cells[name])).take(row * COLUMNS + column))
    return rows
