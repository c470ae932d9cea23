"""The demo's working year: mended names, sections, a move, a split and two corrections.

All but the names are invented. The corrections undo slips that are put into the exports here, and the split lies after
the last event, so the demo's objects keep the norms and verdicts that they would have without any of this.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from railrel_pipeline.core.project import DATA_DIR
from railrel_pipeline.synthetic.exports import MINUTE, Rows, seconds
from railrel_pipeline.synthetic.register import Register, letters

MOVED, MOVED_ON, MOVED_WITH = "ПОРОГИ : ТЕРЕБОЧЕВО", "01.12.2017", "ТЕРЕБОЧЕВО"
"""The span passes to the unit and section that hold this station."""
SPLIT, SPLIT_ON = "ЛУГА I : СЕРЕБРЯНКА", "01.02.2018"
SPLIT_INTO = ("ЛУГА I : УСЛОВНЫЙ ПОСТ", "УСЛОВНЫЙ ПОСТ : СЕРЕБРЯНКА")
_SLIPS_FROM = seconds("2017-11-01")
_OBJECTS_PER_SECTION = 25


def mended_names(printed: pd.Series) -> pd.Series:
    """The real table's names without the slips of its scan, and with even spaces around `:` and `-`."""
    spellings = pd.read_csv(DATA_DIR / "oktyabrskaya_spellings.csv", encoding="utf-8")
    mended = dict(zip(spellings["printed"], spellings["mended"], strict=True))

    def mend(name: str) -> str:
        ends = (end.strip() for end in name.split(":"))
        return " : ".join(re.sub(r"\s*-\s*", "-", mended.get(end, end)) for end in ends)

    return printed.map(mend)


def dated_register(table: pd.DataFrame) -> pd.DataFrame:
    """The register with sections, a second row for the object that moves, and rows for the halves of the split one."""
    rows = table.assign(section=_sections(table), valid_from="", decommissioned="").set_index("object")
    moved = rows.loc[[MOVED]].assign(valid_from=MOVED_ON, **rows.loc[MOVED_WITH, ["unit", "section"]])
    halves = rows.loc[[SPLIT, SPLIT]].set_axis(list(SPLIT_INTO)).assign(valid_from=SPLIT_ON)
    rows.loc[SPLIT, "decommissioned"] = SPLIT_ON
    return pd.concat([rows, moved, halves]).reset_index(names="object")


def _sections(table: pd.DataFrame) -> pd.Series:
    """Each unit's objects, in the order in which they lie along its lines, cut into a few equal runs."""
    ends = [letters(name).split(":") for name in table["object"]]
    points, names = pd.factorize(np.array([[one[0], one[-1]] for one in ends]).ravel())
    first, last = points.reshape(-1, 2).T
    spans = coo_array((np.ones(len(table)), (first, last)), shape=(len(names), len(names))).tocsr()
    position = np.argsort(reverse_cuthill_mckee(spans))
    along = pd.Series(position[first] + position[last], table.index).groupby(table["unit"])
    size = along.transform("size")
    number = 1 + (along.rank(method="first") - 1) * np.maximum(size // _OBJECTS_PER_SECTION, 1) // size
    name = "Условный участок " + table["unit"].str.removeprefix("ШЧ-") + "/" + number.astype(int).astype(str)
    return name.where(table["unit"] != "", "")


def aliases(printed: pd.Series, mended: pd.Series) -> pd.DataFrame:
    """The printed names that differ by more than spaces, and the split span's old name from the day of the split."""
    misspelt = printed.map(letters) != mended.map(letters)
    slips = pd.DataFrame({"alias": printed, "object": mended, "valid_from": ""})[misspelt]
    return pd.concat([slips, pd.DataFrame([{"alias": SPLIT, "object": SPLIT_INTO[0], "valid_from": SPLIT_ON}])])


def with_slips(rows: Rows, events: pd.DataFrame, register: Register) -> tuple[Rows, pd.DataFrame]:
    """One year's failure rows with two slips in КАСАНТ, and the corrections that undo them.

    The rows of a failure source have the index of their event in `events`.
    """
    kasant = next(batch for source, batch in rows if source == "kasant")
    alone = ~events["object"].duplicated(keep=False)
    fitting = events[alone & (events["started_at"] >= _SLIPS_FROM) & (events["loss_s"] > 0)]
    fitting = fitting[fitting.index.isin(kasant.index[kasant["cause"] == "эксплуатационный"])]
    overlong, misplaced = fitting.index[:2]
    names, units = register.table["object"], register.table["unit"]

    def moment(event: int) -> str:
        return f"{pd.Timestamp(kasant.at[event, 'started_at'], unit='s'):%d.%m.%Y %H:%M}"

    def closed_a_day_late(batch: pd.DataFrame) -> pd.DataFrame:
        return batch.assign(duration_s=batch["duration_s"] + np.where(batch.index == overlong, 24 * 60 * MINUTE, 0))

    right = events.at[misplaced, "object"]
    neighbours = names[(units == units[right]) & ~names.index.isin(events["object"])]
    wrong = neighbours.iloc[0]
    slipped = [(source, closed_a_day_late(batch) if source == "kasant" else batch) for source, batch in rows]
    slipped.append(("kasant", kasant.loc[[misplaced]].assign(object=wrong)))
    corrections = [
        {
            "action": "исправить",
            "object": names[events.at[overlong, "object"]],
            "started_at": moment(overlong),
            "reason": "Вымышленный пример: в КАСАНТ отказ закрыт на сутки позже, чем устранён",
            "duration_min": str(events.at[overlong, "duration_s"] // MINUTE),
        },
        {
            "action": "исключить",
            "object": wrong,
            "started_at": moment(misplaced),
            "reason": f"Вымышленный пример: отказ внесён не на тот объект и заведён заново на {names[right]}",
            "duration_min": "",
        },
    ]
    return slipped, pd.DataFrame(corrections).assign(decided_on="29.12.2017")


def write_reference(path: Path, rows: pd.DataFrame) -> None:
    """Users edit these files to try things out, so one that exists is kept."""
    if not any(path.parent.glob(f"{path.stem}.*")):
        path.parent.mkdir(parents=True, exist_ok=True)
        rows.to_csv(path, sep=";", index=False, encoding="utf-8-sig", lineterminator="\n")
