"""Missing exports: the stretches in which the records fall silent for longer than chance allows."""

from collections.abc import Iterator
from datetime import date
from typing import Any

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


def _day_numbers(days: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    """NumPy looks whole numbers up in a table, and would sort dates."""
    return days.to_numpy().astype("datetime64[D]").astype(np.int64)


class _Search:
    """The days that the exports should cover, and the gaps found in them so far."""

    def __init__(self, starts_at: pd.Timestamp, ends_at: pd.Timestamp) -> None:
        self.days = pd.date_range(starts_at, ends_at, inclusive="left")
        self.gaps: list[dict[str, object]] = []

    def since(self, start: pd.Timestamp) -> Days:
        return np.ones(len(self.days), bool) if pd.isna(start) else self.days.to_numpy() >= np.datetime64(start)

    def between(self, opened: pd.Timestamp, closed: pd.Timestamp) -> Days:
        return self.since(opened) if pd.isna(closed) else self.since(opened) & ~self.since(closed)

    def missing(self, recorded: pd.Series, due: Days, shortest: int = SHORTEST_DAYS, series: int = 1) -> Days:
        """Of the days that are `due`, given the days with records. The others are taken out of the calendar."""
        found, heard = np.zeros(len(self.days), bool), np.isin(_day_numbers(self.days), _day_numbers(recorded))
        found[due] = missing_days(heard[due], shortest, series)
        return found

    def note(self, missing: Days, due: Days, kind: str, scope: str, **names: object) -> None:
        for first, after in stretches(missing):
            ongoing = not due[after:].any()
            self.gaps.append(
                {"kind": kind, "scope": scope, "starts_at": self.days[first], "ends_at": self.days[after - 1] + _DAY}
                | {"ongoing": ongoing, "ends_the_data": (kind, scope, after) == ("failures", "network", len(self.days))}
                | names
            )

    def look(self, recorded: pd.Series, due: Days, kind: str, scope: str, series: int = 1, **names: object) -> Days:
        """Note the gaps between these days with records, and return the days that the records do cover."""
        missing = self.missing(recorded, due, series=series)
        self.note(missing, due, kind, scope, **names)
        return due & ~missing


def _of_all_failures(search: _Search, recorded: pd.Series, due: Days) -> Days:
    """The days that the records of failures cover. Exports often end with a year, and its last days may be quiet."""
    missing = search.missing(recorded, due, SHORTEST_FOR_ALL_FAILURES)
    if missing[-1]:
        first = stretches(missing)[-1][0]
        same_year = search.days.year <= search.days[first - 1].year
        missing[same_year] = search.missing(recorded, due & same_year, SHORTEST_FOR_ALL_FAILURES)[same_year]
    search.note(missing, due, "failures", "network")
    return due & ~missing


def _holders(
    search: _Search, objects: pd.DataFrame, records: pd.DataFrame, by: list[str]
) -> Iterator[tuple[dict[str, Any], pd.Series, Days]]:
    """Of each railway or unit that has records: its names, the days with them, and the days from the first
    commissioning of its objects to their last closure."""
    held = objects.groupby(by, dropna=False)
    lives = pd.concat([held["commissioned"].min(skipna=False), held["decommissioned"].max(skipna=False)], axis=1)
    recorded = records.groupby(by, dropna=False)["day"]
    holders = recorded.size().reset_index().merge(lives.reset_index(), on=by, how="left")
    for holder, (_, days) in zip(holders.to_dict("records"), recorded, strict=True):
        served = search.between(holder["commissioned"], holder["decommissioned"])
        yield {name: holder[name] for name in by}, days, served


def _of_holders(search: _Search, objects: pd.DataFrame, records: pd.DataFrame, due: Days) -> None:
    """A unit is looked at only on the days that its railway covers."""
    railways, units, covered = records["railway"].nunique(), records["unit"].nunique(), {}
    for name, recorded, served in _holders(search, objects, records.dropna(subset="railway"), ["railway"]):
        covered[name["railway"]] = search.look(recorded, due & served, "failures", "railway", railways, **name)
    for name, recorded, served in _holders(search, objects, records.dropna(subset="unit"), ["railway", "unit"]):
        search.look(recorded, covered.get(name["railway"], due) & served, "failures", "unit", units, **name)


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
    objects = objects.assign(**{name: pd.to_datetime(objects[name]) for name in ("commissioned", "decommissioned")})
    observed = search.between(objects["commissioned"].min(skipna=False), objects["decommissioned"].max(skipna=False))
    starts = declared_starts.set_index("source")["starts"]
    if "failures" in by_kind:
        observed = _of_all_failures(search, by_kind["failures"]["day"], observed)
        _of_holders(search, objects, by_kind["failures"], observed)
    for kind, records in by_kind.items():
        covered = observed
        if kind in _STARTS:
            due = observed & search.since(observation_starts[_STARTS[kind]].iloc[0])
            covered = search.look(records["day"], due, kind, "network")
        if records["source"].nunique() > 1:
            for source, own in records.groupby("source")["day"]:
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
