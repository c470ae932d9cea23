"""Result tables -> `report.html`, `report.xlsx` and the hand-over CSV files. Nothing is judged here, only shown.

To add a form to the page, see docs/reference/report.md.

To add a sheet to the workbook, put one file in `sheets/` with a list `SHEETS`; see `parts.Sheet` and
`sheets/quality.py`.

Any query may also read `report_periods`, `report_objects` and `report_scopes`, which `views.py` describes.
"""
