"""The 6×4 risk matrix (§3.2.2)."""

from railrel_pipeline.report.boundaries import matrix_boundaries
from railrel_pipeline.report.parts import Form

FORM = Form(order=50, reads=("norms_in_force",), tables={"matrix_boundaries": matrix_boundaries})
