"""The scratch folder: generated inputs, and projects in which each revision of railrel makes the same runs in turn."""

import os
import shutil
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from benchmarks.measure import REPO, Measured, fingerprints, python

AS_OF, NEXT_DAY, NEW_YEAR = "2024-12-30", "2024-12-31", "2025-01-01"
SETTLE_S = 2.1
"""A run waits for files that are younger than two seconds, and that is no part of its work."""


def revision(name: str, work: Path) -> Path:
    """The folder of a revision's code: the one named, or else one that is taken out of git."""
    if Path(name, "railrel_pipeline").is_dir():
        return Path(name).resolve()
    archive = work / "revision.zip"
    if subprocess.run(["git", "archive", "--output", archive, name], cwd=REPO, check=False).returncode:
        raise SystemExit(f"{name} is neither a folder with railrel_pipeline in it nor a revision that git knows")
    with zipfile.ZipFile(archive) as files:
        files.extractall(work / "revision")
    return work / "revision"


@dataclass
class Trial:
    """One project for each revision, with the same inputs."""

    projects: dict[Path, Path]
    """The folder of each one's code, by that of its project. This revision comes first."""
    settled_at: float = 0

    @property
    def folder(self) -> Path:
        return next(iter(self.projects))

    def add(self, inputs: Path) -> int:
        """Link the files of this folder into the projects, and return their number."""
        files = [path for path in inputs.rglob("*") if path.is_file()]
        for project in self.projects:
            for path in files:
                target = project / path.relative_to(inputs)
                target.parent.mkdir(parents=True, exist_ok=True)
                target.unlink(missing_ok=True)
                os.link(path, target)
        self.settled_at = time.monotonic() + SETTLE_S
        return len(files)

    def command(self, *args: str) -> Measured:
        """`{project}` in an argument stands for the project's folder."""
        time.sleep(max(self.settled_at - time.monotonic(), 0))
        runs = []
        for project, code in self.projects.items():
            own = [arg.replace("{project}", str(project)) for arg in args]
            runs.append(python("-m", "railrel_pipeline", "--project", project, *own, code=code))
        return replace(runs[0], other=runs[1] if runs[1:] else None)

    def run(self, *args: str, as_of: str = AS_OF) -> Measured:
        return self.command("run", "--as-of", as_of, *args)

    def night(self, inputs: Path, as_of: str) -> Measured:
        added, run = self.add(inputs), self.run(as_of=as_of)
        if run.files_parsed != added:
            raise SystemExit(f"the night of {as_of} parsed {run.files_parsed} files, and {added} were new")
        return run

    def same_results(self, expected: Mapping[str, tuple], *ignored: str) -> str:
        found = fingerprints(self.folder)
        if names := sorted(name for name in {*found, *expected} - {*ignored} if found.get(name) != expected.get(name)):
            raise SystemExit(f"these tables differ: {', '.join(names)}")
        return "same results"

    def same_as_a_rebuild(self, as_of: str) -> str:
        updated = fingerprints(self.folder)
        python("-m", "railrel_pipeline", "--project", self.folder, "run", "--as-of", as_of, "--rebuild")
        return f"{self.same_results(updated)} as a rebuild"


@dataclass(frozen=True)
class Base:
    """A cold run of the network, which other cases are set against."""

    run: Measured
    results: dict[str, tuple]


@dataclass
class Bench:
    work: Path
    rows: int
    objects: int
    rounds: int
    nights: int
    revisions: list[Path]
    latest: Base | None = None

    def warm_up(self) -> None:
        """Neither revision is to pay for compiling its Python and its SQL templates."""
        for code in self.revisions:
            python("-m", "compileall", "-q", "railrel_pipeline", code=code)
            python("-c", "from railrel_pipeline.assets.discovery import load_graph; load_graph()", code=code)

    def scratch(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.work))

    def generate(self, function: str, **arguments: object) -> Path:
        """A folder with the inbox that this function of `network` writes. That is done in a process of its own, as a
        child's peak memory starts from that of its parent."""
        folder = self.scratch()
        call = f"network.{function}(Path(sys.argv[1]), **{arguments!r})"
        python("-c", f"import sys; from pathlib import Path; from benchmarks import network; {call}", folder / "inbox")
        return folder

    @cached_property
    def network(self) -> Path:
        return self.generate("write_network", rows=self.rows, objects=self.objects)

    @cached_property
    def next_day(self) -> Path:
        return self.generate("write_next_day", rows=self.rows, objects=self.objects)

    @contextmanager
    def trial(self, inputs: Path, settings: str = "") -> Iterator[Trial]:
        """A railrel.toml among the inputs takes the place of the settings."""
        folder = self.scratch()
        trial = Trial({folder / str(number) / "project": code for number, code in enumerate(self.revisions)})
        for project in trial.projects:
            project.mkdir(parents=True)
            (project / "railrel.toml").write_text(f'language = "en"\n{settings}', encoding="utf-8")
        trial.add(inputs)
        yield trial
        shutil.rmtree(folder)

    @contextmanager
    def trial_of(self, function: str, **arguments: object) -> Iterator[Trial]:
        """With inputs that are generated for it alone."""
        inputs = self.generate(function, **arguments)
        with self.trial(inputs) as trial:
            yield trial
        shutil.rmtree(inputs)

    def cold_run(self, trial: Trial) -> Measured:
        """Of the network. It becomes the base of the cases that follow."""
        self.latest = Base(trial.run(), fingerprints(trial.folder))
        return self.latest.run

    @property
    def base(self) -> Base:
        if self.latest is None:
            with self.trial(self.network) as trial:
                self.cold_run(trial)
        assert self.latest
        return self.latest
