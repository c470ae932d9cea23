"""Where things lie: in a project folder, and among the files that ship with railrel."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the SQL and the data inside the package; a checkout keeps them beside it.
_BUNDLE = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent
SQL_DIR = _BUNDLE / "dbt_like_sql"
DATA_DIR = _BUNDLE / "data"


@dataclass(frozen=True)
class Project:
    root: Path
    results: Path | None = None
    """Where the results lie, if not in `out/`."""
    is_edition: bool = False
    """An edition opens as a project that is only read: it has its own settings, approvals and results."""

    @classmethod
    def locate(cls, folder: str | Path | None = None) -> "Project":
        """The given folder, else `RAILREL_PROJECT`, else the current one."""
        return cls(Path(folder or os.environ.get("RAILREL_PROJECT") or ".").expanduser().resolve())

    @property
    def settings_file(self) -> Path:
        return self.root / "railrel.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def removed(self) -> Path:
        """The rows that pulls have taken out of the inbox."""
        return self.root / "removed"

    @property
    def reference(self) -> Path:
        return self.root / "reference"

    @property
    def approved(self) -> Path:
        return self.root / "approved"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def models(self) -> Path:
        return self.root / "models"

    @property
    def logs(self) -> Path:
        return self.root / "logs"

    @property
    def out(self) -> Path:
        return self.results or self.root / "out"

    @property
    def exists(self) -> bool:
        """Whether the folder has any part of a project."""
        return any(path.exists() for path in (self.settings_file, self.inbox, self.out, self.archive, self.state))

    @property
    def state(self) -> Path:
        """Everything that can be deleted and is rebuilt."""
        return self.root / ".railrel"

    @property
    def warehouse_file(self) -> Path:
        """DuckDB cannot write its log under a folder with `?` in its name, so such a project keeps its warehouse in
        the user's cache. On Windows no name holds that sign."""
        if os.name == "nt" or "?" not in str(self.state):
            return self.state / "warehouse.duckdb"
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = cache / "railrel" / hashlib.sha256(os.fsencode(self.state)).hexdigest()[:20]
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder / "warehouse.duckdb"

    @property
    def built_files(self) -> Path:
        """Reports wait here until they are published."""
        return self.state / "files"

    @property
    def dagster_home(self) -> Path:
        return self.state / "dagster"
