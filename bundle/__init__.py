"""Builds the archives that install railrel with no network and no administrator."""
