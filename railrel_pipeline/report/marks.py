"""What every sheet and every printed page says of where its figures came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Marks:
    built: str = ""
    """When, and as of which date."""
    settings: str = ""
    """Those that are not the default."""
    what_if: str = ""
    """Empty for the official results."""
    synthetic: bool = False

    @property
    def provenance(self) -> str:
        return " ".join(filter(None, [self.built, self.settings]))

    def titled(self, title: str) -> str:
        return f"{self.what_if} {title}".strip()
