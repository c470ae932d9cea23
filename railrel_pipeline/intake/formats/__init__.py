"""Bytes to a grid of cells: CSV, workbooks, markup and Parquet."""
