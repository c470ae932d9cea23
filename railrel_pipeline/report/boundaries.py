"""The boundaries of the risk matrices in force, one row a matrix, as the page and the workbook show them."""

import pyarrow as pa

from railrel_pipeline.method.risk_matrix import Scales
from railrel_pipeline.warehouse import Connection


def matrix_boundaries(con: Connection) -> pa.Table:
    """One row for each year, line group and allowed point (f′, П′), with `frequency0`–`4` and `loss0`–`2`."""
    rows = con.sql(
        """
        SELECT DISTINCT norm_year, line_group, norm_status, failures12_per_year, loss_per_failure_h, risk_step
        FROM norms_in_force ORDER BY ALL
        """
    ).to_arrow_table()
    scales = Scales.around(rows["failures12_per_year"], rows["loss_per_failure_h"], rows["risk_step"])
    for name, edges in (("frequency", scales.frequency), ("loss", scales.damage)):
        for i in range(edges.shape[-1]):
            rows = rows.append_column(f"{name}{i}", pa.array(edges[:, i]))
    return rows
