"""What every other package needs: the project folder, messages, limits and the DuckDB connection."""
