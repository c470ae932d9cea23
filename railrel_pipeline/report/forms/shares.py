"""Objects by the share of the norm that they used (§4.4.2). It shows only the shared tables."""

from railrel_pipeline.report.parts import Form

FORM = Form(order=40)
