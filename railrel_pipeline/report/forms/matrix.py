"""The 6×4 risk matrix (§3.2.2)."""

from railrel_pipeline.report.boundaries import MATRIX_BOUNDARIES
from railrel_pipeline.report.parts import Form

FORM = Form(order=50, reads=("risk_matrix",), tables={"matrix_boundaries": MATRIX_BOUNDARIES})
