"""A grid of cells to its header, data rows, totals and titles."""
