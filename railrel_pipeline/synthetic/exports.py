"""Generated rows -> CSV files as the source systems write them: semicolons, decimal commas, day-first dates."""

import itertools
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

MINUTE, HOUR, DAY = 60, 3600, 86400
TICK = 6
"""A tenth of a minute: the finest duration that a file holds."""
NO_END = -1
"""The duration of a failure that is still open."""

_DELAYS = ("object", "started_at", "train", "train_type", "delay_min", "delay_kind", "safety_violation")
_DEVIATIONS = ("object", "started_at", "duration_min", "code", "description")
_FAILURES = ("object", "started_at", "duration_min", "category", "device", "description")
HEADINGS = {
    "kasant": (*_FAILURES, "event_kind", "cause"),
    "kasant_delays": _DELAYS,
    "asu_sh2": _FAILURES,
    "asu_sh2_delays": _DELAYS,
    "kasat": _DELAYS,
    "stdm": (*_DEVIATIONS, "kind", "section", "direction", "status", "card", "category"),
    "ek_asui": _DEVIATIONS,
    "as_kmo": _DEVIATIONS,
}
_IN_SECONDS = {"duration_min": "duration_s", "delay_min": "delay_s"}

Rows = list[tuple[str, pd.DataFrame]]
"""Batches of rows, each with the name of its source. A column that a batch lacks is written empty."""


class Window(NamedTuple):
    """From `start` up to, but not including, `end`."""

    start: int
    end: int

    @classmethod
    def between(cls, start: str, end: str) -> "Window":
        return cls(seconds(start), seconds(end))

    @property
    def length(self) -> int:
        return self.end - self.start

    def periods(self, period: Literal["Y", "M", "D"]) -> dict[str, "Window"]:
        """Its parts by calendar year, month or day, under names such as 2015 and 2015-03."""
        first, last = np.array([self.start, self.end - 1], "datetime64[s]").astype(f"datetime64[{period}]")
        names = [str(name) for name in np.arange(first, last + 2)]
        return {
            name: Window(max(self.start, seconds(name)), min(self.end, seconds(following)))
            for name, following in itertools.pairwise(names)
        }


def seconds(moment: str) -> int:
    return int(np.datetime64(moment, "s").astype(np.int64))


def numbered(rows: Rows, source: str, first: int) -> Rows:
    """Give a source's records an `id`, in order of time. A row that is exported twice has one."""
    keys = ["started_at", "object", "duration_s"]
    own = [batch for name, batch in rows if name == source]
    numbers = first + pd.concat(own)[keys].astype({"object": str}).groupby(keys).ngroup().to_numpy()
    parts = np.split(numbers, np.cumsum([len(batch) for batch in own])[:-1])
    others = [(name, batch) for name, batch in rows if name != source]
    return others + [(source, batch.assign(id=part)) for batch, part in zip(own, parts, strict=True)]


def write_exports(
    inbox: Path,
    rows: Rows,
    files: dict[str, Window],
    *,
    encoding: str = "utf-8",
    sources: Iterable[str] = HEADINGS,
    append: bool = False,
) -> None:
    """Write `<source>/synthetic_<name>.csv` for each of `files`: the rows that start in its window, in time order."""
    for source in sources:
        batches = [batch for name, batch in rows if name == source and len(batch)]
        starts = np.concatenate([np.empty(0, np.int64), *(batch["started_at"] for batch in batches)])
        headings = (*HEADINGS[source], *(["id"] if any("id" in batch for batch in batches) else []))
        lines = pa.chunked_array(
            [_lines(batch, source, headings, encoding) for batch in batches], pa.binary()
        ).combine_chunks()
        order = np.argsort(starts, kind="stable")
        starts = starts[order]
        (inbox / source).mkdir(parents=True, exist_ok=True)
        for name, window in files.items():
            first, last = np.searchsorted(starts, window)
            with (inbox / source / f"synthetic_{name}.csv").open("ab" if append else "wb") as file:
                if not append:
                    file.write(f"{';'.join(headings)}\n".encode(encoding))
                if last > first:
                    part = pa.ListArray.from_arrays([0, last - first], lines.take(order[first:last]))
                    file.write(pc.binary_join(part, b"")[0].as_buffer())


def _lines(batch: pd.DataFrame, source: str, headings: Iterable[str], encoding: str) -> pa.Array:
    """Each row as the bytes of its line. Only the distinct values of a column are formatted."""

    def cells(values: Any, form: Callable[[Any], str]) -> pa.Array:
        codes, distinct = pd.factorize(values)
        return pa.array([form(value).encode(encoding) for value in distinct.tolist()], pa.binary()).take(codes)

    pieces = []
    for heading in headings:
        if heading == "started_at":
            day, time = np.divmod(batch[heading].to_numpy(), DAY)
            pieces += [cells(day, _day), _clock(with_seconds=source == "stdm").take(time)]
        elif heading in _IN_SECONDS:
            pieces.append(cells(batch[_IN_SECONDS[heading]], _minutes))
        elif heading in batch:
            pieces.append(cells(batch[heading], _text))
        else:
            pieces.append(b"")
        pieces.append(b";")
    return pc.binary_join_element_wise(*pieces[:-1], b"\n", b"")


def _text(value: object) -> str:
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if ";" in text or '"' in text else text


def _minutes(length_s: int) -> str:
    if length_s == NO_END:
        return ""
    whole, tenths = divmod(length_s // TICK, 10)
    return f"{whole},{tenths}" if tenths else str(whole)


def _day(number: int) -> str:
    return ".".join(reversed(str(np.datetime64(number, "D")).split("-")))


@cache
def _clock(*, with_seconds: bool) -> pa.Array:
    """The written time for each second of a day."""
    minutes = [b" %02d:%02d" % divmod(minute, 60) for minute in range(DAY // MINUTE)]
    endings = [b":%02d" % second if with_seconds else b"" for second in range(MINUTE)]
    return pa.array([minute + ending for minute in minutes for ending in endings], pa.binary())
