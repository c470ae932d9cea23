"""A small project that changes at random, as a real one does: by its exports, its register and its analyst."""

import csv
import io
import random
import shutil
from datetime import date, datetime, timedelta

import pyarrow.parquet as pq

from benchmarks.network import write_network
from railrel_pipeline.core.project import DATA_DIR
from tests.helpers.sandbox import Sandbox

FIRST_DAY = date(2021, 1, 1)
OBJECTS, ROWS_A_DAY = 60, 4
FAILURES, DELAYS = ("kasant", "asu_sh2"), ("kasant_delays", "asu_sh2_delays", "kasat")
INCIDENTS = ("stdm", "ek_asui", "as_kmo")
SOURCES = FAILURES + DELAYS + INCIDENTS


def _read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter=";"))


def _text(rows, headings=()):
    text = io.StringIO()
    names = dict.fromkeys([*headings, *(name for row in rows for name in row)])
    writer = csv.DictWriter(text, names, delimiter=";", lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return text.getvalue().encode()


def _cell(value):
    if isinstance(value, date):
        return f"{value:%d.%m.%Y %H:%M}" if isinstance(value, datetime) else f"{value:%d.%m.%Y}"
    return value


def _start(row):
    return datetime.strptime(row["started_at"][:16], "%d.%m.%Y %H:%M")


def _month_of(moment):
    return datetime(moment.year, moment.month, 1)


class Changing(Sandbox):
    """Each of `CHANGES` is a method. They learn of the failures from the last results, as a user would."""

    def __init__(self, root, seed):
        super().__init__(root)
        self.random = random.Random(seed)
        self.data_end = self.as_of = self.random.choice([date(2024, 12, 30), date(2024, 12, 31), date(2024, 6, 29)])
        self.exports, self.kept = 0, {}
        self._generate(FIRST_DAY, self.data_end)
        self.register = _read(self.project.inbox / "objects/synthetic_register.csv")
        self.names = [row["object"] for row in self.register]
        for _ in range(8):
            self.long_failure()

    def _generate(self, since, until):
        """In a file for each source and year: fewer files are quicker, and one file then spans many slices."""
        drawn, rows = self.root.with_name(f"{self.root.name}-drawn"), 40 + ROWS_A_DAY * (until - since).days
        write_network(drawn, rows=rows, objects=OBJECTS, since=str(since), until=str(until))
        if since == FIRST_DAY:
            shutil.copytree(drawn / "objects", self.project.inbox / "objects")
        for source in SOURCES:
            for year in range(since.year, until.year + 1):
                months = sorted((drawn / source).glob(f"synthetic_{year}-*.csv"))
                if rows := [row for path in months for row in _read(path)]:
                    self.put(source, _text(rows), f"synthetic_{max(since, date(year, 1, 1))}.csv")
        shutil.rmtree(drawn)

    def _export(self, source, rows):
        """A new file. Most sort last by name, and so supersede the others; some sort first."""
        self.exports += 1
        self.put(source, _text(rows), f"{self.random.choice('azz')}{self.exports:03}.csv")

    def _file(self, sources=SOURCES):
        paths = [path for source in sources for path in sorted((self.project.inbox / source).iterdir())]
        return self.random.choice([path for path in paths if _read(path)])

    def _keep(self, path, row):
        """Add a row to a file that users keep by hand."""
        self.kept.setdefault(path, []).append(row)
        self.write(path, _text(self.kept[path]))

    def published(self, table):
        rows = pq.read_table(self.project.out / f"tables/{table}.parquet").to_pylist()
        return sorted(rows, key=repr)

    def _failure(self):
        """Mostly one that crosses the edge of a month."""
        found = [one for one in self.published("failures") if one["ended_at"]]
        crossing = [one for one in found if _month_of(one["started_at"]) != _month_of(one["ended_at"])]
        return self.random.choice(crossing if crossing and self.random.random() < 0.7 else found)

    def _edge(self):
        """The start of a month that the exports cover; half are the start of a year."""
        day = self._day(since=date(2022, 1, 1))
        return datetime(day.year, self.random.choice([1, day.month]), 1)

    def _day(self, since=FIRST_DAY):
        return since + timedelta(self.random.randrange((self.data_end - since).days))

    def _minutes(self):
        """From a minute to six weeks."""
        return int(60_000 ** self.random.random())

    def _record(self, source, name, started_at, minutes):
        """The numbers of records are few, so that a later export often reuses one in another month."""
        row = {"id": self.random.choice(["", self.random.randrange(8)]), "object": name, "started_at": started_at}
        if source in DELAYS:
            return row | {"train": self.random.randrange(1, 4), "delay_min": self.random.randrange(5, 300)}
        row |= {"duration_min": minutes, "category": self.random.choice([1, 2, 2, 3])}
        return row | ({"kind": "отказ", "card": "да"} if source == "stdm" else {"device": f"Реле {self.exports % 5}"})

    def _untouched(self):
        """The register's row of an object that has no dated row yet."""
        dated = {row["object"] for row in self.kept.get("inbox/objects/z.csv", [])}
        return self.random.choice([row for row in self.register if row["object"] not in dated])

    def new_day(self, days=1):
        since, self.data_end = self.data_end, self.data_end + timedelta(days)
        self._generate(since, self.data_end)
        late = datetime.combine(self.data_end, datetime.min.time()) - timedelta(minutes=30)
        self._export("kasant", [self._record("kasant", self.random.choice(self.names), late, 90)])
        self.as_of = self.data_end

    def new_weeks(self):
        self.new_day(self.random.randrange(3, 45))

    def a_day_without_exports(self):
        self.as_of += timedelta(1)

    def go_back(self):
        self.as_of = self.random.choice([self._day(since=date(2023, 1, 1)), self._edge().date()])

    def long_failure(self):
        """It crosses the edge of a month or a year, and some have no end."""
        source, before = self.random.choice(FAILURES), self._minutes()
        minutes = before + self._minutes() if self.random.random() < 0.85 else ""
        name, started_at = self.random.choice(self.names), self._edge() - timedelta(minutes=before)
        self._export(source, [self._record(source, name, started_at, minutes)])

    def late_twin(self):
        """Another system's record, which begins just before a failure's end or else before its month."""
        one, source = self._failure(), self.random.choice([*FAILURES, "stdm"])
        started_at = self.random.choice([one["ended_at"], _month_of(one["started_at"])]) - timedelta(minutes=1)
        minutes = (one["ended_at"] - started_at) // timedelta(minutes=1) + self._minutes()
        self._export(source, [self._record(source, one["object"], started_at, minutes)])

    def late_delays(self):
        one = self._failure()
        for source in self.random.sample(DELAYS, 2):
            moments = one["started_at"], one["ended_at"] - timedelta(minutes=1)
            self._export(source, [self._record(source, one["object"], moment, None) for moment in moments])

    def late_incidents(self):
        """Around the edge of a month. Both logs of deviations get theirs, as copies that lie on either side."""
        edge = self._edge()
        for sources in (["stdm"], ["ek_asui", "as_kmo"]):
            rows = _read(self._file(sources))[:6]
            for source in sources:
                moments = (edge + timedelta(minutes=self.random.randrange(-300, 300)) for _ in rows)
                self._export(source, [row | {"started_at": at} for row, at in zip(rows, moments, strict=True)])

    def new_wording(self):
        """Unknown words, with or without a code that the classifier has, and first in the alphabet."""
        source = self.random.choice(INCIDENTS)
        row = self.random.choice(_read(self._file([source])))
        row |= {"description": f"Аварийный сигнал {self.exports}", "code": self.random.choice(["", row.get("code")])}
        self._export(source, [row | {"started_at": self._edge() + timedelta(days=3)}])

    def export_again(self):
        """Some rows come again with other lengths, and those that have a number with another start too."""
        for path in (self._file(FAILURES + DELAYS), self._file(INCIDENTS)):
            rows = _read(path)[:: self.random.randrange(1, 9)]
            for row in rows:
                row["delay_min" if "delay_min" in row else "duration_min"] = self.random.randrange(1, 900)
                if row.get("id"):
                    row["started_at"] = self._edge()
            self._export(path.parent.name, rows)

    def edit_a_file(self):
        path = self._file()
        rows = _read(path)
        path.write_bytes(_text(rows[1::2], headings=rows[0]))

    def remove_a_file(self):
        path = self._file()
        if sum(bool(_read(other)) for other in path.parent.iterdir()) > 1:
            path.unlink()

    def leave_a_gap(self):
        """Long enough to be beyond chance for the few failures of this project."""
        since = datetime.combine(self._day(), datetime.min.time())
        for source in self.random.choice([SOURCES, FAILURES + DELAYS, DELAYS, ["stdm"], ["ek_asui", "as_kmo"]]):
            for path in (self.project.inbox / source).iterdir():
                rows = _read(path)
                if len(left := [row for row in rows if not 0 <= (_start(row) - since).days < 200]) < len(rows):
                    path.write_bytes(_text(left, headings=rows[0]))

    def _correct(self, action, **values):
        one = self._failure()
        row = {"action": action, "object": one["object"], "started_at": one["started_at"], "reason": "test"}
        self._keep("reference/corrections.csv", row | values)

    def exclude_a_failure(self):
        self._correct("exclude")

    def amend_a_failure(self):
        self._correct("amend", **self.random.choice([{"duration_min": self._minutes()}, {"category": 1, "loss_h": 7}]))

    def move_a_failure(self):
        self._correct("amend", new_object=self.random.choice(self.names))

    def write_off_a_storm(self):
        """A unit's failures of some months, with one charged back if it is among them."""
        one = self._failure()
        held = next((row for row in self.register if row["object"] == one["object"]), self.register[0])
        stretch = {"started_at": one["started_at"] - timedelta(40), "until": one["started_at"] + timedelta(40)}
        self._correct("exclude", object="", unit=held["unit"], railway=held["railway"], **stretch)
        self._correct("include", object=one["object"], started_at=one["started_at"])

    def move_an_object(self):
        moved = {"unit": "ШЧ-99", "railway": "Новая", "line_class": self.random.randrange(1, 6), "train_pairs": 7}
        self._keep("inbox/objects/z.csv", self._untouched() | moved | {"valid_from": self._day()})

    def close_an_object(self):
        self._keep("inbox/objects/z.csv", self._untouched() | {"decommissioned": self._day(since=date(2023, 1, 1))})

    def overhaul_an_object(self):
        self._keep("inbox/objects/z.csv", self._untouched() | {"overhauled": self._day()})

    def open_an_object(self):
        """It is the first by name, so whatever numbers the objects numbers them anew."""
        self.exports += 1
        new = {"object": f"ААА-{self.exports}", "commissioned": self._day()}
        self._keep("inbox/objects/z.csv", self._untouched() | new)

    def join_two_objects(self):
        if "reference/aliases.csv" not in self.kept:
            alias, name = self.random.sample(self.names, 2)
            self._keep("reference/aliases.csv", {"alias": alias, "object": name, "valid_from": self._edge().date()})

    def note_an_action(self):
        one, decided_on = self._failure(), self._day(since=date(2022, 1, 1))
        row = {
            "object": one["object"],
            "description": f"Замена {decided_on}",
            "kind": "Замена",
            "device": one["device"],
        }
        row |= {"decided_on": decided_on, "due_on": decided_on + timedelta(60), "cost": 100}
        self._keep("reference/actions.csv", row | {"done_on": self.random.choice(["", decided_on, decided_on])})

    def decide_a_norm(self):
        decided = {row["object"] for row in self.kept.get("reference/norm_decisions.csv", [])}
        row = {"year": self.random.choice([2023, 2024]), "object": self.random.choice(sorted({*self.names} - decided))}
        norm = self.random.choice([{"failures12_allowed": 40}, {"loss_per_year_h": 90, "repair_h": 7}])
        self._keep("reference/norm_decisions.csv", row | {"reason": "test"} | norm)

    def withdraw_a_record(self):
        """A correction, an action, a decision, an alias or a dated row of the register."""
        if self.kept:
            path = self.random.choice(sorted(self.kept))
            self.kept[path].pop(0)
            self.write(path, _text(self.kept[path]))
            if not self.kept[path]:
                del self.kept[path]
                (self.root / path).unlink()

    def change_a_setting(self):
        settings = ['repair_norm = "attainable"', "overlap_tolerance_min = 90", "false_discovery_rate = 0.3"]
        settings += ['data_start = "2021-07-01"', '[sources.stdm.values.status]\n"учтенный" = "withdrawn"']
        self.settings(self.random.choice(settings))

    def change_a_classifier(self):
        text = (DATA_DIR / "deviation_classifier.csv").read_text(encoding="utf-8")
        self.write("reference/deviation_classifier.csv", text.replace(",2\n", ",1\n", self.random.randrange(5, 60)))


CHANGES = (
    *("new_day", "new_day", "new_day", "new_weeks", "a_day_without_exports", "go_back"),
    *("long_failure", "late_twin", "late_twin", "late_delays", "late_incidents", "new_wording", "export_again"),
    *("edit_a_file", "remove_a_file", "leave_a_gap"),
    *("exclude_a_failure", "amend_a_failure", "move_a_failure", "write_off_a_storm"),
    *("move_an_object", "close_an_object", "overhaul_an_object", "open_an_object", "join_two_objects"),
    *("note_an_action", "decide_a_norm", "withdraw_a_record", "change_a_setting", "change_a_classifier"),
)


def random_plan(seed, runs):
    """The changes before each run, three at a time. No change comes again before all have come."""
    rng = random.Random(seed)
    names = [name for _ in range(runs) for name in rng.sample(CHANGES, len(CHANGES))]
    return [names[3 * run : 3 * run + 3] for run in range(runs)]
