"""The help, the settings' comments and the templates follow the language."""

import re
import tomllib

import pytest

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.cli import main
from railrel_pipeline.cli.parsers import build_parser
from railrel_pipeline.core.messages import set_language
from railrel_pipeline.intake.reader import read_file
from railrel_pipeline.settings.model import DESCRIPTIONS, Settings

RUSSIAN = re.compile("[а-я]")


def helped(capsys, *args):
    with pytest.raises(SystemExit):
        main([*map(str, args), "--help"])
    return capsys.readouterr().out


def test_help_follows_the_flag_then_the_setting_and_is_russian_by_default(box, tmp_path, capsys):
    assert "show this help" in helped(capsys, "--project", box.root, "run")
    assert "показать эту справку" in helped(capsys, "--project", box.root, "run", "--lang", "ru")
    assert "показать эту справку" in helped(capsys, "--project", tmp_path / "new")
    assert "show this help" in helped(capsys, "--lang", "en", "--project", tmp_path / "new")


def test_every_command_and_flag_has_russian_help():
    set_language("ru")
    commands = next(action for action in build_parser()._actions if action.dest == "command").choices
    assert len(commands) > 10
    for name, command in commands.items():
        texts = [command.description, *(action.help for action in command._actions)]
        assert [text for text in texts if not RUSSIAN.search(text or "")] == [], name


def test_every_setting_is_described_in_russian():
    assert set(DESCRIPTIONS) == set(Settings.model_fields) - {"sources", "notify"}
    assert all(RUSSIAN.search(russian) for _, russian in DESCRIPTIONS.values())


def test_init_writes_its_files_in_the_language_and_both_kinds_of_template_mean_the_same(tmp_path):
    for language in ("ru", "en"):
        assert main(["--project", str(tmp_path / language), "--lang", language, "init"]) == 0
    russian, english = ((tmp_path / language / "railrel.toml").read_text("utf-8") for language in ("ru", "en"))
    assert (tomllib.loads(russian), tomllib.loads(english)) == ({}, {"language": "en"})
    assert "# Шаг K матрицы рисков." in russian and "# Step K of the risk matrix." in english
    for name, source in all_sources().items():
        paths = [tmp_path / language / "templates" / f"{name}.csv" for language in ("ru", "en")]
        header = paths[0].read_text("utf-8-sig").splitlines()[1 if source.dated_by_title else 0]
        assert all(RUSSIAN.search(heading.lower()) for heading in header.split(";")), name
        assert read_file(source, paths[0]).rows.equals(read_file(source, paths[1]).rows), name


def test_a_mistyped_project_is_named_and_not_created(tmp_path, capsys):
    (tmp_path / "work").mkdir()
    for command in (["status"], ["run"], ["sql", "SELECT 1"], ["explain", "Анино"], ["diff"]):
        assert main(["--lang", "en", "--project", str(tmp_path / "wrok"), *command]) == 1
        error = capsys.readouterr().err
        assert "no such folder" in error and "Did you mean work?" in error and "railrel run" not in error
    assert not (tmp_path / "wrok").exists()
    assert main(["--lang", "en", "--project", str(tmp_path / "work"), "explain", "Анино"]) == 1
    assert "is not a railrel project" in capsys.readouterr().err
