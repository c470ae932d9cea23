"""Synthetic inboxes for the benchmarks: a national network, further days of it, and three skewed cases."""

from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from railrel_pipeline.synthetic.draws import owners
from railrel_pipeline.synthetic.exports import DAY, HEADINGS, MINUTE, Rows, Window, seconds, write_exports
from railrel_pipeline.synthetic.failures import draw_failures, failure_rows, schedule
from railrel_pipeline.synthetic.incidents import (
    deviation_rows,
    deviation_wordings,
    prefailure_rows,
    prefailure_wordings,
)
from railrel_pipeline.synthetic.register import Register

SINCE, UNTIL = "2021-01-01", "2024-12-30"
YEARS = Window.between(SINCE, UNTIL)
SKEWED_SIZES = {"prefailures": 1_000_000, "failures": 50_000, "files": 5_000}

_FAILURES_PER_OBJECT_YEAR = 10_000 / 11_000
_EK_ASUI_SHARE, _AS_KMO_SHARE = 0.12, 0.03
_ROWS_IN_MEMORY = 250_000
_OBJECTS_PER_UNIT = 55
_RAILWAYS = {
    **{"ОКТ": "Октябрьская", "КЛГ": "Калининградская", "МСК": "Московская", "ГОР": "Горьковская"},
    **{"СЕВ": "Северная", "СКВ": "Северо-Кавказская", "ЮВС": "Юго-Восточная", "ПРВ": "Приволжская"},
    **{"КБШ": "Куйбышевская", "СВР": "Свердловская", "ЮУР": "Южно-Уральская", "ЗСБ": "Западно-Сибирская"},
    **{"КРС": "Красноярская", "ВСБ": "Восточно-Сибирская", "ЗАБ": "Забайкальская", "ДВС": "Дальневосточная"},
}
_ROOTS = """
    АЛЕКСАНДР АНДРОН АНТОН БАРАН БЕЛ БЕРЕЗ БОБР БОГДАН БОРИС БЫК ВЕТР ВЛАС ВОЛК ВОРОН ГАВРИЛ ГЛЕБ ГОРОХ ГРОМ ДАВЫД
    ДАНИЛ ДЕМИД ДЕНИС ДУБ ЕГОР ЕРМАК ЕФИМ ЖУК ЗАХАР ИВАН ИГНАТ КАЗАК КАРП КЕДР КЛЕН КЛИМ КОМАР КРЫЛ ЛИП МАКАР МАКСИМ
    МАРК МИРОН МОРОЗ НАЗАР ОЛЬХ ОРЕХ ОРЛ ОСИН ПАВЛ ПЕТР ПРОХОР РОМАН РЯБИН СЕМЕН СИДОР СОКОЛ СОСН ТАРАС ФЕДОР ЯСТРЕБ
"""
_ENDINGS = ("ОВО", "ОВКА", "ОВСКАЯ", "ОВСКИЙ", "ОВИЧИ", "ИНО", "ИХА", "ЯНКА")
_FORMS = (
    *("{}", "НОВО{}", "СТАРО{}", "ВЕРХНЕ{}", "НИЖНЕ{}", "МАЛО{}"),
    *("КРАСНО{}", "УСТЬ-{}", "ЮЖНО-{}", "СЕВЕРО-{}", "{} I", "{} II"),
)

Skew = Literal["prefailures", "failures", "files"]


def write_network(
    inbox: Path,
    *,
    rows: int,
    objects: int = 11_000,
    seed: int = 1,
    encoding: str = "utf-8",
    since: str = SINCE,
    until: str = UNTIL,
) -> None:
    """A register and `rows` event rows up to the day before `until`, in a file for each source and month."""
    network, years = _Network.draw(objects, seed), Window.between(since, until)
    rng = np.random.default_rng([seed, 1])
    failures = network.failure_rows(rng, years)
    of_failures = sum(len(batch) for _, batch in failures)
    if rows < of_failures:
        raise ValueError(
            f"the failures of {objects} objects take {of_failures} rows: ask for more rows or fewer objects"
        )

    def incidents_before(moment: int) -> int:
        return (rows - of_failures) * (moment - years.start) // years.length

    network.register.write(inbox / "objects" / "synthetic_register.csv", encoding)
    for name, month in years.periods("M").items():
        for part in _parts(month, incidents_before(month.end) - incidents_before(month.start)):
            incidents = network.incident_rows(rng, part, incidents_before(part.end) - incidents_before(part.start))
            batches = _within(failures, part) + incidents
            write_exports(inbox, batches, {name: part}, encoding=encoding, append=part.start > month.start)


