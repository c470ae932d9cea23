"""Data rows to typed columns that have passed their schema."""
