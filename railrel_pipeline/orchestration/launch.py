"""Start the process of `recorder.py`, and send it a run of the command line.

Loading Dagster and writing its history take about as long as a small project's whole calculation. In a process of its
own, that work is done on another core. So this module imports nothing that is slow to load.
"""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import closing, suppress

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.processes import child_environment
from railrel_pipeline.core.project import PACKAGE, Project
from railrel_pipeline.orchestration.facts import Ending, Plan, TableFacts

# The process is short-lived, and collecting its garbage, at the exit too, would only slow it down.
_RECORDER = "import gc; gc.disable(); from railrel_pipeline.orchestration.recorder import main; main(); gc.freeze()"


class Recorder:
    """Start it as early as possible, and close it in the end."""

    def __init__(self, project: Project) -> None:
        self.complaints = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-c", _RECORDER, project.root.absolute()],
            cwd=PACKAGE.parent,  # Python imports from the current folder, and the user's may hold anything
            env={**child_environment(), "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.PIPE,
            stdout=self.complaints,
            stderr=self.complaints,
        )

    def record(self, plan: Plan, run: Iterable[TableFacts]) -> str | None:
        """Go through the run. Its results do not depend on the history, so a failure to write that is only returned,
        as a warning."""
        try:
            self._send(plan)
            for table in run:
                self._send(table)
            self._send(Ending())
        except Exception as error:
            self._send(Ending(str(error) if isinstance(error, UserError) else repr(error)))
            raise
        finally:
            self.process.communicate()
        if self.process.returncode == 0:
            return None
        self.complaints.seek(0)
        cause = self.complaints.read().decode(errors="replace").strip()
        return tr(
            f"Warning: the results are published, but the Dagster UI will not show this run in full: {cause}",
            f"Внимание: результаты опубликованы, но интерфейс Dagster не покажет этот расчёт полностью: {cause}",
        )

    def _send(self, message: Plan | TableFacts | Ending) -> None:
        assert self.process.stdin
        with suppress(OSError):  # the process has ended, and its complaint is read later
            self.process.stdin.write(pickle.dumps(message))
            self.process.stdin.flush()

    def close(self) -> None:
        """The process still lives only if no run was started."""
        with closing(self.complaints), self.process:
            self.process.kill()
