"""`risk_matrix` with one row a matrix: the allowed point (f′, П′), the step, `frequency0`–`4` and `loss0`–`2`."""

from railrel_pipeline.method.risk_matrix import COLUMNS, ROW_LETTERS

_EDGES = [
    *(f"max(frequency_up_to) FILTER (matrix_row = {i}) AS frequency{i}" for i in range(len(ROW_LETTERS) - 1)),
    *(f"max(loss_up_to_h) FILTER (matrix_column = {i}) AS loss{i}" for i in range(COLUMNS - 1)),
]
# The allowed point is the upper corner of cell С3.
MATRIX_BOUNDARIES = f"""
    SELECT *, frequency3 AS failures12_per_year, loss2 AS loss_per_failure_h
    FROM (SELECT norm_year, line_group, norm_status, risk_step, {", ".join(_EDGES)} FROM risk_matrix GROUP BY ALL)
    ORDER BY ALL
"""
