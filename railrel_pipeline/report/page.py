"""Join the styles, scripts, libraries and data into the one file `report.html`."""

import base64
import json
import posixpath
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from string import Template

from railrel_pipeline import __version__
from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import get_language
from railrel_pipeline.core.warehouse import Connection, quote_name
from railrel_pipeline.engine.code_versions import digest
from railrel_pipeline.engine.kept import Kept
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.report import page_tables, views
from railrel_pipeline.report.focus import EVERYTHING, Focus
from railrel_pipeline.report.gaps import page_gaps
from railrel_pipeline.report.pack import join_tables, pack_table
from railrel_pipeline.report.parts import Query, all_forms, fetch
from railrel_pipeline.report.words import LITTLE_MARGIN, POOLED_NORM, VOCABULARIES
from railrel_pipeline.schemas.results import NOT_JUDGED

HERE = Path(__file__).parent
STYLES = ("shell", "widgets", "table", "print")
"""Those of `web/`, in the order in which they override each other."""

_WHOLE_PROJECT = ("standards", "quality", "method")
"""Forms that a page for one railway, unit or section does not have."""
_RELATIVE_IMPORT = re.compile(r'(?<=from ")\.[^"]+(?=";)|(?<=import\(["`])\.[^"`]+')


def page_reads() -> list[str]:
    """Every table that the page is made from."""
    return sorted({*views.READS, *page_tables.READS, *(name for form in all_forms().values() for name in form.reads)})


def page_settings() -> list[str]:
    return sorted({name for form in all_forms().values() for name in form.settings})


def write_page(
    con: Connection,
    path: Path,
    settings: Mapping[str, object],
    focus: Focus = EVERYTHING,
    stamp: Provenance | None = None,
    kept: Kept | None = None,
) -> None:
    """For a focus narrower than the network, the tables of `con` must hold the rows of that scope alone.

    With `kept`, the packed tables stay in a file beside the page, for its next build.
    """
    forms = {name: form for name, form in all_forms().items() if focus.scope == "network" or name not in _WHOLE_PROJECT}
    shared = page_tables.page_tables()
    queries = [named for tables in (shared, *(form.tables for form in forms.values())) for named in tables.items()]
    facts = {
        "language": get_language(),
        "version": __version__,
        "settings": settings,
        "stamp": stamp and _stamp(stamp),
        "gaps": page_gaps(con),
        "forms": list(forms),
        "indicators": _indicators(),
        "words": {
            **VOCABULARIES,
            "not_judged": NOT_JUDGED,
            "sentence": {"pooled_norm": POOLED_NORM, "little_margin": LITTLE_MARGIN},
            **{name: words for form in forms.values() for name, words in form.words.items()},
        },
    }
    with views.report_views(con, focus):
        packers = [partial(_packed, con, name, query) for name, query in queries]
        if kept:
            file, signatures = kept.file(path.with_suffix(".tables")), _signatures(con, queries, kept.contents)
            file.write(dict(zip(signatures, packers, strict=True)))
            packers = [partial(file.read, signature) for signature in signatures]
        data = join_tables(
            ((name, packer().decode()) for (name, _), packer in zip(queries, packers, strict=True)), facts
        )
    markup = Template(_read(HERE / "web" / "page.html")).substitute(
        _unchanging_parts(), language=get_language(), data=data
    )
    path.write_bytes(markup.encode())


def _packed(con: Connection, name: str, query: Query) -> bytes:
    return pack_table(name, fetch(con, query)).encode()


def _signatures(con: Connection, queries: Sequence[tuple[str, Query]], contents: Mapping[str, str]) -> list[str]:
    """Each changes with any table that its query names. What a function reads is not known, so that is every table."""
    hashes: dict[str, object] = dict(contents)
    for (view,) in con.sql("SELECT table_name FROM duckdb_tables() WHERE temporary").fetchall():
        hashes[view] = con.sql(f"SELECT count(*), sum(hash(v::VARCHAR)) FROM {quote_name(view)} AS v").fetchall()
    return [
        digest(name, query, [hashes.get(table) for table in tables_named(query)])
        if isinstance(query, str)
        else digest(name, sorted(hashes.items()))
        for name, query in queries
    ]


def tables_named(query: str) -> list[str]:
    """Each word after FROM or JOIN. A test holds the page's queries against DuckDB's parser, which is slower."""
    return re.findall(r"\b(?:FROM|JOIN)\s+(\w+)", query)


def _stamp(stamp: Provenance) -> dict[str, object]:
    """The time stays that of the project's zone, wherever the page is read."""
    return {
        "built_at": f"{stamp.built_at:%Y-%m-%dT%H:%M}",
        "zone": stamp.built_at.tzname(),
        "as_of": stamp.as_of.isoformat(),
        "settings": dict(stamp.settings),
        "unusual": stamp.unusual,
        "overrides": stamp.overrides,
        "what_if": stamp.what_if,
    }


def _indicators() -> dict[str, dict[str, object]]:
    return {
        name: {
            "symbol": indicator.symbol,
            "words": indicator.words,
            "short_words": indicator.short_words,
            "side": indicator.side,
            "measure": asdict(indicator.measure),
            "uneventful": indicator.uneventful,
            "higher_is_better": indicator.higher_is_better,
            "as_downtime": indicator.as_downtime,
            "widens": indicator.widens,
        }
        for name, indicator in INDICATORS.items()
    }


@cache
def _unchanging_parts() -> dict[str, str]:
    styles = [HERE / "web" / f"{name}.css" for name in STYLES] + sorted(HERE.glob("forms/*.css"))
    scripts = sorted([*HERE.glob("web/*.js"), *HERE.glob("forms/*.js")])
    fflate = HERE / "vendor" / "fflate"
    return {
        "styles": "\n".join(map(_read, styles)),
        "echarts": _read(HERE / "vendor" / "echarts" / "echarts.min.js"),
        "fflate": f"/*\n{_read(fflate / 'LICENSE')}*/\n{_read(fflate / 'fflate.min.js')}",
        "modules": json.dumps({"imports": dict(map(_module, scripts))}, indent=0),
    }


def _module(script: Path) -> tuple[str, str]:
    """An entry of the page's import map: the module's name, and an address that holds its text.

    Such an address has no folder, so the module's imports are changed from relative paths to these names.
    """
    folder = f"railrel/{script.parent.name}"
    name = f"{folder}/{script.name}"
    text = _RELATIVE_IMPORT.sub(lambda path: posixpath.normpath(f"{folder}/{path[0]}"), _read(script))
    encoded = base64.b64encode(f"{text}//# sourceURL={name}\n".encode()).decode()
    return name, f"data:text/javascript;base64,{encoded}"


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
