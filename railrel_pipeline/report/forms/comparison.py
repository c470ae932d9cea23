"""Norm, actual and per cent, with the form ЦНОТС-ЦШ (figure 4.2). It shows only the shared tables."""

from railrel_pipeline.report.parts import Form

FORM = Form(order=20)
