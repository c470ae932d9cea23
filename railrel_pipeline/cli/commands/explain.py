"""`railrel explain`: how an object or a unit stands, and where its norms and actuals come from."""

import difflib
from argparse import Namespace
from collections.abc import Iterator

from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue, name_key, tidy
from railrel_pipeline.cli import scopes, typed_text
from railrel_pipeline.cli.explanation import facilities, objects, units
from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import printable
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.publishing.published import Published, Row, some
from railrel_pipeline.records.earlier_results import read_results
from railrel_pipeline.records.editions import open_edition
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.settings.model import Settings, load_settings


def main(project: Project, args: Namespace) -> int:
    load_settings(project)
    project = open_edition(project, args.edition)
    settings = load_settings(project)
    lines = read_results(project, lambda published: [*_explanation(published, settings, args), *published.remarks()])
    print("\n".join(map(printable, lines)))
    return 0


def _explanation(published: Published, settings: Settings, args: Namespace) -> Iterator[str]:
    published.require_any()
    asked = tidy(typed_text.argument(" ".join(args.object)))
    period = args.period and scopes.find_period(published, typed_text.argument(args.period))
    marks = Marks.of(Provenance.of(published.manifest), args.edition)
    if registered := _find_object(published, asked):
        yield from _doubts(published, settings, objects.SOURCES)
        yield from objects.lines(published, registered, marks, args.year, period, whole=args.all)
    elif scope := _find_scope(published, asked):
        yield from _doubts(published, settings, units.SOURCES)
        period = period or scopes.find_period(published, None if args.year is None else str(args.year))
        yield from units.lines(published, scopes.in_period(published, scope, period), marks, whole=args.all)
    elif facility := facilities.find(published, asked):
        if period:
            raise UsageError(
                tr("track and power supply are given by year; use --year", "путь и энергетика даются по годам: --year")
            )
        yield from facilities.lines(published, settings, facility, args.year)
    else:
        raise _unknown(published, asked)


def _doubts(published: Published, settings: Settings, tables: tuple[str, ...]) -> Iterator[str]:
    if doubts := published.doubts(settings, tables):
        yield tr(
            "WARNING: these numbers may not agree with each other or with the settings until the next `railrel run`.",
            "ВНИМАНИЕ: до следующего `railrel run` эти числа могут не сходиться между собой или с параметрами.",
        )
        yield from (*(f"  {doubt}" for doubt in doubts), "")


def _find_object(published: Published, asked: str) -> Row | None:
    registered = {row["object"]: row for row in published.rows("FROM {objects} ORDER BY object")}
    try:
        return registered[Register(registered, published.rows("FROM {aliases}")).find(asked)]
    except BadValue:
        return None


def _find_scope(published: Published, asked: str) -> Focus | None:
    """By its own name or, where several share that, by its title: "ШЧ-1, Октябрьская"."""
    for kind in ("unit", "railway", "section"):
        known = scopes.scopes_of(published, kind)
        found = scopes.matching(known, kind, asked) or [s for s in known if name_key(s.title) == name_key(asked)]
        if len(found) > 1:
            listed = some(f'"{scope.title}"' for scope in found)
            raise UsageError(
                tr(
                    f"several have this name; write one of {listed}",
                    f"это название носят несколько; укажите одно из: {listed}",
                )
            )
        if found:
            return found[0]
    return None


def _unknown(published: Published, asked: str) -> UsageError:
    query = """
        FROM (SELECT DISTINCT unnest([object::VARCHAR, unit, railway, section]) AS name FROM {tenures})
        WHERE name IS NOT NULL ORDER BY name
    """
    keys, key = {name_key(row["name"]): row["name"] for row in published.rows(query)}, name_key(asked)
    near = [known for known in keys if key in known] or difflib.get_close_matches(key, keys)
    if not near:
        return UsageError(tr(f"no object {asked!r}", f"нет объекта «{asked}»"))
    similar = some(keys[known] for known in near)
    return UsageError(tr(f"no object {asked!r}; similar: {similar}", f"нет объекта «{asked}»; похожие: {similar}"))
