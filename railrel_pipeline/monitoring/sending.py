"""Send a notice by mail, or to the user's own program."""

import os
import smtplib
import ssl
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.settings.notify import NotifySettings

_PORTS = {"none": 25, "starttls": 587, "tls": 465}
QUOTED_BYTES = 500
"""How much of a failed program's output goes into the log."""


@dataclass(frozen=True)
class Notice:
    subject: str
    body: str


def send(project: Project, settings: NotifySettings, notice: Notice, say: Callable[[str], None]) -> bool:
    """Try every way that the settings name, and say how each went. True if all of them worked."""
    ways = []
    if settings.to:
        ways.append((", ".join(settings.to), lambda: _mail(settings, notice)))
    if settings.command:
        ways.append((settings.command[0], lambda: _run_command(project, settings, notice)))
    sent = True
    for recipient, deliver in ways:
        try:
            deliver()
        except (UserError, OSError, ValueError, subprocess.SubprocessError) as error:  # SMTP's errors are OSError
            sent = False
            say(
                tr(
                    f"Warning: the notice could not be sent to {recipient}: {error}",
                    f"Внимание: не удалось отправить уведомление ({recipient}): {error}",
                )
            )
        else:
            say(tr(f"A notice was sent to {recipient}.", f"Уведомление отправлено: {recipient}."))
    return sent


def _message(settings: NotifySettings, notice: Notice) -> EmailMessage:
    sender = settings.sender or settings.to[0]
    message = EmailMessage()
    message["From"] = sender
    message["To"] = ", ".join(settings.to)
    message["Subject"] = notice.subject
    message["Date"] = formatdate(localtime=True)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(notice.body, cte="quoted-printable")
    return message


def _password(variable: str) -> str:
    password = os.environ.get(variable, "")
    if not password or not password.isascii():
        raise UserError(
            tr(
                f"the environment variable {variable} must hold the password, in ASCII characters.",
                f"в переменной среды {variable} должен быть пароль из символов ASCII.",
            )
        )
    return password


def _mail(settings: NotifySettings, notice: Notice) -> None:
    host, port = settings.smtp_host or "", settings.smtp_port or _PORTS[settings.smtp_security]
    name = "localhost"  # without one, smtplib asks DNS for this machine's name
    server: smtplib.SMTP
    if settings.smtp_security == "tls":
        server = smtplib.SMTP_SSL(host, port, name, timeout=settings.timeout_s, context=ssl.create_default_context())
    else:
        server = smtplib.SMTP(host, port, name, timeout=settings.timeout_s)
    with server:
        if settings.smtp_security == "starttls":
            server.starttls(context=ssl.create_default_context())
        if settings.smtp_user and settings.password_env:
            server.login(settings.smtp_user, _password(settings.password_env))
        if refused := ", ".join(server.send_message(_message(settings, notice))):
            raise UserError(tr(f"the server refused {refused}.", f"сервер отклонил адреса {refused}."))


def _run_command(project: Project, settings: NotifySettings, notice: Notice) -> None:
    """No shell is involved, and the notice, which quotes users' text, is never an argument."""
    program, *arguments = settings.command
    if (project.root / program).is_file():
        program = str(project.root / program)
    text = f"{notice.subject}\n\n{notice.body}\n".encode(errors="backslashreplace")
    with tempfile.TemporaryFile() as output:  # a pipe would be waited for as long as any child of the program lives
        ended = subprocess.run(
            [program, *arguments],
            input=text,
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
