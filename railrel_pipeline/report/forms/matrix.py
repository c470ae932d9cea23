"""The 6×4 risk matrix (§3.2.2). It shows only the shared tables."""

from railrel_pipeline.report.parts import Form

FORM = Form(order=50)
