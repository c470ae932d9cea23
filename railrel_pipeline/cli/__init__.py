"""The `railrel` command line."""

from railrel_pipeline.cli.entry import main

__all__ = ["main"]
