"""Objects and units from worst to best. It shows only the shared tables."""

from railrel_pipeline.report.parts import Form

FORM = Form(order=30)