def write_next_day(inbox: Path, *, rows: int, objects: int = 11_000, seed: int = 1, day: int = 0) -> None:
    """Add each source's file for 2024-12-30, or `day` days later, to the inbox of `write_network`."""
    window = Window(YEARS.end + day * DAY, YEARS.end + (day + 1) * DAY)
    _Network.draw(objects, seed).write_day(inbox, np.random.default_rng([seed, 2, day]), window, rows)


def write_days(folder: Path, *, rows: int, objects: int, since: str, days: int, seed: int = 1) -> None:
    """The files of each of so many days, in `<day>/inbox`."""
    network, rng = _Network.draw(objects, seed), np.random.default_rng([seed, 4])
    for name, window in Window(seconds(since), seconds(since) + days * DAY).periods("D").items():
        network.write_day(folder / name / "inbox", rng, window, rows)


def write_skewed(inbox: Path, case: Skew, size: int | None = None, *, seed: int = 1) -> None:
    """A network of 1,000 objects and about 70,000 rows, skewed in one way. `size` defaults to `SKEWED_SIZES[case]`.

    prefailures: the first object gets `size` more pre-failures, all of which count.
    failures: the first object has `size` failures, with their twins and delays.
    files: the newest rows lie in `size` daily files, the older in one file a source. The rows are the same at any size.
    """
    if case not in SKEWED_SIZES:
        raise ValueError(f"unknown case {case!r}: choose from {', '.join(SKEWED_SIZES)}")
    size = SKEWED_SIZES[case] if size is None else size
    network = _Network.draw(1_000, seed)
    rng = np.random.default_rng([seed, 3])
    rows = network.failure_rows(rng, YEARS, at_first_object=size if case == "failures" else None)
    rows += network.incident_rows(rng, YEARS, 50_000)
    if case == "prefailures":
        counted = network.alarms[network.alarms["counts"]]
        rows.append(("stdm", prefailure_rows(rng, np.zeros(size, np.int64), counted, network.register, YEARS)))
    if case == "files":
        _write_daily(inbox, rows, size)
    else:
        write_exports(inbox, rows, YEARS.periods("M"))
    network.register.write(inbox / "objects" / "synthetic_register.csv")


