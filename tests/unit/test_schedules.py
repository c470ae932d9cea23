"""What `railrel schedule` prints for each scheduler."""

import os
import subprocess
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import PurePosixPath, PureWindowsPath
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest

from railrel_pipeline.cli import main
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.monitoring.schedules import Night, cron_line, systemd_units, task_xml, windows_task

DUE = datetime(2024, 1, 10, 2, 30, tzinfo=ZoneInfo("Asia/Irkutsk"))
NIGHT = Night(PurePosixPath("/opt/python"), PurePosixPath('/srv/ШЧ 5% $x"'), "duty", DUE, False, ())
BY_THIS_CLOCK = datetime(2024, 1, 9, 18, 30, tzinfo=UTC).astimezone()


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_the_cron_line_passes_an_awkward_path_whole_and_keeps_the_output(tmp_path):
    python = tmp_path / "my python"
    python.write_text("#!/bin/sh\nprintf '%s\\n' \"$@\"\n")
    python.chmod(0o755)
    root = tmp_path / "ШЧ 5% o'k $HOME; x"
    line = cron_line(replace(NIGHT, python=python, root=root)).splitlines()[-1]
    *when, command = line.split(" ", 5)
    assert when == [str(BY_THIS_CLOCK.minute), str(BY_THIS_CLOCK.hour), "*", "*", "*"]
    assert "%" not in command.replace(r"\%", "")  # cron ends the command at a bare %
    subprocess.run(["/bin/sh", "-c", command.replace(r"\%", "%")], check=True)
    assert (root / "logs/cron.log").read_text().splitlines() == [
        "-m",
        "railrel_pipeline",
        "--project",
        str(root),
        "run",
    ]


def test_the_systemd_units_name_the_account_the_zone_and_the_secrets():
    lines = systemd_units(replace(NIGHT, pulls=True, variables=("LOG_URL",))).splitlines()
    assert r'ExecStart=/opt/python -m railrel_pipeline --project "/srv/ШЧ 5%% $$x\"" pull --then-run' in lines
    assert {"User=duty", "OnCalendar=*-*-* 02:30:00 Asia/Irkutsk", f"EnvironmentFile=/etc/{NIGHT.name}.env"} <= {*lines}


def test_the_windows_task_quotes_its_paths_and_names_the_account():
    night = replace(NIGHT, python=PureWindowsPath(r"C:\Program Files\python.exe"), root=PureWindowsPath(r"D:\A&B"))
    assert windows_task(night).endswith(
        rf'/ST {BY_THIS_CLOCK:%H:%M} /RU "duty" /RP * /TR "\"C:\Program Files\python.exe\" -m railrel_pipeline '
        r'--project \"D:\A^&B\" run"'
    )
    assert r"D:\A&B\logs\railrel.log" in windows_task(night)
    assert r"\"D:\.\"" in windows_task(replace(night, root=PureWindowsPath("D:\\")))
    for root in ("D:\\" + "x" * 250, r"D:\o'k"):
        with pytest.raises(UserError, match="Task Scheduler"):
            windows_task(replace(night, root=PureWindowsPath(root)))


@pytest.mark.parametrize("saved_as", ["cp866", "utf-16"])
def test_the_task_xml_catches_up_and_reads_the_same_however_the_shell_saves_it(saved_as):
    python, root = PureWindowsPath(r"C:\Program Files\python.exe"), PureWindowsPath(r"D:\ШЧ <1> & o'k 5%")
    night = replace(NIGHT, python=python, root=root, account=r"ОКТ\дежурный")
    task = ElementTree.fromstring(task_xml(night).encode(saved_as))
    found = {element.tag.partition("}")[2]: element.text for element in task.iter()}
    assert (found["StartWhenAvailable"], found["DisallowStartIfOnBatteries"]) == ("true", "false")
    assert (found["StartBoundary"], found["DaysInterval"]) == (f"{BY_THIS_CLOCK:%Y-%m-%dT%H:%M:%S}", "1")
    assert (found["UserId"], found["Command"]) == (r"ОКТ\дежурный", r'"C:\Program Files\python.exe"')
    assert found["Arguments"].endswith(r"""-m railrel_pipeline --project "D:\ШЧ <1> & o'k 5%" run""")
    with pytest.raises(UserError, match="for a variable"):
        task_xml(replace(night, root=PureWindowsPath(r"D:\%TEMP%")))


def test_only_the_xml_of_a_task_goes_to_the_saved_output(box, capsys):
    assert main(["--project", str(box.root), "schedule", "--format", "task-xml", "--account", "duty"]) == 0
    saved, shown = capsys.readouterr()
    assert ElementTree.fromstring(saved).tag.endswith("}Task")
    assert '/XML night.xml /RU "duty"' in shown


def test_the_command_pulls_first_only_where_a_database_is_set(box, capsys, monkeypatch):
    def printed():
        assert main(["--project", str(box.root), "schedule", "--format", "systemd", "--account", "duty"]) == 0
        return capsys.readouterr().out

    assert " pull " not in printed()
    monkeypatch.setenv("LOG_URL", "sqlite:///secret.db")
    box.settings('[sources.asu_sh2.database]\nurl_env = "LOG_URL"\nquery = "SELECT 1"')
    text = printed()
    assert " pull --then-run" in text and "LOG_URL" in text and "secret.db" not in text
