"""The demo's invented programme of actions: one kind that works, and one that does nothing.

Each object's totals are fixed, by the real table or by the drawn year. So an action works on its device alone: a
failure that it prevents is put down to another device, and no verdict changes.
"""

import numpy as np
import pandas as pd

from railrel_pipeline.synthetic.devices import another_device
from railrel_pipeline.synthetic.exports import Rows, seconds
from railrel_pipeline.synthetic.register import Register
from railrel_pipeline.synthetic.roles import COUNTED

REPLACEMENT, INSPECTION = "Замена устройства", "Внеочередной осмотр"
TRUE_RATIOS = {REPLACEMENT: 0.25, INSPECTION: 1.0}
_WORDING = {REPLACEMENT: "Вымышленный пример: замена", INSPECTION: "Вымышленный пример: осмотр"}
_COSTS = {REPLACEMENT: (400, 2000), INSPECTION: (10, 60)}
_ROUNDS = (("2016-01-15", 60), ("2017-09-15", 16))
"""The day of each decision, and at how many objects."""
_LAST_DAY = pd.Timestamp("2017-12-31")
_SEED = 50126
_NAMES_THE_DEVICE = {"kasant": "device", "asu_sh2": "device", "stdm": "section"}

Year = tuple[Rows, pd.DataFrame]
"""Failure rows, and the events whose index they have."""


def _with_devices(rows: Rows, events: pd.DataFrame) -> pd.DataFrame:
    named = pd.concat(batch[_NAMES_THE_DEVICE[source]] for source, batch in rows if source in _NAMES_THE_DEVICE)
    return events.assign(device=named[named != ""].groupby(level=0).first())


def _round(rng: np.random.Generator, failures: pd.DataFrame, day: str, size: int) -> pd.DataFrame:
    """At the devices that failed most before that day, as people would choose. The two kinds take turns."""
    counts = failures[failures["started_at"] < seconds(day)].groupby(["object", "device"]).size()
    worst = counts.sort_values(ascending=False, kind="stable").reset_index().drop_duplicates("object").head(size)
    due = pd.Timestamp(day) + pd.to_timedelta(rng.integers(20, 200, size), "D")
    done = due + pd.to_timedelta(rng.integers(-15, 90, size), "D")
    kinds = np.resize(list(TRUE_RATIOS), size)
    return worst[["object", "device"]].assign(
        kind=kinds,
        decided_on=pd.Timestamp(day),
        due_on=due,
        done_on=done.where(done <= _LAST_DAY),
        cost=[rng.integers(*_COSTS[kind]) for kind in kinds],
    )


def _after_actions(rng: np.random.Generator, rows: Rows, events: pd.DataFrame, actions: pd.DataFrame) -> Rows:
    acted = events.join(actions.set_index(["object", "device"]), on=["object", "device"], how="inner")
    later = pd.to_datetime(acted["started_at"], unit="s") > acted["done_on"]
    prevented = acted[later & (rng.random(len(acted)) >= acted["kind"].map(TRUE_RATIOS))]
    others = pd.DataFrame([another_device(rng, name) for name in prevented["device"]], prevented.index, columns=[0, 1])

    def renamed(source: str, batch: pd.DataFrame) -> pd.DataFrame:
        column, instead = _NAMES_THE_DEVICE[source], others.reindex(batch.index)
        changed = instead[0].notna() & (batch[column] != "")
        description = np.where(changed & (source != "stdm"), instead[1], batch["description"])
        return batch.assign(**{column: np.where(changed, instead[0], batch[column])}, description=description)

    return [(source, renamed(source, batch) if source in _NAMES_THE_DEVICE else batch) for source, batch in rows]


def with_programme(years: list[Year], register: Register) -> tuple[list[Rows], pd.DataFrame]:
    """The rows as they are once the actions have worked, and the list of actions."""
    rng = np.random.default_rng(_SEED)
    events = [_with_devices(*year) for year in years]
    failures = pd.concat(events).query(f"role == {COUNTED} and category < 3")
    rounds = []
    for day, size in _ROUNDS:
        rounds.append(_round(rng, failures, day, size))
        failures = failures[~failures["object"].isin(rounds[-1]["object"])]
    actions = pd.concat(rounds, ignore_index=True)
    rows = [_after_actions(rng, own, named, actions) for (own, _), named in zip(years, events, strict=True)]
    listed = actions.assign(
        id=actions.index + 1,
        object=register.table["object"].to_numpy()[actions["object"]],
        description=actions["kind"].map(_WORDING),
        **{name: actions[name].dt.strftime("%d.%m.%Y") for name in ("decided_on", "due_on", "done_on")},
    )
    return rows, listed[["id", "object", "description", "kind", "device", "decided_on", "due_on", "done_on", "cost"]]