@dataclass(frozen=True)
class _Network:
    """A register, with each object's share of the failures and of the other incidents."""

    register: Register
    failure_shares: np.ndarray
    alarm_shares: np.ndarray
    deviation_shares: np.ndarray
    alarms: pd.DataFrame
    deviations: pd.DataFrame

    @classmethod
    def draw(cls, objects: int, seed: int) -> "_Network":
        rng = np.random.default_rng([seed, 0])
        table = _register_table(rng, objects)
        watched = rng.random(objects) < 1.05 - 0.15 * table["line_class"].to_numpy()
        watched[0] = True
        wear = rng.gamma(1.5, size=objects) * np.sqrt(table["train_pairs"].to_numpy())
        weights = (wear, wear * rng.gamma(1, size=objects) * watched, wear * rng.gamma(2, size=objects))
        failures, alarms, deviations = (weight / weight.sum() for weight in weights)
        return cls(Register(table, watched), failures, alarms, deviations, prefailure_wordings(), deviation_wordings())

    def failure_rows(self, rng: np.random.Generator, window: Window, at_first_object: int | None = None) -> Rows:
        expected = _FAILURES_PER_OBJECT_YEAR * len(self.register) * window.length / (365 * DAY)
        counts = rng.poisson(expected * self.failure_shares)
        table = self.register.table
        repair_min = 0.5 * table["regulation_repair_min"].to_numpy()
        if at_first_object is not None:
            counts[0] = at_first_object
        # However many failures an object has, they must fit into the window side by side.
        repair_min = np.minimum(repair_min, window.length / MINUTE / 10 / np.maximum(counts, 1))
        counts12 = rng.binomial(counts, 0.6)
        failures = draw_failures(
            rng, counts12, counts - counts12, repair_min, 30 + 1.2 * table["train_pairs"].to_numpy()
        )
        return failure_rows(rng, schedule(rng, failures, self.register, window), self.register)

    def incident_rows(self, rng: np.random.Generator, window: Window, rows: int) -> Rows:
        ek_asui, as_kmo = int(_EK_ASUI_SHARE * rows), int(_AS_KMO_SHARE * rows)
        copies = as_kmo // 2
        found = owners(rng.multinomial(ek_asui + as_kmo - copies, self.deviation_shares))
        batches = deviation_rows(
            rng, found, self.deviations, self.register, window, commission=as_kmo - copies, copies=copies
        )
        alarmed = owners(rng.multinomial(rows - sum(len(batch) for _, batch in batches), self.alarm_shares))
        return [*batches, ("stdm", prefailure_rows(rng, alarmed, self.alarms, self.register, window))]

    def write_day(self, inbox: Path, rng: np.random.Generator, window: Window, rows: int) -> None:
        """At the pace of so many rows in the network's four years."""
        failures = self.failure_rows(rng, window)
        incidents = max(0, rows * DAY // YEARS.length - sum(len(batch) for _, batch in failures))
        write_exports(inbox, failures + self.incident_rows(rng, window, incidents), window.periods("D"))


def _register_table(rng: np.random.Generator, objects: int) -> pd.DataFrame:
    """Each unit maintains one line, on which stations and the spans between them alternate."""
    units = -(-objects // _OBJECTS_PER_UNIT)
    stations = iter(_station_names(rng, units * (_OBJECTS_PER_UNIT // 2 + 1)))
    railways = list(_RAILWAYS.items())
    entries = []
    for unit in range(units):
        line = [next(stations) for _ in range(_OBJECTS_PER_UNIT // 2 + 1)]
        names = [line[0], *(name for a, b in pairwise(line) for name in (f"{a} : {b}", b))]
        code, railway = railways[unit % len(railways)]
        line_class = int(rng.choice([1, 2, 3, 4, 5], p=[0.15, 0.12, 0.38, 0.18, 0.17]))
        common = {
            "unit": f"ШЧ-{unit // len(railways) + 1} {code}",
            "railway": railway,
            "line_class": line_class,
            "specialisation": rng.choice(list("ВСПОГТМ")),
        }
        entries += [{"object": name, **common} for name in names]
    table = pd.DataFrame(entries[:objects])
    line_class = table["line_class"].to_numpy()
    usual_pairs = np.array([85, 55, 32, 15, 6])[line_class - 1]
    return table.assign(
        regulation_repair_min=45 + 22.5 * line_class + 7.5 * rng.integers(0, 11, objects),
        train_pairs=np.ceil(usual_pairs * rng.uniform(0.6, 1.4, objects)).astype(np.int64),
    )


def _station_names(rng: np.random.Generator, count: int) -> list[str]:
    names = [form.format(root + ending) for form, root, ending in product(_FORMS, _ROOTS.split(), _ENDINGS)]
    names += [f"РАЗЪЕЗД {kilometre} КМ" for kilometre in range(1, count - len(names) + 1)]
    return rng.permutation(names)[:count].tolist()


def _parts(month: Window, rows: int) -> list[Window]:
    """The month in runs of whole days, each with about as many rows as are kept in memory at once."""
    step = DAY * max(1, _ROWS_IN_MEMORY * (month.length // DAY) // max(rows, 1))
    return [Window(start, min(start + step, month.end)) for start in range(month.start, month.end, step)]


def _within(rows: Rows, window: Window) -> Rows:
    return [(source, batch[batch["started_at"].between(*window, inclusive="left")]) for source, batch in rows]


def _write_daily(inbox: Path, rows: Rows, files: int) -> None:
    most = len(HEADINGS) * (YEARS.length // DAY - 1)
    if not len(HEADINGS) <= files <= most:
        raise ValueError(f"the number of daily files must lie between {len(HEADINGS)} and {most}")
    for position, source in enumerate(HEADINGS):
        first_day = YEARS.end - DAY * len(range(position, files, len(HEADINGS)))
        daily = Window(first_day, YEARS.end).periods("D")
        write_exports(inbox, rows, {"2021_archive": Window(YEARS.start, first_day), **daily}, sources=[source])
