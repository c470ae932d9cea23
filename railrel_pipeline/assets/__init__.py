"""The tables that Python builds and the checks on all tables, one module a stage."""
