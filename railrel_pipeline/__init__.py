"""Reliability norms, actuals and verdicts for railway signalling."""

__version__ = "0.2.0"
