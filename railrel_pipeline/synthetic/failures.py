"""True failures -> the records that КАСАНТ, АСУ-Ш-2 and СТДМ would hold of them.

A table of failures has the columns object, duration_s (whole minutes), category, loss_s and role, and gains
started_at when it is scheduled. The records merge and filter (§2.3) back to exactly its `COUNTED` rows.
"""

import numpy as np
import pandas as pd

from railrel_pipeline.synthetic.delays import delay_rows
from railrel_pipeline.synthetic.devices import what_broke
from railrel_pipeline.synthetic.draws import chance, owners, pick, running_total
from railrel_pipeline.synthetic.exports import MINUTE, NO_END, TICK, Rows, Window
from railrel_pipeline.synthetic.register import Register
from railrel_pipeline.synthetic.roles import COUNTED, EXTERNAL, FALSE_ALARM, NOT_A_FAILURE, UNRECORDED

_GAP_MIN = 3
_LISTS_NO_TRAINS, _DISAGREES = 0.15, 0.002
_CAUSES = {"эксплуатационный": 52, "производственный": 14, "конструктивный": 6, "деградационный": 24, "": 4}
# Which systems know of a failure, in order of rank, and how often for categories 1–2 and for category 3.
_KNOWN_TO = np.array([[1, 1, 0], [1, 1, 1], [1, 0, 0], [1, 0, 1], [0, 1, 0], [0, 1, 1], [0, 0, 1]], bool)
_SHARES12 = [0.45, 0.24, 0.11, 0.05, 0.08, 0.05, 0.02]
_SHARES3 = [0.25, 0.10, 0.07, 0.03, 0.25, 0.12, 0.18]


def draw_failures(
    rng: np.random.Generator,
    counts12: np.ndarray,
    counts3: np.ndarray,
    repair_min: np.ndarray | float,
    loss_min: np.ndarray | float,
) -> pd.DataFrame:
    """So many failures for each object, around its mean repair time and mean loss per failure of categories 1–2."""
    objects = np.concatenate([owners(counts12), owners(counts3)])
    size = len(objects)
    delaying = np.arange(size) < counts12.sum()
    minutes = np.broadcast_to(repair_min, len(counts12))[objects] * rng.gamma(1.8, 1 / 1.8, size)
    loss = np.broadcast_to(loss_min, len(counts12))[objects] * rng.gamma(0.8, 1 / 0.8, size)
    return pd.DataFrame(
        {
            "object": objects,
            "duration_s": np.ceil(minutes).astype(np.int64) * MINUTE,
            "category": np.where(delaying, categories12(rng, size), 3),
            "loss_s": np.where(delaying, np.ceil(loss * MINUTE / TICK).astype(np.int64) * TICK, 0),
            "role": COUNTED,
        }
    )


def categories12(rng: np.random.Generator, size: int) -> np.ndarray:
    return np.where(chance(rng, 0.2, size), 1, 2)


def schedule(rng: np.random.Generator, failures: pd.DataFrame, register: Register, window: Window) -> pd.DataFrame:
    """The failures, and look-alikes that must not count, placed in the window so that none of an object's touch."""
    decoys = failures.sample(frac=0.25, random_state=rng)
    decoys["role"] = rng.choice(
        [EXTERNAL, NOT_A_FAILURE, FALSE_ALARM, UNRECORDED], len(decoys), p=[0.4, 0.25, 0.3, 0.05]
    )
    decoys = decoys[(decoys["role"] != FALSE_ALARM) | register.watched[decoys["object"]]]
    events = pd.concat([failures, decoys]).sample(frac=1, random_state=rng)
    events = events.sort_values("object", kind="stable", ignore_index=True)

    objects = events["object"].to_numpy()
    taken = events["duration_s"].to_numpy() // MINUTE + _GAP_MIN
    free = window.length // MINUTE - _GAP_MIN - np.bincount(objects, taken).astype(np.int64)[objects]
    if (free < 0).any():
        raise ValueError("the failures of one object do not fit into the window")
    idle = rng.integers(0, free + 1)
    minute = _GAP_MIN + idle[np.lexsort((idle, objects))] + running_total(taken, objects) - taken
    return events.assign(started_at=window.start + minute * MINUTE, safety_violation=False)


