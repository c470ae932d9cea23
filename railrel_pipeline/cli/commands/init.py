"""`railrel init`: a project folder with commented settings, inbox folders and templates. Nothing is overwritten."""

import argparse
import codecs
import csv
import io
import json
from pathlib import Path

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.intake.folders import bundled_file
from railrel_pipeline.settings.model import Settings, load_settings

_SOURCES_EXAMPLE = """\
# How one inbox folder is read, where its headings or values are not the usual ones. `railrel check` shows the result.
# [sources.summary]
# years = [2014, 2016]
#
# [sources.kasant]
# starts = 2015-01-01
# date_order = "dmy"
# columns = { object = "Место отказа", duration_min = "Простой" }
# values.cause = { "гроза" = "external" }
# constants = { category = 2 }
"""


def settings_text() -> str:
    lines = ["# Settings of railrel. Each is shown with its default; remove the # before one to change it.", ""]
    for name, field in Settings.model_fields.items():
        if field.description and name != "sources":
            example = field.examples[0] if field.examples else json.dumps(field.default, ensure_ascii=False)
            lines += [f"# {field.description}", f"# {name} = {example}", ""]
    return "\n".join([*lines, _SOURCES_EXAMPLE])


def template(source: Source) -> bytes:
    """As a Russian Excel opens it: UTF-8 with a mark, and semicolons."""
    rows = [list(source.example), list(source.example.values())]
    if bundled := bundled_file(source):
        rows = list(csv.reader(io.StringIO(bundled.read_text(encoding="utf-8"))))
    elif source.dated_by_title:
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
    files[project.settings_file] = settings_text().encode()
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
