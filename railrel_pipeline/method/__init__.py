"""The mathematics, on NumPy and SciPy alone: no Dagster, DuckDB or files."""
