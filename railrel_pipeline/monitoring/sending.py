"""Send notices by mail, or to the user's own program. What does not arrive waits in the outbox for the next run."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.mail import mail
from railrel_pipeline.monitoring.outbox import Notice, Outbox
from railrel_pipeline.settings.notify import NotifySettings

QUOTED_BYTES = 500
"""How much of a failed program's output goes into the log."""
_COMMAND = "command"
"""Stands for the program among those who have a notice."""
_FAULTS = (UserError, OSError, ValueError, subprocess.SubprocessError)
"""SMTP's errors are OSError."""


def send(project: Project, settings: NotifySettings, notice: Notice | None, say: Callable[[str], None]) -> bool:
    """Send what has been waiting and then this notice, and say how each went. False if it is neither sent nor kept."""
    outbox, post = Outbox(project), _Post(project, settings)
    earlier = outbox.waiting()
    kept = notice is None or outbox.keep(notice)
    for one in [*earlier, *filter(None, [notice])]:
        if reached := ", ".join(post.deliver(one, late=one is not notice)):
            say(tr(f"A notice was sent to {reached}.", f"Уведомление отправлено: {reached}."))
        if one.causes:
            outbox.keep(one)
        else:
            outbox.remove(one)
        for line in failure_lines(one):
            say(f"{tr('Warning', 'Внимание')}: {line}")
    return kept or not (notice and notice.causes)


def failure_lines(notice: Notice) -> list[str]:
    """One for each cause, with all whom it concerns."""
    lines, when = [], _when(notice)
    for cause in dict.fromkeys(notice.causes.values()):
        whom = ", ".join(name for name, own in notice.causes.items() if own == cause)
        lines.append(
            tr(
                f"the notice of {when} could not be sent to {whom}: {cause}",
                f"не удалось отправить уведомление от {when} ({whom}): {cause}",
            )
        )
    return lines


def _when(notice: Notice) -> str:
    return datetime.fromisoformat(notice.made_at).astimezone().isoformat(" ", "minutes")


@dataclass
class _Post:
    project: Project
    settings: NotifySettings
    down: dict[str, str] = field(default_factory=dict)
    """Why the mail server or the program gives no answer. The run then waits for it once, not for each notice."""

    def deliver(self, notice: Notice, *, late: bool) -> list[str]:
        """Try everyone who lacks the notice, and note the outcome in it. Returns those who got it now."""
        body, when = notice.body, _when(notice)
        if late:
            remark = tr(
                f"This notice is of {when}, and could not be sent then.",
                f"Это уведомление составлено {when}; тогда его не удалось отправить.",
            )
            body = f"{remark}\n\n{body}"
        # A file's name may hold bytes that are no text.
        subject, body = (text.encode(errors="backslashreplace").decode() for text in (notice.subject, body))
        addresses = [address for address in dict.fromkeys(self.settings.to) if address not in notice.delivered]
        notice.causes = self._mail(addresses, subject, body) if addresses else {}
        reached = [address for address in addresses if address not in notice.causes]
        notice.delivered += reached
        if self.settings.command and _COMMAND not in notice.delivered:
            if cause := self._run(subject, body):
                notice.causes[self.settings.command[0]] = cause
            else:
                notice.delivered.append(_COMMAND)
                reached.append(self.settings.command[0])
        return reached

    def _mail(self, addresses: list[str], subject: str, body: str) -> dict[str, str]:
        if "mail" not in self.down:
            try:
                return mail(self.settings, addresses, subject, body)
            except _FAULTS as error:
                self.down["mail"] = str(error)
        return dict.fromkeys(addresses, self.down["mail"])

    def _run(self, subject: str, body: str) -> str:
        """The cause of a failure, if there is one."""
        try:
            if _COMMAND not in self.down:
                _run_command(self.project, self.settings, f"{subject}\n\n{body}\n")
        except subprocess.TimeoutExpired as error:
            self.down[_COMMAND] = str(error)
        except _FAULTS as error:
            return str(error)
        return self.down.get(_COMMAND, "")


def _run_command(project: Project, settings: NotifySettings, text: str) -> None:
    """No shell is involved, and the notice, which quotes users' text, is never an argument."""
    program, *arguments = settings.command
    if (project.root / program).is_file():
        program = str(project.root / program)
    elif program in ("python", "python3") and not shutil.which(program):
        program = sys.executable  # a scheduler's PATH is short, and the offline archive's Python is on none
    with tempfile.TemporaryFile() as output:  # a pipe would be waited for as long as any child of the program lives
        ended = subprocess.run(
            [program, *arguments],
            input=text.encode(),
            stdout=output,
            stderr=output,
            cwd=project.root,
            timeout=settings.timeout_s,
            check=False,
        )
        output.seek(0)
        said = output.read(QUOTED_BYTES).decode(errors="replace").strip()
    if ended.returncode:
        raise UserError(
            tr(
                f"the program ended with status {ended.returncode}. {said}",
                f"программа завершилась с кодом {ended.returncode}. {said}",
            )
        )