def failure_rows(rng: np.random.Generator, events: pd.DataFrame, register: Register) -> Rows:
    """Every system's records of the scheduled events, with their delays. A few rows are exported twice."""
    size = len(events)
    objects, role = events["object"].to_numpy(), events["role"].to_numpy()
    known = _known_to(rng, events, register)
    starts, durations = _intervals(rng, events, known)
    # The highest-ranked record has the true category. Another may list no trains under it, and seldom disagrees.
    category = events["category"].to_numpy()[:, None]
    doubt = np.where(known.cumsum(axis=1) > 1, rng.random((size, 3)), 1)
    kasant, asu_sh2, stdm = (
        pd.DataFrame({"object": objects, "started_at": start, "duration_s": duration})
        for start, duration in zip(starts.T, durations.T, strict=True)
    )

    kasant["event_kind"] = np.where(role == NOT_A_FAILURE, "прочее", "отказ технических средств")
    explained = (role == COUNTED) & (events["duration_s"] != NO_END)
    kasant["cause"] = np.select([role == EXTERNAL, explained], ["внешний", pick(rng, _CAUSES, size)], "")

    # A record with a card stands for the АСУ-Ш-2 one. It is made longer, so that counting it would show.
    carded = known[:, 1] & ~known[:, 2] & register.watched[objects] & chance(rng, 0.5, size)
    stdm["started_at"] = np.where(carded, events["started_at"] - MINUTE, stdm["started_at"])
    stdm["duration_s"] = np.where(carded, events["duration_s"] + 2 * MINUTE, stdm["duration_s"])
    stdm["kind"] = "отказ"
    device, description = what_broke(objects, register.is_span[objects], rng.random(size))
    # КАСАНТ names no device while the cause is under investigation, and СТДМ knows only the kind of device.
    kasant["device"], kasant["description"] = (
        np.where(kasant["cause"] == "", "", text) for text in (device, description)
    )
    asu_sh2["device"], asu_sh2["description"] = device, description
    stdm["section"], stdm["description"] = device, "Отказ по данным диагностики"
    stdm["card"] = np.where(carded, "да", "нет")
    live = np.where(carded | chance(rng, 0.3, size), "учтенный", "выявленный")
    stdm["status"] = np.where(role == FALSE_ALARM, pick(rng, {"ложный": 1, "технологический": 1}, size), live)

    lists_trains = known & ~((category == 2) & (doubt < _LISTS_NO_TRAINS))
    lists_trains[:, 2] = (role != FALSE_ALARM) & (events["duration_s"] != NO_END)
    hosts = np.flatnonzero((role == EXTERNAL) & known[:, :2].all(axis=1))
    delays, by_delays = delay_rows(rng, events, register, lists_trains, starts[:, :2], hosts)
    categories = np.where(doubt < _DISAGREES, by_delays[:, None] % 3 + 1, by_delays[:, None])
    kasant["category"], asu_sh2["category"] = categories[:, 0], categories[:, 1]
    stdm["category"] = np.where(categories[:, 2] == 3, "", categories[:, 2].astype(str))
    rows = [("kasant", kasant[known[:, 0]]), ("asu_sh2", asu_sh2[known[:, 1]]), ("stdm", stdm[known[:, 2] | carded])]
    rows += delays
    spelt = [(source, batch.assign(object=register.spell(rng, batch["object"].to_numpy()))) for source, batch in rows]
    return spelt + [(source, batch.sample(frac=0.01, random_state=rng)) for source, batch in spelt]


def _known_to(rng: np.random.Generator, events: pd.DataFrame, register: Register) -> np.ndarray:
    """For each event, whether КАСАНТ, АСУ-Ш-2 and СТДМ have a record of it."""
    size, role = len(events), events["role"].to_numpy()
    pattern = np.where(events["category"] < 3, rng.choice(7, size, p=_SHARES12), rng.choice(7, size, p=_SHARES3))
    known = _KNOWN_TO[pattern]
    known[:, 2] &= register.watched[events["object"]]
    known[:, 1] |= ~known.any(axis=1)
    known[:, 0] |= (role == EXTERNAL) | (role == NOT_A_FAILURE)
    known[events["duration_s"] == NO_END] = [True, False, False]
    known[role == FALSE_ALARM] = [False, False, True]
    known[role == UNRECORDED] = False
    return known


def _intervals(rng: np.random.Generator, events: pd.DataFrame, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each system's start and duration. All hold the middle of the event; one has its true start, one its true end."""
    start, duration = events[["started_at"]].to_numpy(), events[["duration_s"]].to_numpy()
    most = np.clip(duration // MINUTE // 4, 0, 12)

    def cut() -> np.ndarray:
        exact = np.argmax(known * (1 + rng.random(known.shape)), axis=1)
        return MINUTE * rng.integers(0, most + 1, known.shape) * (np.arange(3) != exact[:, None])

    late, early = cut(), cut()
    return start + late, duration - late - early
