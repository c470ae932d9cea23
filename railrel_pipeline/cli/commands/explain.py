"""`railrel explain`: where one object's norms and actuals come from."""

import difflib
from argparse import Namespace
from collections.abc import Iterator

from railrel_pipeline.catalog.sources import synthetic_origins
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue, name_key, tidy
from railrel_pipeline.cli import typed_text
from railrel_pipeline.cli.explanation.events import actuals, events, place
from railrel_pipeline.cli.explanation.norms import Derivation, figures
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import printable, text_table
from railrel_pipeline.publishing.published import Published, Row, read_published, some
from railrel_pipeline.records.approvals import derivation, store
from railrel_pipeline.records.editions import open_edition
from railrel_pipeline.settings.model import Settings, load_settings

SOURCES = ("verdicts", "risks", "failure_fates", "uncounted_incidents", "norm_drift")
"""All that is read here is one of these or upstream of them."""


def main(project: Project, args: Namespace) -> int:
    load_settings(project)
    project = open_edition(project, args.edition)
    settings, asked = load_settings(project), typed_text.argument(" ".join(args.object))
    lines = read_published(project, lambda published: list(explanation(published, settings, asked, args.year)))
    print("\n".join(map(printable, lines)))
    return 0


def explanation(published: Published, settings: Settings, asked: str, year: int | None) -> Iterator[str]:
    published.require_any()
    registered = _find(published, asked)
    name = registered["object"]
    year, period = _year(published, name, year)
    if doubts := published.doubts(settings, SOURCES):
        yield tr(
            "WARNING: these numbers may not agree with each other or with the settings until the next `railrel run`.",
            "ВНИМАНИЕ: до следующего `railrel run` эти числа могут не сходиться между собой или с параметрами.",
        )
        yield from (*(f"  {doubt}" for doubt in doubts), "")
    yield ", ".join(filter(None, (name, registered["unit"], registered["railway"]))) + f" ({place(registered)})"
    as_of = published.manifest.tables["failures"].as_of
    yield tr(f"Results as of {as_of}.", f"Дата расчёта: {as_of}.")
    yield from _norms(published, name, year)
    if period:
        yield from actuals(published, name, period)
        yield from events(published, name, period)
    else:
        yield from ("", tr(f"There are no actuals for {year}.", f"Фактических данных за {year} год нет."))


def _find(published: Published, asked: str) -> Row:
    objects = {row["object"]: row for row in published.rows("FROM {objects} ORDER BY object")}
    aliases = {row["alias"]: row["object"] for row in published.rows("FROM {aliases}")}
    try:
        return objects[Register(objects, aliases).find(tidy(asked))]
    except BadValue:
        keys, key = {name_key(name): name for name in objects}, name_key(asked)
        near = [known for known in keys if key in known] or difflib.get_close_matches(key, keys)
        hint = tr("; similar: ", "; похожие: ") + some(keys[known] for known in near) if near else ""
        raise UsageError(tr(f"no object {asked!r}{hint}", f"нет объекта «{asked}»{hint}")) from None


def _year(published: Published, name: str, asked: int | None) -> tuple[int, Row | None]:
    """The year, and the period that its norms judge: the year itself or, until it has data, the norms' window."""
    periods = {
        int(row["period"]) if row["kind"] == "year" else row["norm_year"]: row
        for row in published.rows("FROM {periods} WHERE kind IN ('year', 'window') ORDER BY kind")
    }
    query = "SELECT norm_year FROM {norms_in_force} WHERE object = $object"
    normed = {row["norm_year"] for row in published.rows(query, object=name)}
    judged = {year for year in normed & periods.keys() if periods[year]["kind"] == "year"}
    known = normed | periods.keys()
    year = max(judged or normed or known, default=0) if asked is None else asked
    if year not in known:
        years = ", ".join(map(str, sorted(known))) or "—"
        raise UsageError(
            tr(
                f"{name} has neither norms nor actuals{f' for {year}' * bool(asked)}. Years that have them: {years}.",
                f"У объекта {name} нет ни норм, ни факта{f' за {year} год' * bool(asked)}. Есть годы: {years}.",
            )
        )
    return year, periods.get(year)


def _one(rows: list[Row] | Iterator[Row], name: str) -> Row:
    if found := next((row for row in rows if row["object"] == name), None):
        return found
    cause = tr("the published tables disagree; run `railrel run`", "таблицы не согласованы; выполните `railrel run`")
    raise UserError(f"{name}: {cause}")


def _norms(published: Published, name: str, year: int) -> Iterator[str]:
    key, where = {"object": name, "year": year}, "WHERE object = $object AND norm_year = $year"
    in_force = published.rows(f"FROM {{norms_in_force}} {where}", **key)
    if not in_force:
        yield tr(f"It has no norms for {year}.", f"Норм на {year} год у объекта нет.")
        return
    latest = store.latest_versions(published.project).get(year)
    used = published.rows("FROM {approved_norms} WHERE norm_year = $year LIMIT 1", year=year)
    if in_force[0]["norm_status"] == "approved":
        approved = _one(published.rows(f"FROM {{approved_norms}} {where}", **key), name)
        approval = _approval(published.project, approved)
        values = {
            **_one(approval.rows(store.NORMS), approved["approved_as"]),
            **_one(approval.rows(store.DERIVATION), approved["approved_as"]),
        }
        fits, settings = list(approval.rows(store.FITS)), approval.record["settings"]
        inputs = list(approval.rows(store.INPUTS))
        yield tr(
            "Norms for {0}: approved on {approved_at:.10}, from the data as of {as_of} ({1}).",
            "Нормы на {0} год: утверждены {approved_at:.10} по данным на {as_of} ({1}).",
        ).format(year, f"approved/{approval.folder.name}", **approval.record)
        if approved["approved_as"] != name:
            yield tr("It was then named ", "Прежнее название: ") + approved["approved_as"]
    else:
        values = {**_one(derivation.norms(published, year), name), **_one(derivation.derivation(published, year), name)}
        fits, settings = derivation.fits(published, year), derivation.settings(published)
        inputs = derivation.inputs(published)
        why = tr("; the year was approved without this object", "; год утверждён без этого объекта") * bool(used)
        yield tr(f"Norms for {year}: provisional{why}.", f"Нормы на {year} год: предварительные{why}.")
    if latest and latest != (used[0]["version"] if used else None):
        yield tr(
            f"approved/{year}-v{latest} comes into force with the next `railrel run`.",
            f"approved/{year}-v{latest} вступит в силу со следующего `railrel run`.",
        )
    if values["origin"] in synthetic_origins(inputs):
        yield tr("They rest on synthetic data.", "В их основе синтетические данные.")
    yield from Derivation(values, [fit for fit in fits if fit["line_group"] == values["line_group"]], settings).lines()
    if drift := published.rows(f"SELECT norm, approved, recomputed FROM {{norm_drift}} {where} ORDER BY norm", **key):
        yield ""
        yield tr(
            "Today's data and settings would give other norms:", "По нынешним данным и параметрам нормы были бы иными:"
        )
        headings = tr("norm;approved;recomputed", "норма;утверждена;пересчитана").split(";")
        yield from text_table(headings, [tuple(figures(row).values()) for row in drift], indent="  ")


def _approval(project: Project, approved: Row) -> store.Approval:
    """The very approval that the published verdicts used."""
    approval = store.open_approval(project, approved["norm_year"], approved["version"])
    if approval.record["checksum"] != approved["checksum"]:
        cause = tr("replaced since the last run; run `railrel run`", "заменены после расчёта; выполните `railrel run`")
        raise UserError(f"{approval.folder}: {cause}")
    return approval
