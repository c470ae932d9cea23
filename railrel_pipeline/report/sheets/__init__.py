"""The sheets of the workbook: each module has a list `SHEETS`."""
