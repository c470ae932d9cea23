"""How any table is declared, built, checked and handed to Dagster. Knows no table by name."""
