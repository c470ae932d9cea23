"""The command that reviews unknown names."""

from railrel_pipeline.cli.parsers.common import Commands


def add_commands(commands: Commands) -> None:
    pass
