"""The 6×4 risk matrix (§3.2.2). Its boundaries come from the norms in force, which may be approved ones."""

import pyarrow as pa

from railrel_pipeline.method.risk_matrix import Scales
from railrel_pipeline.report.parts import Form
from railrel_pipeline.warehouse import Connection


def _boundaries(con: Connection) -> pa.Table:
    """One row for each allowed point (f′, П′) and step that any object has."""
    rows = con.sql(
        "SELECT DISTINCT failures12_per_year, loss_per_failure_h, risk_step FROM norms_in_force ORDER BY ALL"
    ).to_arrow_table()
    scales = Scales.around(*rows.columns)
    for name, edges in (("frequency", scales.frequency), ("loss", scales.damage)):
        for i in range(edges.shape[-1]):
            rows = rows.append_column(f"{name}{i}", pa.array(edges[:, i]))
    return rows


FORM = Form(order=50, reads=("norms_in_force",), tables={"matrix_boundaries": _boundaries})
