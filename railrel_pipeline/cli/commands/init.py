"""`railrel init`: a project folder with commented settings, inbox folders and templates. Nothing is overwritten."""

import argparse
import codecs
import csv
import io
import json
import re
from pathlib import Path

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import get_language, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.intake.folders import bundled_file
from railrel_pipeline.settings.model import DESCRIPTIONS, Settings, load_settings

_RUSSIAN_UNITS = {"h": "ч", "min": "мин"}
_NOTIFY_EXAMPLE = """\
# [notify]
# smtp_host = "mail.example"
# to = ["analyst@mail.example"]
"""
_SOURCES_EXAMPLE = """\
# [sources.summary]
# years = [2014, 2016]
#
# [sources.kasant]
# starts = 2015-01-01
# date_order = "dmy"
# timezone = "UTC"
# columns = { object = "Место отказа", duration_min = "Простой" }
# values.cause = { "гроза" = "external" }
# constants = { category = 2 }
# ours = { "Хозяйство" = ["Ш"] }
# skip = { "Место отказа" = ["*ДЕПО*"] }
"""


def settings_text() -> str:
    """Every setting with its default, commented in the current language."""
    title = tr(
        "# Settings of railrel. Each is shown with its default; remove the # before one to change it.",
        "# Настройки railrel со значениями по умолчанию. Чтобы изменить параметр, уберите # перед ним.",
    )
    lines = [title, ""]
    for name, field in Settings.model_fields.items():
        if name in DESCRIPTIONS:
            example = field.examples[0] if field.examples else json.dumps(field.default, ensure_ascii=False)
            lines += [f"# {tr(*DESCRIPTIONS[name])}", f"# {name} = {example}", ""]
    sources = tr(
        "# How one inbox folder is read, where its headings or values are unusual. `railrel check` shows the result.",
        "# Как читать папку источника, если заголовки или значения необычны. Результат покажет `railrel check`.",
    )
    notify = tr(
        "# Where to report a failed run, a source gone quiet, and objects newly over a norm.",
        "# Куда сообщать о сбое расчёта, о замолчавшем источнике и о новых превышениях норм.",
    )
    return "\n".join([*lines, notify, _NOTIFY_EXAMPLE, sources, _SOURCES_EXAMPLE])


def _russian_heading(source: Source, key: str) -> str:
    """The first Russian heading that the column is known by, with the unit that its English name ends in."""
    stem, _, unit = key.rpartition("_")
    duration = source.field(f"{stem}_h") if unit in _RUSSIAN_UNITS else None
    field = duration or source.field(key)
    headings = sorted(field.headings.split("|"), key=lambda heading: heading.startswith("~")) if field else []
    russian = next((heading.strip("~ ") for heading in headings if re.search("[а-яА-Я]", heading)), None)
    if field is None or russian is None:
        return key
    heading = re.sub("^[а-я]", lambda letter: letter[0].upper(), russian)
    return f"{heading}, {_RUSSIAN_UNITS[unit]}" if field.kind == "duration" else heading


def template(source: Source) -> bytes:
    """As a Russian Excel opens it: UTF-8 with a mark, and semicolons."""
    rows = [list(source.example), list(source.example.values())]
    if bundled := bundled_file(source):
        rows = list(csv.reader(io.StringIO(bundled.read_text(encoding="utf-8"))))
    rows[0] = [tr(key, _russian_heading(source, key)) for key in rows[0]]
    if source.dated_by_title:
        rows.insert(0, ["2014-2016"])
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows(rows)
    return codecs.BOM_UTF8 + text.getvalue().encode()


def create_project(project: Project) -> list[Path]:
    """Create whatever the folder lacks, and return the files that were written."""
    templates = project.root / "templates"
    inbox = [project.inbox / source.name for source in all_sources().values() if source.folder == "inbox"]
    for folder in (*inbox, project.reference, templates):
        folder.mkdir(parents=True, exist_ok=True)
    files = {templates / f"{source.name}.csv": template(source) for source in all_sources().values()}
    text = settings_text()
    if get_language() == "en":
        text = text.replace('# language = "ru"', 'language = "en"')
    files[project.settings_file] = text.encode()
    new = [path for path in files if not path.exists()]
    for path in new:
        with path.open("xb") as file:
            file.write(files[path])
    return new


def main(project: Project, args: argparse.Namespace) -> int:
    load_settings(project)
    written = create_project(project)
    print(
        tr(
            f"Project folder: {project.root} (new files: {len(written)})\n"
            "  inbox/objects or inbox/summary   the register of objects, or the summary table\n"
            "  inbox/<source>                   each system's exports\n"
            "  templates                        the columns of each input, with an invented row\n"
            "  railrel.toml                     settings\n"
            "Next: `railrel check` shows how the files are read, and `railrel run` computes.",
            f"Папка проекта: {project.root} (новых файлов: {len(written)})\n"
            "  inbox/objects или inbox/summary  реестр объектов или сводная таблица\n"
            "  inbox/<источник>                 выгрузки каждой системы\n"
            "  templates                        столбцы каждого файла с вымышленной строкой\n"
            "  railrel.toml                     настройки\n"
            "Далее: `railrel check` покажет, как читаются файлы, а `railrel run` выполнит расчёт.",
        )
    )
    return 0
