"""What a chief needs first. It shows only the shared tables."""

from railrel_pipeline.report.parts import Form

FORM = Form(order=10)
