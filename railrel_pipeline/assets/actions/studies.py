"""For each action that is done: the failures since, and those to be expected had nothing been done."""

from collections import defaultdict
from datetime import date
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from railrel_pipeline.assets.actions.history import (
    HISTORY_TABLES,
    History,
    day_number,
    month_of,
    month_starts,
    recorded_devices,
)
from railrel_pipeline.assets.actions.listed import STAGE
from railrel_pipeline.assets.actions.packages import Devices, Package, overlap, packaged
from railrel_pipeline.assets.month_counts import PLACES
from railrel_pipeline.cells.actions import device_keys
from railrel_pipeline.cells.aliases import place as place_in_file
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import Build, check, table
from railrel_pipeline.method import before_after, forecast
from railrel_pipeline.method.before_after import HISTORY_MONTHS, LEAST_HISTORY_MONTHS, Baseline, Untreated
from railrel_pipeline.method.effects import FOLLOW_UP_MONTHS
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.schemas.actions import ACTION_STUDIES

_DAYS_A_YEAR = 365.25
_DAYS_A_MONTH = _DAYS_A_YEAR / 12


@cache
def _origin(day: date) -> int:
    """The first month that is not wholly before the work of this day."""
    return month_of(day_number(day) + 1)


class _Programme:
    """The work at all objects, and what their records say of it."""

    def __init__(self, history: History, packages: dict[int, list[Package]]) -> None:
        self._history, self._packages = history, packages
        self._baseline = lru_cache(maxsize=64)(self._find_baseline)
        self._treated_on = lru_cache(maxsize=1)(self._find_treated_on)

    def _find_baseline(self, origin: int, devices: Devices) -> tuple[Reals, Baseline | None]:
        first = origin - HISTORY_MONTHS
        months = self._history.whole_months(devices, first, HISTORY_MONTHS)
        since_action = np.zeros(months.shape, bool)
        for place, packages in self._packages.items():
            earlier = [_origin(one.last_day) for one in packages if overlap(devices, one.devices)]
            last = max((month for month in earlier if month < origin), default=first) - first
            if last > 0 and np.isfinite(months[place, :last]).any():
                since_action[place, last:] = True
        groups, classes = (self._history.objects[name].to_numpy() for name in ("line_group", "line_class"))
        next_year = self._history.whole_months(devices, origin, 12)
        next_year[~self._is_untreated(origin, month_starts(origin, 12))] = np.nan
        return months, before_after.baseline(months, since_action, next_year, groups, classes)

    def _find_treated_on(self, origin: int) -> Reals:
        """The day of each object's first work from two years before `origin`."""
        treated_on = np.full(len(self._history.objects), np.inf)
        for place, packages in self._packages.items():
            recent = (one for one in packages if _origin(one.last_day) > origin - FOLLOW_UP_MONTHS)
            treated_on[place] = min((day_number(one.first_day) for one in recent), default=np.inf)
        return treated_on

    def _is_untreated(self, origin: int, bounds: np.ndarray) -> np.ndarray:
        """For each object and run of days."""
        return np.asarray(bounds[1:] <= self._treated_on(origin)[:, None] + 1)

    def _untreated(self, origin: int, devices: Devices, bounds: np.ndarray, judged: np.ndarray) -> Untreated | None:
        """In the runs of days that are `judged`."""
        _, base = self._baseline(origin, devices)
        if base is None:
            return None
        used = judged & self._is_untreated(origin, bounds)
        counts, days = (self._history.counts(devices, bounds) * used), (self._history.days(bounds) * used)
        # A rare device has few failures to go by, so it is supposed to fare as all that are named.
        named = self._history.named()
        wider = None if devices in (None, named) else self._untreated(origin, named, bounds, judged)
        return before_after.untreated(
            base, counts.sum(axis=1), days.sum(axis=1) / _DAYS_A_YEAR, wider.factor if wider else 1
        )

    def _end(self, place: int, package: Package) -> tuple[int, str | None]:
        """The first day that is not judged, and why, if that is early."""
        limit = (pd.Timestamp(package.last_day) + pd.DateOffset(months=FOLLOW_UP_MONTHS)).date()
        ends: list[tuple[int, str | None]] = [(day_number(limit) + 1, None)]
        if following := package.next_among(self._packages[place]):
            ends.append((day_number(following) + 1, "superseded"))
        if pd.notna(closed := self._history.objects.at[place, "decommissioned"]):
            ends.append((day_number(closed.date()), "closed"))
        return min(ends, key=lambda end: end[0])

    def study(self, place: int, package: Package) -> Row:
        history, origin, start = self._history, _origin(package.first_day), day_number(package.last_day) + 1
        end, remark = self._end(place, package)
        months, base = self._baseline(origin, package.devices)
        bounds = np.unique(np.clip(month_starts(month_of(start), FOLLOW_UP_MONTHS + 1), start, max(start, end)))
        days = history.days(bounds)[place]
        others = self._untreated(origin, package.devices, bounds, days > 0)
        if base is None or others is None or np.isfinite(months[place]).sum() < LEAST_HISTORY_MONTHS:
            return {"remark": "no_history"}
        observed = days.sum() / _DAYS_A_MONTH
        a_year_of_the_rest = np.isinf(self._treated_on(origin)).astype(float)
        return {
            "remark": remark,
            "failures12": history.counts(package.devices, bounds)[place].sum(),
            "months_observed": observed,
            "months_left": max(end - max(start, history.end), 0) / _DAYS_A_MONTH,
            "months_before": np.isfinite(months[place]).sum(),
            "failures12_before": np.nansum(months[place]),
            "baseline_rate": base.rate[place],
            "network_factor": others.factor,
            "monthly_rate": base.rate[place] * others.factor / 12,
            "bursts": max(base.bursts * others.error_scale, 1),
            "doubt": base.doubt[place] * others.error_scale,
            "monthly_evidence": others.evidence / observed if observed else base.evidence(a_year_of_the_rest) / 12,
        }


