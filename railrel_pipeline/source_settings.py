"""The `[sources.<name>]` tables of railrel.toml: how one inbox folder is read."""

from datetime import date

from pydantic import BaseModel, ConfigDict, Field


class SourceSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    starts: date | None = Field(None, description="The day this system began to record.")


def check_sources(sources: dict[str, SourceSettings]) -> None:
    """Raise ValueError for a source, column or value that railrel does not have."""
