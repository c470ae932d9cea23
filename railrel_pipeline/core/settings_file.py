"""The text of railrel.toml, before its keys are checked."""

import codecs
import tomllib
from contextlib import suppress
from typing import Any

from railrel_pipeline.core.messages import UserError, asked_language, tr
from railrel_pipeline.core.project import Project


def read_settings_file(project: Project) -> dict[str, Any]:
    path = project.settings_file
    if not path.is_file():
        return {}
    content = path.read_bytes()
    # Notepad saves UTF-8 with a mark, UTF-16 or the Windows code page.
    try:
        text = content.decode("utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1251", errors="replace")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(tr(f"{path}: not valid TOML: {error}", f"{path}: ошибка в записи TOML: {error}")) from None


def language_of(project: Project) -> str:
    """That of `--lang`, else that of the settings. Russian where the settings cannot be read."""
    if language := asked_language():
        return language
    with suppress(UserError, OSError):
        if read_settings_file(project).get("language") == "en":
            return "en"
    return "ru"
