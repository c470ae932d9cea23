"""Checks of the tables: each either warns or stops the run."""
