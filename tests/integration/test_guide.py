"""The user's guide, followed step by step; and the links of every page of the docs."""

import re
import shlex
import shutil

import pytest

from bundle.manual import anchor
from railrel_pipeline.cli import main
from tests.helpers.sandbox import REPO

GUIDE = REPO / "docs" / "guide"
PAGES = sorted([*REPO.glob("README*.md"), *(REPO / "docs").rglob("*.md")])
STEP = re.compile(r"\]\((?P<copy>example/[\w-]+)\)|```sh\n(?P<run>.*?)```|```text\n(?P<shown>.*?)```", re.S)


def steps(language):
    """Folders to copy, commands, and lines that the last command must have printed. A comment marks a failure."""
    for match in STEP.finditer((GUIDE / f"{language}.md").read_text(encoding="utf-8")):
        for line in match[match.lastgroup].splitlines():
            yield match.lastgroup, re.sub(r"\s+#.*", " #", line)


def test_both_languages_have_the_same_steps():
    assert [(kind, line.replace(" --lang en", "")) for kind, line in steps("en")] == list(steps("ru"))


@pytest.mark.slow
def test_the_guide_works_as_written(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAILREL_PROJECT", raising=False)
    printed, commands = "", set()
    for kind, line in steps("ru"):
        if kind == "copy":
            shutil.copytree(GUIDE / line, tmp_path, dirs_exist_ok=True)
        elif kind == "run":
            program, *args = shlex.split(line, comments=True)
            status = main(args)
            printed, error = capsys.readouterr()
            assert (program, status) == ("railrel", 1 if line.endswith("#") else 0), f"{line}\n{error}"
            commands.add(args[0])
        else:
            assert line in printed.splitlines()
    assert commands >= {"init", "check", "run", "diff", "archive", "report", "approve", "explain", "status"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        path, _, heading = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists():
            broken.append(link)
        elif heading:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.M)
            broken += [] if heading in map(anchor, headings) else [link]
    assert broken == []
