"""Corrective actions and their effect. It shows only the tables of the card."""

from railrel_pipeline.report.parts import Form

FORM = Form(order=72)
