"""Join the styles, scripts, charting library and data into the one file `report.html`."""

from collections.abc import Mapping
from pathlib import Path
from string import Template

from railrel_pipeline import __version__
from railrel_pipeline.core.messages import get_language
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report.pack import pack
from railrel_pipeline.report.page_tables import page_tables
from railrel_pipeline.report.parts import all_forms, fetch
from railrel_pipeline.report.views import report_views
from railrel_pipeline.report.words import VOCABULARIES

HERE = Path(__file__).parent
STYLES = ("shell", "widgets", "table", "print")
SCRIPTS = ("data", "state", "format", "model", "widgets", "table", "estimates", "chart", "layout", "network", "shell")


def write_page(con: Connection, path: Path, settings: Mapping[str, object]) -> None:
    forms = all_forms()
    queries = [named for tables in (page_tables(), *(f.tables for f in forms.values())) for named in tables.items()]
    words = {**VOCABULARIES, **{name: found for form in forms.values() for name, found in form.words.items()}}
    facts = {"language": get_language(), "version": __version__, "settings": settings, "words": words}
    with report_views(con):
        data = pack(((name, fetch(con, query)) for name, query in queries), facts)

    styles = [HERE / "web" / f"{name}.css" for name in STYLES] + sorted((HERE / "forms").glob("*.css"))
    scripts = [_read(HERE / "web" / f"{name}.js") for name in SCRIPTS]
    for name in forms:
        scripts.append(f'{{\nconst form = formNamed("{name}");\n{_read(HERE / "forms" / f"{name}.js")}}}\n')
    markup = Template(_read(HERE / "web" / "page.html")).substitute(
        language=get_language(),
        styles="\n".join(map(_read, styles)),
        data=data.decode(),
        library=_read(HERE / "vendor" / "echarts" / "echarts.min.js"),
        scripts="\n".join(scripts),
    )
    path.write_bytes(markup.encode())


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
