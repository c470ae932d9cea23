"""The nightly run in the words of the system's own scheduler."""

import hashlib
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from subprocess import list2cmdline
from xml.sax.saxutils import escape

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.processes import isolating_flags

TASK_COMMAND_LIMIT = 261
"""The most characters that schtasks takes after /TR."""
_TASK_XML = """\
<?xml version="1.0" ?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>{description}</Description>
  </RegistrationInfo>
  <Triggers>
    <CalendarTrigger>
      <StartBoundary>{start}</StartBoundary>
      <ScheduleByDay>
        <DaysInterval>1</DaysInterval>
      </ScheduleByDay>
    </CalendarTrigger>
  </Triggers>
  <Principals>
    <Principal id="Author">
      <UserId>{account}</UserId>
      <LogonType>Password</LogonType>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
  </Settings>
  <Actions Context="Author">
    <Exec>
      <Command>{program}</Command>
      <Arguments>{arguments}</Arguments>
    </Exec>
  </Actions>
</Task>"""


@dataclass(frozen=True)
class Night:
    python: PurePath
    root: PurePath
    account: str
    due: datetime
    """The next run, in the project's time zone."""
    pulls: bool
    variables: tuple[str, ...]
    """The environment variables that hold its secrets."""

    @property
    def command(self) -> list[str]:
        work = ["pull", "--then-run"] if self.pulls else ["run"]
        return [str(self.python), *isolating_flags(), "-m", "railrel_pipeline", "--project", str(self.root), *work]

    @property
    def name(self) -> str:
        """Differs between projects, whatever their folders are called."""
        letters = re.findall(r"[A-Za-z0-9]+", self.root.name)
        return "-".join(["railrel", *letters, hashlib.sha256(str(self.root).encode()).hexdigest()[:6]])


def _commented(mark: str, lines: list[str]) -> str:
    return "".join(f"{mark} {line}\n" for line in lines)


def _common_remarks(night: Night) -> list[str]:
    log = night.root / "logs" / "railrel.log"
    return [tr(f"Every night is logged in {log}", f"Журнал каждой ночи ведётся в {log}")]


def _clock_remarks(night: Night) -> list[str]:
    """For a scheduler that knows only the machine's own clock."""
    here, there = f"{night.due.astimezone():%H:%M}", f"{night.due:%H:%M} {night.due.tzinfo}"
    if night.due.astimezone().utcoffset() == night.due.utcoffset():
        return []
    return [tr(f"{here} by this machine's clock is now {there}.", f"{here} по часам этой машины сейчас равно {there}.")]


def cron_line(night: Night) -> str:
    remarks = [
        tr(
            f"Add this to the crontab of {night.account}: crontab -u {night.account} -e",
            f"Добавьте это в crontab пользователя {night.account}: crontab -u {night.account} -e",
        ),
        *_clock_remarks(night),
        *_common_remarks(night),
    ]
    for variable in night.variables:
        remarks.append(
            tr(f"Above it, add a line {variable}=VALUE", f"Выше этой строки добавьте строку {variable}=ЗНАЧЕНИЕ")
        )
    logs = night.root / "logs"
    # This file catches what comes before railrel's own log, such as a Python that no longer starts.
    output = shlex.quote(str(logs / "cron.log"))
    command = f"mkdir -p {shlex.quote(str(logs))} && {shlex.join(night.command)} > {output} 2>&1"
    due = night.due.astimezone()
    return _commented("#", remarks) + f"{due.minute} {due.hour} * * * " + command.replace("%", r"\%")


def _systemd_word(word: str) -> str:
    escaped = word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%").replace("$", "$$")
    return escaped if re.fullmatch(r"[\w/.-]+", word) else f'"{escaped}"'


def systemd_units(night: Night) -> str:
    unit = f"/etc/systemd/system/{night.name}"
    remarks = [
        tr(
            f"Save these two files, then run: systemctl enable --now {night.name}.timer",
            f"Сохраните эти два файла и выполните: systemctl enable --now {night.name}.timer",
        ),
        *_common_remarks(night),
    ]
    service = ["Type=oneshot", f"User={night.account}", "ExecStart=" + " ".join(map(_systemd_word, night.command))]
    if night.variables:
        secrets, names = f"/etc/{night.name}.env", ", ".join(night.variables)
        service.append(f"EnvironmentFile={secrets}")
        remarks.append(
            tr(
                f"In {secrets}, which only root may read, write a line NAME=VALUE for each of: {names}",
                f"В файл {secrets}, доступный только root, запишите строки ИМЯ=ЗНАЧЕНИЕ для переменных: {names}",
            )
        )
    description = "Description=railrel: " + str(night.root).replace("%", "%%")
    timer = [f"OnCalendar=*-*-* {night.due:%H:%M}:00 {night.due.tzinfo}", "Persistent=true"]
    return _commented("#", remarks) + "\n".join(
        [
            *("", f"# {unit}.service", "[Unit]", description, "Wants=network-online.target"),
            *("After=network-online.target remote-fs.target", "", "[Service]", *service),
            *("", f"# {unit}.timer", "[Unit]", description, "", "[Timer]", *timer),
            *("", "[Install]", "WantedBy=timers.target"),
        ]
    )


