"""The demo's inbox: the real register, synthetic events that add up to its totals for 2014–2016, and a drawn 2017."""

from pathlib import Path

import numpy as np
import pandas as pd

from railrel_pipeline.core.project import DATA_DIR
from railrel_pipeline.synthetic import story
from railrel_pipeline.synthetic.draws import owners, split
from railrel_pipeline.synthetic.exports import MINUTE, NO_END, TICK, Rows, Window, numbered, seconds, write_exports
from railrel_pipeline.synthetic.failures import categories12, draw_failures, failure_rows, schedule
from railrel_pipeline.synthetic.incidents import (
    BURST,
    deviation_rows,
    deviation_wordings,
    prefailure_rows,
    prefailure_wordings,
)
from railrel_pipeline.synthetic.programme import with_programme
from railrel_pipeline.synthetic.register import Register, write_register
from railrel_pipeline.synthetic.roles import COUNTED

HISTORY = Window.between("2014", "2017")
DRAWN_YEAR = Window.between("2017", "2018")
_HISTORY_YEARS = 3
_DETERIORATING = 8
_SAFETY_VIOLATIONS = 3
_NOISE_PER_INCIDENT = 0.5
_REAL_COLUMNS = [
    *("object", "unit", "line_class", "specialisation", "train_pairs", "failures12", "duration12_min", "loss_min"),
    *("regulation_repair_min", "prefailures", "deviations", "failures3", "duration3_min"),
]
# Failures of 2017 that chance would seldom supply: one over the end of a month, and three that are still open.
_STAGED = pd.DataFrame(
    [
        (seconds("2017-01-31T22:40"), 190 * MINUTE, 2, 84 * MINUTE),
        (seconds("2017-12-29T16:05"), NO_END, 3, 0),
        (seconds("2017-12-31T09:30"), NO_END, 3, 0),
        (seconds("2017-12-31T22:50"), NO_END, 2, 18 * MINUTE),
    ],
    columns=["started_at", "duration_s", "category", "loss_s"],
)


def write_demo_inbox(inbox: Path, seed: int = 2017, *, reference: Path | None = None) -> None:
    """Write the register, and a file for each source and year. The same seed gives the same files.

    Given a `reference` folder, the files also tell the story of `synthetic.story` and `synthetic.programme`.
    """
    rng = np.random.default_rng(seed)
    printed = _real_table()
    real = printed.assign(object=story.mended_names(printed["object"])) if reference else printed
    # An object has СТДМ if any pre-failure is recorded there, so the others must get none, not even noise.
    register = Register(real, watched=real["prefailures"].to_numpy() > 0)

    history = schedule(rng, _real_failures(rng, real), register, HISTORY)
    rows = failure_rows(rng, history, register)
    earlier = _incident_rows(rng, real["prefailures"].to_numpy(), real["deviations"].to_numpy(), register, HISTORY)
    events, incidents = _drawn_year(rng, real, register)
    failures, objects = failure_rows(rng, events, register), register.table
    if reference:
        (rows, failures), actions = with_programme([(rows, history), (failures, events)], register)
        story.write_reference(reference / "actions.csv", actions)
        failures, corrections = story.with_slips(failures, events, register)
        objects = story.dated_register(objects)
        story.write_reference(reference / "corrections.csv", corrections)
        story.write_reference(reference / "aliases.csv", story.aliases(printed["object"], real["object"]))

    write_register(objects, inbox / "objects" / "oktyabrskaya.csv")
    rows = numbered(numbered(rows + earlier + failures + incidents, "kasant", 410_001), "asu_sh2", 70_001)
    write_exports(inbox, rows, Window(HISTORY.start, DRAWN_YEAR.end).periods("Y"))


def _real_table() -> pd.DataFrame:
    path = DATA_DIR / "oktyabrskaya_2014-2016.csv"
    table = pd.read_csv(path, sep=";", decimal=",", usecols=range(len(_REAL_COLUMNS)), encoding="utf-8")
    table = table.set_axis(_REAL_COLUMNS, axis=1).dropna(subset="line_class", ignore_index=True)
    table["unit"] = table["unit"].str.replace(" ", "").replace("#Н/Д", "")
    whole = table.columns.difference(["object", "unit", "loss_min", "regulation_repair_min"])
    return table.fillna(0).astype(dict.fromkeys(whole, np.int64)).assign(railway="Октябрьская")