def _packages(con: Connection, done: list[Row], as_of: date) -> dict[int, list[Package]]:
    works = defaultdict(list)
    for number, action in enumerate(done):
        works[action["place"]].append(Package(action["done_on"], action["done_on"], action["devices"], (number,)))
    overhauls = f"SELECT place, overhauled FROM ({PLACES}) JOIN objects USING (object) WHERE overhauled <= '{as_of}'"
    for place, day in con.sql(overhauls).fetchall():
        works[place].append(Package(day, day, None))
    return {place: packaged(own) for place, own in works.items()}


def _losses_per_failure(con: Connection, day: date, count: int) -> Reals:
    """Each object's, in the years before this day. NaN where no delay was recorded anywhere."""
    origin = _origin(day)
    first, last = np.array([origin - HISTORY_MONTHS, origin], "datetime64[M]").astype("datetime64[D]")
    rows = con.sql(f"""
        SELECT place, costed_failures12, loss_h FROM monthly_totals JOIN ({PLACES}) USING (object)
        WHERE failures12 > 0 AND month >= '{first}' AND month < '{last}' ORDER BY place, month
    """).fetchnumpy()
    costed, losses = (
        np.bincount(rows["place"], rows[name], count).astype(float) for name in ("costed_failures12", "loss_h")
    )
    if not (losses.any() and costed.any()):
        return np.full(count, np.nan)
    return forecast.loss_per_failure(costed, losses, losses.sum() / costed.sum())


@table(ACTION_STUDIES, STAGE, reads=["raw_actions", "monthly_totals", *HISTORY_TABLES])
def action_studies(con: Connection, as_of: date) -> pd.DataFrame:
    """The working of each finished action's effect. Its object's history is drawn toward its peers' and scaled by how
    the untreated objects fared in the same months (an empirical Bayes before-and-after study).

    ru: Расчёт эффекта выполненного мероприятия. История объекта сглаживается по его группе линий и приводится к тому,
    как в те же месяцы работали объекты без мероприятий (эмпирический байесовский метод «до и после»).
    ru row: выполненное мероприятие
    part of: actions, scope_action_effects
    """
    done = fetch_rows(
        con,
        f"SELECT a.*, place FROM raw_actions AS a JOIN ({PLACES}) USING (object) "
        f"WHERE done_on <= '{as_of}' ORDER BY done_on, sheet, row",
    )
    if not done:
        return pd.DataFrame()
    recorded = recorded_devices(con)
    for action in done:
        action["devices"] = recorded.get(device_keys(action["device"])[0]) if action["device"] else None
    history, packages = History(con), _packages(con, done, as_of)
    programme = _Programme(history, packages)
    judged = [(place, package) for place, own in packages.items() for package in own if package.actions]

    rows, losses, losses_origin = [], np.empty(0), None
    for study, (place, package) in enumerate(sorted(judged, key=lambda one: (one[1].first_day, one[1].actions))):
        if _origin(package.first_day) != losses_origin:
            losses_origin = _origin(package.first_day)
            losses = _losses_per_failure(con, package.first_day, len(history.objects))
        own = [done[number] for number in package.actions]
        shared = programme.study(place, package) | {
            "study": study,
            "judged_together": len(own),
            "judged_device": package.devices and "; ".join(sorted({action["device"] for action in own})),
            "loss_per_failure_h": losses[place],
        }
        rows += [shared | {"sheet": action["sheet"], "row": action["row"]} for action in own]
    return pd.DataFrame(rows, columns=list(ACTION_STUDIES.columns))


@check("action_studies", blocking=False)
def devices_of_actions_are_known(build: Build) -> list[str]:
    """Some failure names each device that a finished action does.

    ru: Каждое устройство из выполненных мероприятий встречается в отказах.
    """
    rows = fetch_rows(
        build.con,
        "FROM raw_actions SEMI JOIN action_studies USING (sheet, row) WHERE device IS NOT NULL "
        "QUALIFY row_number() OVER (PARTITION BY device ORDER BY sheet, row) = 1 ORDER BY sheet, row",
    )
    recorded = recorded_devices(build.con) if rows else {}
    return [
        tr(
            f"{place_in_file('reference', row)}: no failure names the device '{row['device']}', so its actions are "
            "judged by all the failures of their objects. Write it as the exports do, or clear the cell.",
            f"{place_in_file('reference', row)}: устройство «{row['device']}» не названо ни в одном отказе, поэтому "
            "его мероприятия оцениваются по всем отказам объекта. Напишите его как в выгрузках или очистите ячейку.",
        )
        for row in rows
        if device_keys(row["device"])[0] not in recorded
    ]
