"""Hand-made inputs. A case is one object with its rows, so that many cases can share one project."""

import csv
import io
from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from tests.helpers.sandbox import REAL_TABLE, Sandbox

DAY = "2017-03-10"
REGISTERED = {"line_class": 3, "specialisation": 1, "regulation_repair_h": 2, "train_pairs": 24}


class Row(NamedTuple):
    source: str
    file: str
    cells: dict


def at(time):
    """`10:30` on DAY, or a whole date and time."""
    return time and datetime.fromisoformat(time if "-" in time else f"{DAY} {time}")


def _row(source, start, file="a.csv", **cells):
    return Row(source, file, {"started_at": at(start), **cells})


def kasant(start, end, category=1, **more):
    return _row("kasant", start, ended_at=at(end), category=category, **more)


def asu(start, end, category=1, **more):
    return _row("asu_sh2", start, ended_at=at(end), category=category, **more)


def stdm(start, end, category=None, **more):
    return _row("stdm", start, ended_at=at(end), kind="failure", category=category, **{"code": None, **more})


def prefailure(start="10:00", code=None, **more):
    return _row("stdm", start, **{"duration_h": 0.1, "kind": "prefailure", "code": code, **more})


def ek_asui(start="10:00", code=None, **more):
    return _row("ek_asui", start, code=code, **more)


def as_kmo(start="10:00", code=None, **more):
    return _row("as_kmo", start, code=code, **more)


def delay(source, start, train, hours, kind=None, **more):
    folder = source if source == "kasat" else f"{source}_delays"
    return _row(folder, start, train=train, delay_h=hours, delay_kind=kind, **more)


def table(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def put_register(box, objects):
    """`objects` maps each name to what differs from REGISTERED."""
    box.put("objects", table([{"object": name, **REGISTERED, **cells} for name, cells in objects.items()]))


def put_events(box, cases):
    """`cases` maps each object to its rows."""
    files = defaultdict(list)
    for name, rows in cases.items():
        for row in rows:
            cells = {"object": name, **row.cells}
            if row.source == "stdm" and "ended_at" in cells:
                end = cells.pop("ended_at")
                cells["duration_h"] = end and (end - cells["started_at"]).total_seconds() / 3600
            files[row.source, row.file].append(cells)
    for (source, file), rows in files.items():
        box.put(source, table(rows), file)


def put_corrections(box, cases):
    """`cases` maps each object to its corrections, as `amend` and `exclude` give them."""
    rows = [{"object": name, **cells} for name, corrections in cases.items() for cells in corrections]
    box.write("reference/corrections.csv", table(rows))


def exclude(moment, **more):
    return {"action": "exclude", "started_at": at(moment), "reason": "entered by mistake", **more}


def include(moment, **more):
    return {"action": "include", "started_at": at(moment), "reason": "act 18", **more}


def amend(moment, **values):
    return {"action": "amend", "started_at": at(moment), "reason": "act 17", **values}


def project(root, cases, settings="", register=None):
    """A project in which every case is registered, with `register`'s cells where it has any."""
    box = Sandbox(root)
    box.settings(settings)
    put_register(box, {name: {} for name in cases} | (register or {}))
    put_events(box, cases)
    return box


_SUMMARY = {
    **{"unit": "ШЧ-1", "line_class": 3, "specialisation": 1, "pairs": 24, "failures12": 0, "duration12_min": 0},
    **{"loss_min": 0, "regulation_min": 120, "prefailures": 0, "deviations": 0, "failures3": 0, "duration3_min": 0},
}
TYPICAL = {
    "failures12": 3,
    "duration12_min": 180,
    "loss_min": 90,
    "deviations": 24,
    "failures3": 3,
    "duration3_min": 90,
}
"""Three years of one object. Where all objects are like it, their norms are, by hand:

П′ = 1.25 · 0.5 = 0.625; f′ = 1, as Poisson(1) gives 0.736 at 1; По = 0.625
Tв12: M = 1, tn = (3 − 2.5)/1.75 = 2/7, (2 + 6/7)/4 = 5/7;  Tв: M = 0.75, tn < 0 is held at 0, 2/4 = 0.5
λ′·k12 is the observed 3/26301, so ⌈3/26301 · (8760 − 5/7)⌉ = ⌈0.9991⌉ = 1 failure is allowed
kp = (6 + 24)/3 = 10, so ⌈10 · 8759/(8760 − 5/7)⌉ = ⌈9.9997⌉ = 10 incidents are allowed
"""


def put_summary(box, objects, name="summary_2014-2016.csv"):
    """The 17-column report. `objects` maps each name to what differs from an object with no events."""
    lines = [REAL_TABLE.read_text(encoding="utf-8").splitlines()[0]]
    for label, cells in objects.items():
        values = [str(value).replace(".", ",") for value in (_SUMMARY | cells).values()]
        lines.append(";".join([label, *values, "", "", "", ""]))
    box.put("summary", "\n".join([*lines, ""]).encode(), name)


def records(box, name, **equal):
    """The rows of a table, as dictionaries, that have these values."""
    where = " AND ".join(f'"{column}" IS NOT DISTINCT FROM ?' for column in equal) or "true"
    query = box.warehouse.con.sql(f"FROM {name} WHERE {where} ORDER BY ALL", params=list(equal.values()))
    return query.to_arrow_table().to_pylist()


def one(box, name, **equal):
    [found] = records(box, name, **equal)
    return found


def pick(record, *columns):
    return tuple(record[column] for column in columns)
