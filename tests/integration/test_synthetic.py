"""The generators' files, read back by a plain row-by-row merge that shares no code with them or with the pipeline."""

import csv
import itertools
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache

import pytest

from benchmarks import network
from railrel_pipeline.core.project import DATA_DIR
from railrel_pipeline.synthetic.demo import write_demo_inbox

DELAY_SOURCES = ["kasant_delays", "asu_sh2_delays", "kasat"]
SOURCES = ["kasant", "asu_sh2", "stdm", "ek_asui", "as_kmo", *DELAY_SOURCES]
LIVE = ("выявленный", "учтенный")
REAL_COLUMNS = {"n12": 5, "minutes12": 6, "loss": 7, "prefailures": 9, "deviations": 10, "n3": 11, "minutes3": 12}


def read(path, delimiter=";", encoding="utf-8"):
    with path.open(encoding=encoding, newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def number(text):
    return Decimal(text.replace(",", ".") or 0)


@cache
def key(name):
    return re.sub(r"[\s-]", "", name.upper())


def moment(text):
    return datetime.fromisoformat(f"{text[6:10]}-{text[3:5]}-{text[:2]}{text[10:]}")


def contents(inbox):
    return {path.relative_to(inbox).as_posix(): path.read_bytes() for path in inbox.rglob("*.csv")}


@dataclass
class Failure:
    object: str
    start: datetime
    end: datetime
    category: int
    counts: bool
    open: bool
    starts: dict
    trains: dict = field(default_factory=dict)

    @property
    def loss(self):
        return sum(number(row["delay_min"]) for rows in self.trains.values() for row in rows)


class Remerge:
    """§2.3–§2.5 of the thesis, one row at a time. `seen` counts the awkward cases met on the way."""

    def __init__(self, inbox):
        self.seen = Counter()
        self.register = {key(row["object"]): row for path in (inbox / "objects").iterdir() for row in read(path)}
        self.rows = {source: self.load(inbox / source) for source in SOURCES}
        self.by_object = defaultdict(list)
        for source in ("kasant", "asu_sh2", "stdm"):
            self.merge(source)
        for source in DELAY_SOURCES:
            self.attach(source)
        self.failures = [failure for failures in self.by_object.values() for failure in failures if failure.counts]
        self.prefailures = self.counted_prefailures()
        self.deviations = self.counted_deviations()

    def load(self, folder):
        rows = [row for path in sorted(folder.iterdir()) for row in read(path)]
        for row in rows:
            name = key(row["object"])
            if name not in self.register:
                name = ":".join(reversed(name.split(":")))
                self.seen["reversed span"] += 1
            self.seen["other spelling"] += row["object"] != self.register[name]["object"]
            row["object"], row["started_at"] = name, moment(row["started_at"])
        return rows

    def distinct(self, rows):
        kept = list({tuple(row.values()): row for row in rows}.values())
        self.seen["repeated row"] += len(rows) - len(kept)
        return kept

    def merge(self, source):
        before = {name: [(f.start, f.end, f) for f in failures] for name, failures in self.by_object.items()}
        for row in self.distinct([row for row in self.rows[source] if row.get("kind", "отказ") == "отказ"]):
            if source == "stdm" and (row["card"] == "да" or row["status"] not in LIVE):
                self.seen["card" if row["card"] == "да" else "other status"] += 1
                continue
            start, category = row["started_at"], int(row["category"] or 3)
            end = start + timedelta(seconds=int(60 * number(row["duration_min"])))
            twins = [f for a, b, f in before.get(row["object"], []) if a == start or (a < end and start < b)]
            if twins:
                (twin,) = twins
                self.seen["widening twin"] += start < twin.start or end > twin.end
                self.seen["twin of another category"] += category != twin.category
                self.seen["twin of a dropped failure"] += not twin.counts
                twin.start, twin.end = min(twin.start, start), max(twin.end, end)
                twin.starts[source] = start
            else:
                counts = row.get("event_kind") != "прочее" and row.get("cause") != "внешний"
                failure = Failure(row["object"], start, end, category, counts, not row["duration_min"], {source: start})
                self.by_object[row["object"]].append(failure)

    def attach(self, source):
        listed = defaultdict(list)
        for row in self.distinct(self.rows[source]):
            listed[row["object"], row["started_at"], row["train"]].append(row)
        for (name, time, train), rows in listed.items():
            if source == "kasat":
                found = [f for f in self.by_object[name] if f.start <= time < f.end]
            else:
                found = [f for f in self.by_object[name] if f.starts.get(source.removesuffix("_delays")) == time]
            if not found:
                self.seen["unattached delay"] += 1
                continue
            (failure,) = found
            self.seen["train twice in a source"] += len(rows) > 1
            self.seen["train in two sources"] += train in failure.trains
            self.seen["delay of a dropped failure"] += not failure.counts
            self.seen["delay against category 3"] += failure.category == 3
            failure.trains.setdefault(train, rows)

    def counted_prefailures(self):
        levels = defaultdict(set)
        for entry in read(DATA_DIR / "prefailure_classifier.csv", ","):
            for handle in (entry["code"], (entry["section"], entry["name"]), ("", entry["name"])):
                levels[handle].add(entry["priority"])
        counted = []
        for row in self.rows["stdm"]:
            if row["kind"] != "предотказ" or row["status"] not in LIVE:
                continue
            found = levels[row["code"] or (row["section"], row["description"])]
            if len(found) != 1:
                self.seen["unclassifiable"] += 1
                continue
            (level,) = found
            if level[0] in "↑↓":
                self.seen["direction in a column" if row["direction"] else "direction in the wording"] += 1
                arrow = {"завыш": "↑", "заниж": "↓"}[(row["direction"] or row["description"]).lower()[:5]]
                level = level[level.index(arrow) + 2]
            self.seen["description only"] += not row["code"]
            self.seen["low priority"] += level != "1"
            if level == "1":
                counted.append(row)
        return counted

    def counted_deviations(self):
        entries = read(DATA_DIR / "deviation_classifier.csv", ",")
        codes = {entry["name"]: entry["code"] for entry in entries}
        critical = {entry["code"] for entry in entries if entry["criticality"] == "1"}
        first, second = (
            Counter(
                (row["object"], row["started_at"], row["duration_min"], row["code"] or codes.get(row["description"]))
                for row in self.rows[source]
            )
            for source in ("ek_asui", "as_kmo")
        )
        self.seen["copy in АС КМО"] += (first & second).total()
        return [(name, start) for name, start, _, code in (first | second).elements() if code in critical]

    def totals(self, years):
        totals = defaultdict(Counter)
        for failure in self.failures:
            if failure.start.year in years:
                minutes = Decimal((failure.end - failure.start) // timedelta(seconds=1)) / 60
                if failure.category == 3:
                    totals[failure.object].update(n3=1, minutes3=minutes)
                else:
                    totals[failure.object].update(n12=1, minutes12=minutes, loss=failure.loss)
        for row in self.prefailures:
            totals[row["object"]]["prefailures"] += row["started_at"].year in years
        for name, start in self.deviations:
            totals[name]["deviations"] += start.year in years
        return totals


@pytest.fixture(scope="module")
def inbox(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inbox")
    write_demo_inbox(folder)
    return folder


@pytest.fixture(scope="module")
def demo(inbox):
    return Remerge(inbox)


@pytest.fixture(scope="module")
def real():
    rows = [list(row.values()) for row in read(DATA_DIR / "oktyabrskaya_2014-2016.csv")]
    return {key(row[0]): row for row in rows if row[2]}


def test_history_merges_back_to_the_real_totals_of_every_object(demo, real):
    totals = demo.totals(range(2014, 2017))
    for name, row in real.items():
        assert totals[name] == Counter({what: number(row[column]) for what, column in REAL_COLUMNS.items()}), name
    overall = sum(totals.values(), Counter())
    assert [overall[what] for what in ("n12", "n3", "prefailures", "deviations")] == [2527, 1650, 33390, 63135]
    assert float(overall["loss"]) / 60 == pytest.approx(3714.25, abs=0.005)


def test_the_register_is_the_real_one(demo, real):
    assert len(demo.register) == 1420
    for name, row in demo.register.items():
        written = [number(row[c]) for c in ("line_class", "specialisation", "train_pairs", "regulation_repair_min")]
        assert written == [number(real[name][column]) for column in (2, 3, 4, 8)]
        assert row["unit"] == real[name][1].replace(" ", "").replace("#Н/Д", "")


def test_history_has_the_downtime_and_monitoring_that_the_totals_imply(demo, real):
    for failures in demo.by_object.values():
        ordered = sorted(failures, key=lambda failure: failure.start)
        assert all(a.end < b.start for a, b in itertools.pairwise(ordered))
    assert all(f.end.year < 2017 and not f.open for f in demo.failures if f.start.year < 2017)
    assert {row["object"] for row in demo.rows["stdm"]} == {name for name, row in real.items() if number(row[9])}


def test_the_exports_hold_every_awkward_case(demo):
    cases = {
        *("reversed span", "other spelling", "repeated row", "card", "other status", "widening twin"),
        *("twin of another category", "twin of a dropped failure", "unattached delay", "train twice in a source"),
        *("train in two sources", "delay of a dropped failure", "delay against category 3", "unclassifiable"),
        *("direction in a column", "direction in the wording", "description only", "low priority", "copy in АС КМО"),
    }
    assert {case for case, times in demo.seen.items() if times >= 5} == cases
    assert len({tuple(failure.starts) for failure in demo.failures}) == 7


def test_the_drawn_year_is_like_a_third_of_the_history(demo, real):
    totals = demo.totals([2017])
    overall = sum(totals.values(), Counter())
    for what, column in REAL_COLUMNS.items():
        assert 0.8 < 3 * overall[what] / sum(number(row[column]) for row in real.values()) < 1.3, what
    assert sum(totals[name]["n12"] >= 5 + number(row[5]) / 3 for name, row in real.items()) >= 3

    failures = [failure for failure in demo.failures if failure.start.year == 2017]
    assert sum(failure.open for failure in failures) == 3
    assert any(failure.start.month != failure.end.month for failure in failures)
    assert sum(any(rows[0]["safety_violation"] == "да" for rows in f.trains.values()) for f in failures) == 3


def test_files_are_marked_and_follow_from_the_seed(inbox, tmp_path):
    files = contents(inbox)
    exports = {f"{source}/synthetic_{year}.csv" for source in SOURCES for year in range(2014, 2018)}
    assert set(files) == exports | {"objects/oktyabrskaya.csv"}
    write_demo_inbox(tmp_path)
    assert contents(tmp_path) == files
    write_demo_inbox(tmp_path, seed=1)
    assert {name for name, content in contents(tmp_path).items() if content != files[name]} == exports


def event_lines(inbox, pattern="*"):
    return {
        source: [line for path in (inbox / source).glob(pattern) for line in path.read_bytes().splitlines()[1:]]
        for source in SOURCES
    }


def test_the_network_has_the_rows_asked_for_and_one_more_day(tmp_path, monkeypatch):
    monkeypatch.setattr(network, "YEARS", network.Window.between("2024-09-01", "2024-12-31"))
    monkeypatch.setattr(network, "_ROWS_IN_MEMORY", 4_000)
    size = {"rows": 30_000, "objects": 2_000, "since": "2024-09-01", "until": "2024-12-31"}
    network.write_network(tmp_path, **size)
    before = contents(tmp_path)
    assert all("synthetic" in name for name in before)
    assert sum(map(len, event_lines(tmp_path).values())) == 30_000
    for path in tmp_path.glob("*/synthetic_2*"):
        times = [moment(row["started_at"]) for row in read(path)]
        assert times == sorted(times)
        assert {f"synthetic_{time:%Y-%m}" for time in times} == {path.stem}
        assert times[-1] < datetime(2024, 12, 31)
    merged = Remerge(tmp_path)
    assert len(merged.register) == 2_000
    assert len(merged.failures) == pytest.approx(2_000 * 10 / 11 / 3, rel=0.15)

    network.write_next_day(tmp_path, rows=30_000, objects=2_000)
    added = dict(contents(tmp_path).items() - before.items())
    assert set(added) == {f"{source}/synthetic_2024-12-31.csv" for source in SOURCES}
    assert sum(map(len, event_lines(tmp_path, "*-12-31.csv").values())) == 30_000 // 121

    network.write_network(tmp_path / "windows", **size, encoding="cp1251")
    recoded = {name: content.decode("cp1251").encode() for name, content in contents(tmp_path / "windows").items()}
    assert recoded == before


@pytest.mark.parametrize("case", ["prefailures", "failures"])
def test_a_skewed_case_loads_one_object(tmp_path, case):
    network.write_skewed(tmp_path, case, 1_000)
    merged = Remerge(tmp_path)
    totals = merged.totals(range(2021, 2025))[next(iter(merged.register))]
    if case == "failures":
        assert totals["n12"] + totals["n3"] == 1_000
    else:
        assert 1_000 <= totals["prefailures"] < 1_500


def test_daily_files_hold_the_same_rows_at_any_size(tmp_path):
    found = []
    for size in (50, 100):
        network.write_skewed(tmp_path / str(size), "files", size)
        assert len(list((tmp_path / str(size)).glob("*/synthetic_2024-*"))) == size
        found.append({source: sorted(lines) for source, lines in event_lines(tmp_path / str(size)).items()})
    assert found[0] == found[1]
