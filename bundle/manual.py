"""The docs as pages that a browser opens from the disk. The first page is the Russian guide."""

import html
import re
import shutil
from pathlib import Path

from markdown_it import MarkdownIt

from bundle.wheels import REPO

_PAGE = """<!doctype html>
<html lang="{language}"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body {{ font: 17px/1.5 "Segoe UI", sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em; color: #1c2430 }}
pre, code {{ font-family: Consolas, monospace; background: #f1f3f6 }}
pre {{ padding: 0.8em; overflow-x: auto }}
table {{ border-collapse: collapse }}
th, td {{ border: 1px solid #c9ced6; padding: 0.3em 0.6em; text-align: left; vertical-align: top }}
img {{ max-width: 100%; border: 1px solid #c9ced6 }}
</style>
{body}</html>
"""
_FIRST_PAGE = """<!doctype html><meta charset="utf-8"><title>railrel</title>
<meta http-equiv="refresh" content="0; url=docs/guide/ru.html"><a href="docs/guide/ru.html">Руководство</a>
"""


def anchor(heading: str) -> str:
    """As GitHub makes it, so that the same links work in both places."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def render(markdown: str, language: str) -> str:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(markdown)
    headings = [(token, tokens[i + 1].content) for i, token in enumerate(tokens) if token.type == "heading_open"]
    for token, text in headings:
        token.attrSet("id", anchor(text))
    body = parser.renderer.render(tokens, parser.options, {})
    body = re.sub(r'(href="[^":]*)\.md(?=[#"])', r"\1.html", body)
    return _PAGE.format(language=language, title=html.escape(headings[0][1]), body=body)


def write_manual(folder: Path) -> None:
    for files in ("docs/images", "docs/guide/example"):
        shutil.copytree(REPO / files, folder / files)
    for path in [*REPO.glob("README*.md"), REPO / "data" / "README.md", *(REPO / "docs").rglob("*.md")]:
        page = folder / path.relative_to(REPO).with_suffix(".html")
        page.parent.mkdir(parents=True, exist_ok=True)
        language = "ru" if path.stem.endswith("ru") else "en"
        page.write_text(render(path.read_text(encoding="utf-8"), language), encoding="utf-8")
    (folder / "index.html").write_text(_FIRST_PAGE, encoding="utf-8")
