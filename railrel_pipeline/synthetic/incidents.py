"""Pre-failures and deviations, worded from the classifiers in the ways that exports word them.

A table of wordings holds the cells of a row, its weight in a draw, and whether such a row counts (§2.4, §2.5).
"""

import re

import numpy as np
import pandas as pd

from railrel_pipeline.core.project import DATA_DIR
from railrel_pipeline.synthetic.draws import chance, running_total
from railrel_pipeline.synthetic.exports import DAY, HOUR, MINUTE, TICK, Window
from railrel_pipeline.synthetic.register import Register

BURST = 3
"""Mean number of pre-failures in a burst: one fault trips the same alarm again and again."""

_DIRECTIONS = {"↑": "завышение", "↓": "занижение"}
_PRIORITY_WEIGHTS = {"1": 0.6, "2": 1.0, "3": 1.5}
# Most alarms come from track circuits, points, signals, power supply and cables.
_SECTION_WEIGHTS = {"1": 30, "5": 25, "6": 8, "7": 8, "8": 12}
_STATUSES = {"выявленный": 0.6, "учтенный": 0.33, "технологический": 0.05, "ложный": 0.02}
_UNKNOWN_PREFAILURES = ["Нет связи с контроллером", "Сбой синхронизации времени", "Прочее (см. журнал ШУ-2)"]


def prefailure_wordings() -> pd.DataFrame:
    entries = _classifier("prefailure_classifier.csv")
    names = dict(zip(entries["code"], entries["name"], strict=True))
    name_decides = entries.groupby(entries["name"].map(_letters))["priority"].transform("nunique") == 1
    section_decides = entries.groupby(["section", entries["name"].map(_letters)])["priority"].transform("nunique") == 1

    found = []
    for entry in entries.assign(by_name=name_decides, by_section=section_decides).itertuples():
        continues = entry.code.count(".") == 2
        name = f"{names[entry.code.rpartition('.')[0]]} {entry.name}" if continues else entry.name
        for direction, priority in _readings(name, entry.priority):
            weight = _PRIORITY_WEIGHTS[priority] * _SECTION_WEIGHTS.get(entry.code.partition(".")[0], 1)
            forms = [(entry.code, "", name, direction, 1.0)]
            if direction and name.startswith("Отклонение"):
                forms.append((entry.code, "", name.replace("Отклонение", direction.capitalize()), "", 0.3))
            if entry.by_section and not continues:
                forms.append(("", "" if entry.by_name else entry.section, name, direction, 0.06))
            found += [(*cells, weight * share, priority == "1") for *cells, share in forms]
    wordings = pd.DataFrame(found, columns=["code", "section", "description", "direction", "weight", "counts"])
    wordings = _with_unknown(wordings, _UNKNOWN_PREFAILURES)
    wordings = wordings.merge(pd.DataFrame(_STATUSES.items(), columns=["status", "share"]), how="cross")
    wordings["weight"] *= wordings.pop("share")
    wordings["counts"] &= wordings["status"].isin(["выявленный", "учтенный"])
    return _compact(wordings.assign(kind="предотказ"))


def deviation_wordings() -> pd.DataFrame:
    entries = _classifier("deviation_classifier.csv")
    counts = entries["criticality"] == "1"
    coded = pd.DataFrame(
        {
            "code": entries["code"],
            "description": entries["name"],
            "weight": np.where(counts, 1.0, 2.0),
            "counts": counts,
        }
    )
    worded = coded.assign(code="", weight=0.05 * coded["weight"])
    return _compact(pd.concat([coded, worded], ignore_index=True))


def prefailure_rows(
    rng: np.random.Generator, objects: np.ndarray, wordings: pd.DataFrame, register: Register, window: Window
) -> pd.DataFrame:
    """An СТДМ row for each of the sorted `objects`, in bursts of one wording."""
    size = len(objects)
    opens = chance(rng, 1 / BURST, size) | (np.diff(objects, prepend=-1) != 0)
    burst = np.cumsum(opens) - 1
    onset = rng.integers(0, window.length, opens.sum())[burst]
    since = running_total(1 + rng.exponential(2 * HOUR, size).astype(np.int64), burst)
    return _cells(wordings, _draw(rng, wordings, opens.sum())[burst]).assign(
        object=register.spell(rng, objects),
        started_at=window.start + (onset + since) % window.length,
        duration_s=TICK * np.ceil(np.minimum(rng.lognormal(3.5, 1.3, size), DAY / TICK)).astype(np.int64),
    )


def deviation_rows(
    rng: np.random.Generator,
    objects: np.ndarray,
    wordings: pd.DataFrame,
    register: Register,
    window: Window,
    *,
    commission: int,
    copies: int,
) -> list[tuple[str, pd.DataFrame]]:
    """A deviation for each of `objects`: `commission` of them in АС КМО, the rest in ЕК АСУИ.

    АС КМО also gets `copies` of ЕК АСУИ rows. Only its own rows last whole days, so none is a copy by chance.
    """
    size = len(objects)
    objects = rng.permutation(objects)
    own = np.arange(size) < commission
    days = rng.integers(window.start // DAY, window.end // DAY, size)
    part_of_day = np.where(own, DAY, 10 * MINUTE * rng.integers(1, DAY // (10 * MINUTE), size))
    rows = _cells(wordings, _draw(rng, wordings, size)).assign(
        object=register.spell(rng, objects),
        started_at=days * DAY + MINUTE * rng.integers(8 * 60, 17 * 60, size),
        duration_s=DAY * (rng.geometric(0.3, size) - 1) + part_of_day,
    )
    copied = np.flatnonzero(~own & (rows["code"] != ""))[:copies]
    twins = rows.iloc[copied].assign(object=register.spell(rng, objects[copied]))
    return [("ek_asui", rows[~own]), ("as_kmo", rows[own]), ("as_kmo", twins)]


def _classifier(file: str) -> pd.DataFrame:
    return pd.read_csv(DATA_DIR / file, dtype=str, keep_default_na=False, encoding="utf-8")


def _letters(name: str) -> str:
    return re.sub(r"\W", "", name.lower())


def _readings(name: str, priority: str) -> list[tuple[str, str]]:
    """The (direction, priority) pairs of an entry, without a direction that its own name rules out."""
    if priority in _PRIORITY_WEIGHTS:
        return [("", priority)]
    readings = [(_DIRECTIONS[arrow], level) for arrow, level in re.findall(r"([↑↓]) (\d)", priority)]
    return [reading for reading in readings if name.lower().startswith(reading[0][:5])] or readings


def _with_unknown(wordings: pd.DataFrame, descriptions: list[str]) -> pd.DataFrame:
    unknown = pd.DataFrame({"description": descriptions, "weight": 0.001 * wordings["weight"].sum(), "counts": False})
    return pd.concat([wordings, unknown], ignore_index=True).fillna("")


def _compact(wordings: pd.DataFrame) -> pd.DataFrame:
    return wordings.astype(dict.fromkeys(wordings.columns.difference(["weight", "counts"]), "category"))


def _draw(rng: np.random.Generator, wordings: pd.DataFrame, size: int) -> np.ndarray:
    return rng.choice(len(wordings), size, p=wordings["weight"] / wordings["weight"].sum())


def _cells(wordings: pd.DataFrame, chosen: np.ndarray) -> pd.DataFrame:
    return wordings.drop(columns=["weight", "counts"]).take(chosen).reset_index(drop=True)
