"""Missing exports: the stretches in which the records fall silent for longer than chance allows."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from railrel_pipeline.catalog.gaps import IN_ORDER, gap_advice, gap_texts
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, check, table
from railrel_pipeline.method.silence import Days, missing_days, stretches
from railrel_pipeline.publishing.published import fetch_rows
from railrel_pipeline.schemas.gaps import DATA_GAPS

SHORTEST_DAYS = 14
"""On a large network the New Year holidays, or an ordinary lag of an export, would also be beyond chance."""
SHORTEST_FOR_ALL_FAILURES = 7
"""Failures take no holidays."""
MOST_LISTED = 12
_STARTS = {"delays": "losses_from", "prefailures": "prefailures_from", "deviations": "deviations_from"}
_DAY = pd.Timedelta(days=1)


class _Search:
    """The days that the exports should cover, and the gaps found in them so far."""

    def __init__(self, starts_at: pd.Timestamp, ends_at: pd.Timestamp) -> None:
        self.days = pd.date_range(starts_at, ends_at, inclusive="left")
        self.gaps: list[dict[str, object]] = []

    def since(self, start: pd.Timestamp) -> Days:
        return np.ones(len(self.days), bool) if pd.isna(start) else self.days >= start

    def in_service(self, objects: pd.DataFrame) -> Days:
        """From the first commissioning of these objects to their last closure."""
        opened, closed = (pd.to_datetime(objects[name]) for name in ("commissioned", "decommissioned"))
        return self.since(opened.min(skipna=False)) & (self.days < closed.max() if closed.notna().all() else True)

    def missing(self, records: pd.DataFrame, due: Days, shortest: int = SHORTEST_DAYS, series: int = 1) -> Days:
        """Of the days that are `due`. The others are taken out of the calendar."""
        found = np.zeros(len(self.days), bool)
        found[due] = missing_days(self.days.isin(records["day"])[due], shortest, series)
        return found

    def note(self, missing: Days, due: Days, kind: str, scope: str, **names: object) -> None:
        for first, after in stretches(missing):
            ongoing = not due[after:].any()
            self.gaps.append(
                {"kind": kind, "scope": scope, "starts_at": self.days[first], "ends_at": self.days[after - 1] + _DAY}
                | {"ongoing": ongoing, "ends_the_data": (kind, scope, after) == ("failures", "network", len(self.days))}
                | names
            )

    def look(self, records: pd.DataFrame, due: Days, kind: str, scope: str, series: int = 1, **names: object) -> Days:
        """Note the gaps in these records, and return the days that they do cover."""
        missing = self.missing(records, due, series=series)
        self.note(missing, due, kind, scope, **names)
        return due & ~missing


def _of_all_failures(search: _Search, records: pd.DataFrame, due: Days) -> Days:
    """The days that the records of failures cover. Exports often end with a year, and its last days may be quiet."""
    missing = search.missing(records, due, SHORTEST_FOR_ALL_FAILURES)
    if missing[-1]:
        first = stretches(missing)[-1][0]
        same_year = search.days.year <= search.days[first - 1].year
        missing[same_year] = search.missing(records, due & same_year, SHORTEST_FOR_ALL_FAILURES)[same_year]
    search.note(missing, due, "failures", "network")
    return due & ~missing


def _holders(
    objects: pd.DataFrame, records: pd.DataFrame, scope: str
) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """The name, objects and records of each railway or unit that has any records."""
    for name, own in records.groupby(scope):
        yield str(name), objects[objects[scope] == name], own


def _of_holders(search: _Search, objects: pd.DataFrame, records: pd.DataFrame, due: Days) -> None:
    """A unit is looked at only on the days that its railway covers."""
    railways, units, covered = records["railway"].nunique(), records["unit"].nunique(), {}
    for name, held, own in _holders(objects, records, "railway"):
        covered[name] = search.look(own, due & search.in_service(held), "failures", "railway", railways, railway=name)
    for railway, of_railway in records.groupby("railway", dropna=False):
        of_objects = objects[objects["railway"].isna() if pd.isna(railway) else objects["railway"] == railway]
        for name, held, own in _holders(of_objects, of_railway, "unit"):
            days = covered.get(str(railway), due) & search.in_service(held)
            search.look(own, days, "failures", "unit", units, railway=railway, unit=name)


@table(DATA_GAPS, "coverage")
def data_gaps(
    record_days: pd.DataFrame,
    export_span: pd.DataFrame,
    observation_starts: pd.DataFrame,
    declared_starts: pd.DataFrame,
    objects: pd.DataFrame,
    data_end: date | None,
) -> pd.DataFrame:
    """The stretches in which the records fall silent for longer than chance allows, so that an export must be missing:
    of all sources together, or of one source, railway or unit alone. With `data_end` the exports are taken as complete.

    ru: Промежутки, в которые записей нет дольше, чем можно объяснить случайностью, то есть не хватает выгрузки: у всех
    источников сразу либо у одного источника, дороги или дистанции. Если задан `data_end`, выгрузки считаются полными.
    ru row: промежуток без записей, слишком долгий для случайности
    part of: data_span
    """
    if data_end or export_span.empty or objects.empty:
        return pd.DataFrame()
    search = _Search(*export_span.iloc[0][["starts_at", "ends_at"]])
    by_kind = dict(list(record_days.groupby("kind")))
    observed, starts = search.in_service(objects), declared_starts.set_index("source")["starts"]
    if "failures" in by_kind:
        observed = _of_all_failures(search, by_kind["failures"], observed)
        _of_holders(search, objects, by_kind["failures"], observed)
    for kind, records in by_kind.items():
        covered = observed
        if kind in _STARTS:
            due = observed & search.since(observation_starts[_STARTS[kind]].iloc[0])
            covered = search.look(records, due, kind, "network")
        if records["source"].nunique() > 1:
            for source, own in records.groupby("source"):
                search.look(own, covered & search.since(starts[source]), str(kind), "source", source=source)
    return pd.DataFrame(search.gaps, columns=list(DATA_GAPS.columns))


@check("data_gaps", blocking=False)
def no_export_is_missing(build: Build) -> list[str]:
    """No kind of record, source, railway or unit is silent for longer than chance allows.

    ru: Ни один вид записей, источник, дорога или дистанция не молчит дольше, чем можно объяснить случайностью.
    """
    gaps = gap_texts(fetch_rows(build.con, f"FROM data_gaps {IN_ORDER}"), MOST_LISTED)
    return [*gaps[:-1], f"{gaps[-1]} {gap_advice()}"] if gaps else []


@check("export_span", blocking=False)
def the_dates_fit_the_data(build: Build) -> list[str]:
    """The as-of date is not in the future, and `data_end` leaves out no record.

    ru: Дата расчёта не в будущем, и `data_end` не отсекает ни одной записи.
    """
    problems, end = [], build.settings.data_end
    if build.as_of > build.settings.today():
        problems.append(
            tr(
                f"The as-of date {build.as_of} is in the future. Days that are still to come may pass for days without "
                "failures, and an unfinished month for a whole one.",
                f"Дата расчёта {build.as_of} ещё не наступила. Будущие дни могут быть приняты за дни без отказов, а "
                "незавершённый месяц — за полный.",
            )
        )
    [(newest,)] = build.con.sql("SELECT max(last_at)::DATE FROM source_years").fetchall()
    if end and newest and newest > end:
        problems.append(
            tr(
                f"The exports go on to {newest}, but with data_end = {end} nothing after that day counts. If they are "
                "complete, move `data_end` or remove it from railrel.toml.",
                f"В выгрузках есть записи по {newest}, но при data_end = {end} всё, что позже этого дня, не учтено. "
                "Если выгрузки полны, измените или уберите `data_end` в railrel.toml.",
            )
        )
    return problems
