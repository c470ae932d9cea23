"""Reliability norms, actuals and verdicts for railway signalling."""

__version__ = "0.3.0"