def _real_failures(rng: np.random.Generator, real: pd.DataFrame) -> pd.DataFrame:
    """Failures whose counts, durations and losses add up to those of each object."""
    counts12, counts3 = real["failures12"].to_numpy(), real["failures3"].to_numpy()
    loss_ticks = np.rint(real["loss_min"].to_numpy() * MINUTE / TICK).astype(np.int64)
    delaying = {
        "object": owners(counts12),
        "duration_s": MINUTE * split(rng, real["duration12_min"].to_numpy(), counts12, least=1),
        "category": categories12(rng, counts12.sum()),
        "loss_s": TICK * split(rng, loss_ticks, counts12, least=0),
    }
    harmless = {
        "object": owners(counts3),
        "duration_s": MINUTE * split(rng, real["duration3_min"].to_numpy(), counts3, least=1),
        "category": 3,
        "loss_s": 0,
    }
    return pd.concat([pd.DataFrame(delaying), pd.DataFrame(harmless)], ignore_index=True).assign(role=COUNTED)


def _incident_rows(
    rng: np.random.Generator, prefailures: np.ndarray, deviations: np.ndarray, register: Register, window: Window
) -> Rows:
    """Rows of which exactly so many count for each object, among others that do not."""
    rows = []
    alarms, findings = prefailure_wordings(), deviation_wordings()
    for counts in (True, False):
        objects = owners(prefailures if counts else rng.poisson(_NOISE_PER_INCIDENT * prefailures))
        rows.append(("stdm", prefailure_rows(rng, objects, alarms[alarms["counts"] == counts], register, window)))
        objects = owners(deviations if counts else rng.poisson(_NOISE_PER_INCIDENT * deviations))
        wordings, tenth = findings[findings["counts"] == counts], len(objects) // 10
        rows += deviation_rows(rng, objects, wordings, register, window, commission=tenth, copies=tenth)
    return rows


def _drawn_year(rng: np.random.Generator, real: pd.DataFrame, register: Register) -> tuple[pd.DataFrame, Rows]:
    """The failures and the other rows of 2017, at each object's own rates, but a few objects truly get worse."""
    rates = {name: _yearly_rates(rng, real, name) for name in ("failures12", "failures3", "deviations")}
    rates["prefailures"] = np.zeros(len(real))
    rates["prefailures"][register.watched] = _yearly_rates(rng, real[register.watched], "prefailures")
    worse = rng.choice(np.flatnonzero(real["failures12"] >= 2), _DETERIORATING, replace=False)
    for rate in rates.values():
        rate[worse] *= 3
    rates["failures12"][worse] += 5

    repair_min = _shrunk_mean(
        real["duration12_min"] + real["duration3_min"], real["failures12"] + real["failures3"], real
    )
    loss_min = _shrunk_mean(real["loss_min"], real["failures12"], real)
    failures = draw_failures(
        rng, rng.poisson(rates["failures12"]), rng.poisson(rates["failures3"]), repair_min, loss_min
    )
    events = schedule(rng, failures, register, DRAWN_YEAR)
    delaying = events.index[(events["role"] == COUNTED) & (events["loss_s"] > 0)]
    events.loc[rng.choice(delaying, _SAFETY_VIOLATIONS, replace=False), "safety_violation"] = True
    quiet = rng.choice(np.setdiff1d(real.index, events["object"]), len(_STAGED), replace=False)
    events = pd.concat([events, _STAGED.assign(object=quiet, role=COUNTED, safety_violation=False)], ignore_index=True)

    bursts = rng.poisson(rates["prefailures"] / BURST)
    prefailures = np.bincount(owners(bursts), rng.geometric(1 / BURST, bursts.sum()), len(real)).astype(np.int64)
    incidents = _incident_rows(rng, prefailures, rng.poisson(rates["deviations"]), register, DRAWN_YEAR)
    return events, incidents


def _yearly_rates(rng: np.random.Generator, real: pd.DataFrame, column: str) -> np.ndarray:
    """A draw from each object's gamma posterior; the prior is fitted by moments to the counts of its line class."""
    peers = real.groupby("line_class")[column]
    mean = peers.transform("mean")
    prior_windows = mean / np.maximum(peers.transform("var") - mean, 0.01 * mean)
    return rng.gamma(prior_windows * mean + real[column], 1 / (prior_windows + 1)) / _HISTORY_YEARS


def _shrunk_mean(total: pd.Series, count: pd.Series, real: pd.DataFrame) -> np.ndarray:
    """Each object's mean per failure, as if it had had three more failures at the mean of its line class."""
    usual = total.groupby(real["line_class"]).transform("sum") / count.groupby(real["line_class"]).transform("sum")
    return ((total + 3 * usual) / (count + 3)).to_numpy()
