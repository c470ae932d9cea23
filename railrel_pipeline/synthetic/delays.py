"""The losses of failures -> the trains that КАСАНТ, АСУ-Ш-2 and КАСАТ list, adding up (2.15) to those losses."""

import numpy as np
import pandas as pd

from railrel_pipeline.synthetic.draws import chance, owners, pick, running_total, split
from railrel_pipeline.synthetic.exports import MINUTE, TICK, Rows
from railrel_pipeline.synthetic.register import Register
from railrel_pipeline.synthetic.roles import UNRECORDED

_SOURCES = ("kasant_delays", "asu_sh2_delays", "kasat")
_FIRST_SUBURBAN_NUMBER = 6000
_USUAL_DELAY_S = 35 * MINUTE
_FIRST_CATEGORY_FROM = {"passenger": 6 * MINUTE, "freight": 60 * MINUTE}


def delay_rows(
    rng: np.random.Generator,
    events: pd.DataFrame,
    register: Register,
    lists_trains: np.ndarray,
    starts: np.ndarray,
    hosts: np.ndarray,
) -> tuple[Rows, np.ndarray]:
    """Delays in the sources that `lists_trains` allows for each event. `starts` are those of its first two records.

    Also each event's category as its delays give it (§1.3); the drawn category 1 only says that they hit passengers.
    Delays with no failure of categories 1–2 are booked to the events `hosts`, which do not count, but for a few.
    """
    # Category 3 has no losses, yet now and then a delay is booked against it.
    contradiction = (events["category"] == 3) & chance(rng, 0.01, len(events))
    loss = np.where(contradiction, rng.integers(2, 15, len(events)) * MINUTE, events["loss_s"])
    ticks = loss // TICK * lists_trains.any(axis=1)
    trains = np.minimum(1 + rng.poisson(np.minimum(loss / _USUAL_DELAY_S, 30)), ticks)
    event = owners(trains)
    size = len(event)
    delay = split(rng, ticks, trains, least=1)
    number = rng.integers(1, 6500, len(events))[event] + running_total(rng.integers(1, 40, size), event)

    # The best source of a train has its true delay. Any below may list it too, with a figure of its own.
    allowed = lists_trains[event]
    best = np.argmax(allowed * rng.random((size, 3)) * [3, 1.5, 1], axis=1)
    inside = np.minimum(rng.integers(1, 10, len(events)), np.maximum(events["duration_s"], 0) // MINUTE // 2)
    times = np.column_stack([starts, events["started_at"] + inside * MINUTE])
    booked = np.arange(len(events))
    for stray in (contradiction.to_numpy(), (events["role"] == UNRECORDED).to_numpy()):
        spare = np.flatnonzero(stray & (trains > 0))[1:][: len(hosts)]
        booked[spare], hosts = hosts[: len(spare)], hosts[len(spare) :]
    times, objects = times[booked[event]], events["object"].to_numpy()[booked[event]]
    at_span = register.is_span[events["object"].to_numpy()[event]]
    kind = np.where(
        at_span,
        pick(rng, {"по пропуску": 9, "": 1}, size),
        pick(rng, {"по приему": 4, "по отправлению": 4, "по пропуску": 2}, size),
    )
    # A train that is held before a station and again in it has two rows.
    second_wait = np.where((kind == "по приему") & chance(rng, 0.2, size), delay // 2, 0)
    safety = np.where(events["safety_violation"], "да", "нет")[event]
    common = pd.DataFrame({"object": objects, "train": number, "delay_kind": kind, "safety_violation": safety})
    with_passengers = np.where(number >= _FIRST_SUBURBAN_NUMBER, "пригородный", "пассажирский")
    common["train_type"] = np.where(events["category"].to_numpy()[event] == 1, with_passengers, "грузовой")

    rows = []
    for rank, source in enumerate(_SOURCES):
        is_best = best == rank
        repeats = (best < rank) & allowed[:, rank] & chance(rng, 0.4, size)
        own_figure = np.ceil(delay * rng.uniform(0.7, 1.3, size)).astype(np.int64)
        listed = common.assign(
            started_at=times[:, rank], delay_s=TICK * np.where(is_best, delay - second_wait, own_figure)
        )
        again = listed.assign(delay_s=TICK * second_wait, delay_kind="по отправлению")
        rows += [(source, listed[is_best | repeats]), (source, again[is_best & (second_wait > 0)])]

    drawn = events["category"].to_numpy()
    least = np.where(drawn[event] == 1, _FIRST_CATEGORY_FROM["passenger"], _FIRST_CATEGORY_FROM["freight"])
    first = np.bincount(event, (TICK * delay >= least) | (safety == "да"), len(events)) > 0
    return rows, np.where(drawn == 3, 3, np.where(first, 1, 2))
