"""The objects that events are drawn for, and the ways in which exports spell their names."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

COLUMNS = ["object", "unit", "railway", "line_class", "specialisation", "regulation_repair_min", "train_pairs"]


class Register:
    """Generators refer to an object by its position in `table`. Only those `watched` by СТДМ get rows from it."""

    def __init__(self, table: pd.DataFrame, watched: np.ndarray) -> None:
        self.table = table[COLUMNS]
        self.watched = watched
        names = table["object"].tolist()
        self.is_span = np.array([":" in name for name in names])
        registered = {letters(name) for name in names}
        self._spellings = pd.Categorical([form for name in names for form in _spellings(name, registered)])

    def __len__(self) -> int:
        return len(self.table)

    def spell(self, rng: np.random.Generator, objects: np.ndarray) -> pd.Categorical:
        """The names of `objects`; about one in eight is not written as in the register."""
        form = rng.choice(4, len(objects), p=[0.88, 0.05, 0.04, 0.03])
        return self._spellings.take(4 * objects + form)

    def write(self, path: Path, encoding: str = "utf-8") -> None:
        write_register(self.table, path, encoding)


def write_register(table: pd.DataFrame, path: Path, encoding: str = "utf-8") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, sep=";", decimal=",", float_format="%g", index=False, encoding=encoding, lineterminator="\n")


def _spellings(name: str, registered: set[str]) -> list[str]:
    """As registered, in title case, spaced otherwise, and from the other end unless that names another span."""
    ends = [end.strip() for end in name.split(":")]
    respaced = re.sub(r"\s*-\s*", " - ", (":" if " : " in name else " : ").join(ends))
    backwards = " : ".join(reversed(ends))
    return [name, name.title(), respaced, name if letters(backwards) in registered else backwards]


def letters(name: str) -> str:
    return re.sub(r"[\s-]", "", name.upper())
