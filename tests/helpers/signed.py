"""A seeded synthetic project on which every kind of verdict occurs, for holding the reports against the tables.

ШЧ-1 hands Межа to ШЧ-2 on 1 May 2017, and closes Тупик on 1 September. The data end on 30 November 2017. The delays
of August to December 2015 are missing.
"""

from datetime import datetime, timedelta

import numpy as np

from tests.helpers import tiny
from tests.helpers.cases import REGISTERED, delay, ek_asui, kasant, put_events, table
from tests.helpers.sandbox import Sandbox

AS_OF = "2017-12-01"
MOVED, CLOSED = "Межа", "Тупик"
_UNITS = {
    "ШЧ-1": ["Анино", "Бор", "Весь", "Горки", MOVED, CLOSED],
    "ШЧ-2": ["Дно", "Ельня", "Жар", "Заря"],
    "ШЧ-3": ["Ива", "Кемь", "Луг"],
}
_START, _DAYS = datetime(2014, 1, 1), 1430
_ACTIONS = f"""
    object,description,kind,device,due_on,done_on,cost
    Анино,Кабель Анино,Замена,,,2016-06-30,120
    Бор,<b>Реле Бора</b>,Замена,реле,2017-10-01,,40
    Горки,=Осмотр Горок,Осмотр,стрелка,,2017-09-15,
    {MOVED},Привод Межи,Замена,,,2016-12-31,300
    Дно,Кабель Дна,Замена,,,2016-12-31,80
    Кемь,Учёба в Кеми,,,2018-03-01,,
"""


def _register():
    rows = [
        {"object": name, **REGISTERED, "railway": "Северная", "unit": unit, "section": "Узел" if place < 2 else ""}
        | {"decommissioned": "2017-09-01" if name == CLOSED else "", "valid_from": ""}
        for unit, names in _UNITS.items()
        for place, name in enumerate(names)
    ]
    [moved] = [row for row in rows if row["object"] == MOVED]
    return [*rows, moved | {"unit": "ШЧ-2", "valid_from": "2017-05-01"}]


def _events(rng, a_year, worsens):
    rows = []
    for day in range(_DAYS):
        start = _START + timedelta(days=day, hours=9)
        if rng.random() < a_year * (worsens if start.year == 2017 else 1) / 365:
            category, hours = int(rng.choice([2, 2, 3])), round(rng.uniform(0.1, 0.6) * worsens**2, 2)
            device = str(rng.choice(["стрелка", "светофор", "реле"]))
            rows.append(kasant(str(start), str(start + timedelta(hours=hours)), category, device=device))
            if category == 2 and not datetime(2015, 8, 1) <= start < datetime(2016, 1, 1):
                for train in range(rng.integers(1, 4)):  # each in two systems, and held up on two kinds of movement
                    lost = round(rng.uniform(0.05, 0.3), 2)
                    rows += [delay("kasant", str(start), train, lost, kind) for kind in ("reception", "passage")]
                    rows.append(delay("kasat", str(start), train, lost))
        if rng.random() < 3 * a_year / 365:
            rows.append(ek_asui(str(start), 3))
    return rows


def signed_project(root):
    """Run, with `out/tables` loaded for its queries."""
    box, rng = Sandbox(root), np.random.default_rng(7)
    box.put("objects", table(_register()), "synthetic.csv")
    names = [name for held in _UNITS.values() for name in held]
    worsening = {"Бор": 2.5, MOVED: 2, "Дно": 0.5, "Кемь": 3}
    put_events(box, {name: _events(rng, 4 + place % 5 * 3, worsening.get(name, 1)) for place, name in enumerate(names)})
    box.write("reference/actions.csv", _ACTIONS)
    tiny.run(box, as_of=AS_OF)
    for path in (box.project.out / "tables").glob("*.parquet"):
        box.warehouse.con.read_parquet(str(path)).to_table(path.stem)
    return box
