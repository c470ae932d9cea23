"""The norms that judge an object in a year: from its approval if there is one, else from the published tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.catalog.sources import synthetic_origins
from railrel_pipeline.cli.explanation.norms import derivation_lines
from railrel_pipeline.cli.explanation.text import compared, paragraph, table
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.records.approvals import derivation, store
from railrel_pipeline.report.decisions import DECISIONS, decision_words, waiting_words
from railrel_pipeline.schemas.decisions import DECIDABLE, FOLLOWING
from railrel_pipeline.schemas.outlook import REPAIR_RULES

_OWN = "WHERE object = $object AND norm_year = $year"


@dataclass(frozen=True)
class NormsUsed:
    published: Published
    name: str
    year: int
    approval: store.Approval | None
    approved_as: str

    @classmethod
    def read(cls, published: Published, name: str, year: int) -> "NormsUsed | None":
        in_force = published.rows(f"FROM {{norms_in_force}} {_OWN}", object=name, year=year)
        if not in_force:
            return None
        if in_force[0]["norm_status"] != "approved":
            return cls(published, name, year, None, name)
        approved = _one(published.rows(f"FROM {{approved_norms}} {_OWN}", object=name, year=year), name)
        approval = store.open_approval(published.project, year, approved["version"])
        if approval.record["checksum"] != approved["checksum"]:
            raise UserError(
                tr(
                    f"{approval.folder}: replaced since the last run; run `railrel run`",
                    f"{approval.folder}: заменены после расчёта; выполните `railrel run`",
                )
            )
        return cls(published, name, year, approval, approved["approved_as"])

    def status(self) -> Iterator[str]:
        year = self.year
        used = self.published.rows("SELECT version FROM {approved_norms} WHERE norm_year = $year LIMIT 1", year=year)
        if self.approval:
            yield tr(
                "Norms for {0}: approved on {approved_at:.10}, from the data as of {as_of} ({1}).",
                "Нормы на {0} год: утверждены {approved_at:.10} по данным на {as_of} ({1}).",
            ).format(year, f"approved/{self.approval.folder.name}", **self.approval.record)
        elif used:
            yield tr(
                f"Norms for {year}: provisional; the year was approved without this object.",
                f"Нормы на {year} год: предварительные; год утверждён без этого объекта.",
            )
        else:
            yield tr(f"Norms for {year}: provisional.", f"Нормы на {year} год: предварительные.")
        if self.approved_as != self.name:
            yield tr(f"It was then named {self.approved_as}", f"Прежнее название: {self.approved_as}")
        latest = store.latest_versions(self.published.project).get(year)
        if latest and latest != (used[0]["version"] if used else None):
            yield tr(
                f"approved/{year}-v{latest} comes into force with the next `railrel run`.",
                f"approved/{year}-v{latest} вступит в силу со следующего `railrel run`.",
            )
        yield from self._decision()
        if self._is_synthetic():
            yield tr("They rest on synthetic data.", "В их основе синтетические данные.")
        if drift := self._drift():
            yield tr(
                f"Today's data and settings would give other norms (values that differ: {len(drift)}).",
                f"По нынешним данным и параметрам нормы были бы иными (расхождений: {len(drift)}).",
            )

    def derivation(self) -> Iterator[str]:
        if self.approval:
            steps = _one(self.approval.rows(store.DERIVATION), self.approved_as)
            values = _one(self.approval.rows(store.NORMS), self.approved_as) | steps
            fits, settings = list(self.approval.rows(store.FITS)), self.approval.record["settings"]
        else:
            steps = _one(derivation.derivation(self.published, self.year), self.name)
            values = _one(derivation.norms(self.published, self.year), self.name) | steps
            fits, settings = derivation.fits(self.published, self.year), derivation.settings(self.published)
        own_fits = [fit for fit in fits if fit["line_group"] == values["line_group"]]
        chosen = next(fit for fit in own_fits if fit["chosen"])
        # An early approval keeps the settings and the chosen law apart from the other values.
        yield from derivation_lines(self.published.con, settings | chosen | _as_computed(values), own_fits)
        if values.get("decided"):
            yield ""
            yield from self._decision()
        yield from self._repair_rules()
        if drift := self._drift():
            yield from ("", tr("Approved and recomputed norms:", "Утверждённые и пересчитанные нормы:"))
            headings = tr("norm;approved;recomputed", "норма;утверждена;пересчитана").split(";")
            yield from table(headings, [tuple(compared(row, "approved", "recomputed").values()) for row in drift])

    def _decision(self) -> Iterator[str]:
        key = {"object": self.name, "year": self.year}
        for row in self.published.rows(f"FROM {DECISIONS} {_OWN}", **key):
            yield tr("Set by a decision, in place of the computed norms:", "Заданы решением вместо расчётных норм:")
            yield from paragraph(decision_words(row))
        yield from map(waiting_words, self.published.rows(f"FROM {{waiting_decisions}} {_OWN}", **key))

    def _is_synthetic(self) -> bool:
        if self.approval:
            origin = _one(self.approval.rows(store.DERIVATION), self.approved_as)["origin"]
            return origin in synthetic_origins(self.approval.rows(store.INPUTS))
        totals = self.published.rows(f"FROM {{observation_totals}} {_OWN}", object=self.name, year=self.year)
        return _one(totals, self.name)["origin"] in synthetic_origins(derivation.inputs(self.published))

    def _drift(self) -> list[Row]:
        query = f"SELECT norm, approved, recomputed FROM {{norm_drift}} {_OWN} ORDER BY norm"
        return self.published.rows(query, object=self.name, year=self.year)

    def _repair_rules(self) -> Iterator[str]:
        query = "FROM {norm_backtests} WHERE triangular_share IS NOT NULL ORDER BY indicator, year"
        rows = [
            (INDICATORS[row["indicator"]].symbol, row["year"], row["objects"], *map(_per_cent, _shares(row)))
            for row in self.published.rows(query)
        ]
        if rows:
            yield ""
            yield tr(
                "The share of all objects that would have met each value of repair_norm; 70% is promised:",
                "Доля всех объектов, которые выполнили бы норму при каждом значении repair_norm; обещано 70%:",
            )
            yield from table(["", tr("year", "год"), tr("objects", "объектов"), *REPAIR_RULES], rows)


def _as_computed(norms: Row) -> Row:
    """The steps lead to the computed norms, whatever was decided after."""
    replaced = {name: norms.get(f"computed_{name}") for name in (*DECIDABLE, *FOLLOWING)}
    return norms | {name: value for name, value in replaced.items() if value is not None}


def _shares(row: Row) -> list[float | None]:
    return [row[f"{rule}_share"] for rule in REPAIR_RULES]


def _per_cent(share: float | None) -> str:
    return "—" if share is None else f"{share:.0%}"


def _one(rows: Iterable[Row], name: str) -> Row:
    if found := next((row for row in rows if row["object"] == name), None):
        return found
    raise UserError(
        tr(
            f"{name}: the published tables disagree; run `railrel run`",
            f"{name}: таблицы не согласованы; выполните `railrel run`",
        )
    )
