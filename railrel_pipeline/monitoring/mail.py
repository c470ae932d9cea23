"""One notice as a letter, and which of its addresses the mail server took."""

import os
import smtplib
import ssl
from contextlib import closing, suppress
from email.charset import QP, Charset
from email.header import Header
from email.mime.text import MIMEText
from email.policy import compat32
from email.utils import formatdate, make_msgid

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.settings.notify import NotifySettings

_PORTS = {"none": 25, "starttls": 587, "tls": 465}


def mail(settings: NotifySettings, addresses: list[str], subject: str, body: str) -> dict[str, str]:
    """The cause for each address that did not get it. Raises if the server cannot be reached or logged in to."""
    refused: dict[str, str] = {}
    with closing(_connect(settings)) as server:
        if settings.smtp_security == "starttls":
            server.starttls(context=ssl.create_default_context())
        if settings.smtp_user and settings.password_env:
            server.login(settings.smtp_user, _password(settings.password_env))
        sender = _written(settings.sender or min(settings.to, key=lambda address: not _written(address).isascii()))
        # An address with Russian letters before its @ needs an extension, and must not hold back the others.
        for plain in (True, False):
            if group := [address for address in addresses if _written(address).isascii() == plain]:
                refused |= _send(server, sender, group, subject, body)
        with suppress(OSError):  # the letters have been taken, whatever the answer
            server.quit()
    return refused


def _connect(settings: NotifySettings) -> smtplib.SMTP:
    host, port = settings.smtp_host or "", settings.smtp_port or _PORTS[settings.smtp_security]
    name = "localhost"  # without one, smtplib asks DNS for this machine's name
    if settings.smtp_security == "tls":
        return smtplib.SMTP_SSL(host, port, name, timeout=settings.timeout_s, context=ssl.create_default_context())
    return smtplib.SMTP(host, port, name, timeout=settings.timeout_s)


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


def _written(address: str) -> str:
    """As every server takes it: дорога.рф is xn--80afc4bal.xn--p1ai."""
    name, _, domain = address.rpartition("@")
    with suppress(UnicodeError):
        return f"{name}@{domain.encode('idna').decode()}"
    return address


def _send(server: smtplib.SMTP, sender: str, addresses: list[str], subject: str, body: str) -> dict[str, str]:
    recipients = list(map(_written, addresses))
    options = [] if "".join([sender, *recipients]).isascii() else ["SMTPUTF8"]
    try:
        answers = server.sendmail(sender, recipients, _letter(sender, recipients, subject, body), options)
    except smtplib.SMTPRecipientsRefused as error:
        # After a 421 the server hangs up, so not even the addresses that it had accepted get the letter.
        last = list(error.recipients.values())[-1]
        answers = dict.fromkeys(recipients, last) | error.recipients
    except smtplib.SMTPResponseException as error:
        answers = dict.fromkeys(recipients, (error.smtp_code, os.fsencode(error.smtp_error)))
    except smtplib.SMTPNotSupportedError:
        cause = tr(
            "the server takes only Latin letters before the @ of an address.",
            "сервер принимает только адреса с латинскими буквами до знака @.",
        )
        return dict.fromkeys(addresses, cause)
    except OSError as error:
        return dict.fromkeys(addresses, str(error))
    return {address: _answered(*answers[_written(address)]) for address in addresses if _written(address) in answers}


def _answered(code: int, text: bytes) -> str:
    answer = f"{code} {' '.join(text.decode(errors='replace').split())}"
    return tr(f"the server answered: {answer}", f"сервер ответил: {answer}")


def _letter(sender: str, recipients: list[str], subject: str, body: str) -> bytes:
    """Made with the older classes of `email`: the newer drop a space where they fold a Russian subject."""
    charset = Charset("utf-8")
    charset.body_encoding = QP
    message = MIMEText(body + "\n", "plain", charset)  # type: ignore[arg-type]
    is_plain = subject.isascii() and "=?" not in subject
    message["Subject"] = subject if is_plain else Header(subject, "utf-8", header_name="Subject").encode()
    message["Date"] = formatdate(localtime=True)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    listed = ",\r\n ".join(recipients)
    people = f"From: {sender}\r\nTo: {listed}\r\n".encode()
    return people + message.as_bytes(policy=compat32.clone(linesep="\r\n", max_line_length=None))
