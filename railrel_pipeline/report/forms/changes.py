"""How a scope's figures moved. It shows only the tables of the overview and the shared ones."""

from railrel_pipeline.report.parts import Form

FORM = Form(order=11)