def _task_path(path: str) -> str:
    """In quotes within the quotes of /TR. The command prompt takes the inner quote for the end of the outer, so its
    own signs in the path need escaping. A closing backslash, as in D:\\, would escape the quote."""
    return '\\"' + re.sub(r"[&^]", r"^\g<0>", path + "." if path.endswith("\\") else path) + '\\"'


def _windows_remarks(night: Night) -> list[str]:
    remarks = [
        tr(
            "The task runs when nobody is logged on, so it sees shares by their network paths, not by drive letters.",
            "Задача работает без входа в систему, поэтому сетевые папки видит по сетевым путям, а не по буквам дисков.",
        ),
        *_clock_remarks(night),
        *_common_remarks(night),
    ]
    for variable in night.variables:
        remarks.append(
            tr(
                f'Under that account, run: setx {variable} "VALUE"',
                f'От её имени выполните: setx {variable} "ЗНАЧЕНИЕ"',
            )
        )
    return remarks


def task_xml(night: Night) -> str:
    """In ASCII, and naming no encoding: cmd.exe saves a command's output as it is, and PowerShell as UTF-16."""
    python, *arguments = night.command
    if re.search(r"%.+%", " ".join(night.command)):
        raise UserError(
            tr(
                "The Task Scheduler takes %…% in a path for a variable. Rename the folder that has % in its name.",
                "Планировщик заданий примет %…% в пути за переменную. Переименуйте папку, в имени которой есть %.",
            )
        )
    text = _TASK_XML.format(
        description=escape(f"railrel: {night.root}"),
        start=f"{night.due.astimezone():%Y-%m-%dT%H:%M}:00",
        account=escape(night.account),
        program=escape(list2cmdline([python])),
        arguments=escape(list2cmdline(arguments)),
    )
    return text.encode("ascii", "xmlcharrefreplace").decode()


def task_xml_steps(night: Night) -> str:
    """Shown apart from the XML, whose comments could hold neither Russian in ASCII nor a flag's two hyphens."""
    steps = [
        tr(
            "To save the task, run this command again with  > night.xml  at its end. Then run the next line as "
            f"administrator. It asks for the password of {night.account}.",
            "Чтобы сохранить задачу, повторите эту команду, дописав в конце  > night.xml  Затем выполните следующую "
            f"строку от имени администратора. Она запросит пароль учётной записи {night.account}.",
        ),
        f'    schtasks /Create /TN {night.name} /XML night.xml /RU "{night.account}" /RP * /F',
        tr(
            "A night that is missed while the machine is off is run after it starts.",
            "Если ночью компьютер был выключен, расчёт выполнится после его включения.",
        ),
    ]
    return "\n".join([*steps, *_windows_remarks(night)])


def windows_task(night: Night) -> str:
    paths = (str(night.python), str(night.root))
    length = len(" ".join(night.command)) + len('""') * len(paths)
    # schtasks turns an apostrophe into a quote, and the command prompt takes %…% for a variable.
    if length > TASK_COMMAND_LIMIT or re.search(r"'|%.+%", " ".join(paths)):
        raise UserError(
            tr(
                "schtasks cannot take these paths: they are too long, or hold ' or %. Give the Task Scheduler what "
                "--format task-xml prints.",
                "schtasks не примет эти пути: они слишком длинные либо содержат ' или %. Передайте Планировщику "
                "заданий то, что выводит --format task-xml.",
            )
        )
    remarks = [
        tr(
            f"Paste the last line into cmd.exe, run as administrator. It asks for the password of {night.account}.",
            f"Вставьте последнюю строку в cmd.exe от имени администратора. Она запросит пароль {night.account}.",
        ),
        tr(
            "This task skips a night when the machine is off. That of --format task-xml makes up for it.",
            "Эта задача пропускает ночь, если компьютер выключен. Задача из --format task-xml её навёрстывает.",
        ),
        *_windows_remarks(night),
    ]
    command = " ".join(_task_path(word) if word in paths else word for word in night.command)
    when = f"/SC DAILY /ST {night.due.astimezone():%H:%M}"
    return (
        _commented("rem", remarks)
        + f'schtasks /Create /TN {night.name} {when} /RU "{night.account}" /RP * /TR "{command}"'
    )


FORMATS: dict[str, Callable[[Night], str]] = {
    "task-xml": task_xml,
    "task": windows_task,
    "cron": cron_line,
    "systemd": systemd_units,
}
