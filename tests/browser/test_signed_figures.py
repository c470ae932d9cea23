"""Every figure and sign of the page, the workbook, the printed sheets and `explain`, held against the tables.

What is expected comes from plain queries of `out/tables`, and from nothing in `report/`.
"""

import re
from collections import Counter
from datetime import timedelta
from itertools import takewhile
from typing import NamedTuple

import openpyxl
import pytest

from railrel_pipeline.cli import main
from tests.helpers.browser import number
from tests.helpers.cases import records
from tests.helpers.signed import CLOSED, MOVED, signed_project

SYMBOLS = {
    "По": "loss_h",
    "λ12": "lambda12",
    "Tв12": "repair12_h",
    "Kг12": "availability12",
    "λи": "lambda_incidents",
    "Tв": "repair_h",
}
WORDS = ("train-hours lost", "failures 1–2", "mean repair 1–2", "downtime", "incidents", "mean repair of all")
IN_WORDS = dict(zip(WORDS, SYMBOLS.values(), strict=True))
RATES, ADDED_UP = ("lambda12", "lambda_incidents"), ("loss_h", "lambda12", "lambda_incidents")
ALLOWED = ("loss_per_year_h", "failures12_allowed", "repair12_h", "availability12", "incidents_allowed", "repair_h")
PLACE = ("scope", "railway", "unit", "section")
FORM_ORDER = ("lambda12", "availability12", "repair12_h", "loss_h", "lambda_incidents", "repair_h")


class Case(NamedTuple):
    unit: str | None
    period: str
    last_month: str | None
    """Of a part of a year."""


CASES = [Case("ШЧ-1", "2017-Q3", "2017-09"), Case("ШЧ-2", "2017-11", "2017-11"), Case(None, "2017", None)]
CASES.append(pytest.param(Case("ШЧ-1", "2015", None), marks=pytest.mark.slow))


class Tables:
    """What the report of one case should show."""

    def __init__(self, box, case):
        self.box, self.case, self.year = box, case, case.period[:4]
        [(self.ends_at,)] = box.rows(f"SELECT ends_at FROM periods WHERE period = '{case.period}'")

    def scope(self, name=None, table="rollups", period=None):
        """By indicator. The name is that of a unit, or of the report's own section."""
        name, unit = name or self.case.unit, self.case.unit
        where = {"scope": "section", "unit": unit} if name == "Узел" else {"scope": "unit", "unit": name}
        where = where if name else {"scope": "network"}
        rows = records(self.box, table, period=period or self.case.period, **where)
        return {None if table == "standings" else row["indicator"]: row for row in rows}

    def objects(self):
        """By object and indicator: the year's verdict, or the year so far in the object's last month with the unit."""
        held = f"""
            SELECT object, max(period) AS period FROM actuals JOIN periods USING (period)
            JOIN tenures USING (object)
            WHERE kind = 'month' AND period LIKE '{self.year}%' AND ends_at <= '{self.ends_at}'
                AND unit = coalesce({f"'{self.case.unit}'" if self.case.unit else "NULL"}, unit)
                AND coalesce(since <= starts_at, true) AND coalesce(starts_at < until, true)
            GROUP BY object
        """
        found = {}
        for name, month in self.box.rows(held):
            table, period = ("progress", month) if self.case.last_month else ("verdicts", self.year)
            for row in records(self.box, table, object=name, period=period):
                percent = row["actual"] and 100 * row["actual"] / row["norm"]
                found[name, row["indicator"]] = {"percent": percent} | row
        return found

    def beyond_chance(self):
        """The year's tests hold for the year, and for its last month."""
        tests = records(self.box, "exceedance_tests", period=self.year)
        holds = self.case.last_month in (None, "2017-11")
        return {(row["object"], row["indicator"]): row["beyond_chance"] for row in tests if holds}


def compared(row, prefix="", scale=1):
    """Norm, actual, per cent, and whether it bears ✗. Only the norm in force does."""
    norm, actual = (None if value is None else value * scale for value in (row[prefix + "norm"], row["actual"]))
    return [norm, actual, row[prefix + "percent"], not prefix and row["met"] is False]


def of_scope(row, prefix=""):
    return compared(row, prefix, 1000 if row["indicator"] in RATES and "events" in row else 1)


def hours_down(row):
    """Allowed, and actual."""
    if "down_h" in row:
        return [row["down_allowed_h"], row["down_h"]]
    return [None if row[name] is None else 8760 * (1 - row[name]) for name in ("norm", "actual")]


def on_paper(row):
    """As `of_scope`, with availability in hours."""
    if row["indicator"] != "availability12":
        return of_scope(row)
    allowed, down = hours_down(row)
    return [allowed, down, None if down is None else 100 * down / allowed, row["met"] is False]


def on_page(row):
    """As `of_scope`, with hours in place of the per cent of availability."""
    norm, actual, percent, missed = of_scope(row)
    in_hours = row["indicator"] == "availability12" and row["met"] is not None
    return [norm, actual, hours_down(row) if in_hours else percent, missed]


def figure(cell):
    return cell.value if isinstance(cell.value, int | float) else None


def crossed(cell):
    return cell.value == "✗" or (cell.value is not None and "✗" in cell.number_format)


def in_cells(norm, actual, percent):
    return [figure(norm), figure(actual), figure(percent), crossed(percent)]


def printed(text):
    """Equal to any value that rounds to this text."""
    bare = text.strip("✓✗% ").replace(",", "")
    if not re.fullmatch(r"[\d.]+", bare):
        return None
    return pytest.approx(float(bare), abs=0.5000001 * 10 ** -len(bare.partition(".")[2]))


def in_text(norm, actual, percent):
    hours = [printed(text) for text in reversed(percent.replace("h", "").split("/"))]
    return [printed(norm), printed(actual), hours if "/" in percent else printed(percent), "✗" in percent]


def rows_after(sheet, heading, skip=0):
    """The rows of the table under the first cell that starts so."""
    rows = list(sheet.iter_rows())
    [first, *_] = [place for place, row in enumerate(rows) if str(row[0].value).startswith(heading)]
    return rows[first + 1 + skip :]


def listed(sheet):
    headings, *rows = sheet.iter_rows(min_row=3)
    return [{heading.value: cell for heading, cell in zip(headings, row, strict=True)} for row in rows]


def starting(row, start):
    [cell] = [cell for heading, cell in row.items() if heading.startswith(start)]
    return cell


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    return signed_project(tmp_path_factory.mktemp("signed"))


@pytest.fixture(scope="module", params=CASES, ids=lambda case: f"{case.unit}-{case.period}")
def tables(request, box):
    return Tables(box, request.param)


@pytest.fixture(scope="module")
def files(tables, tmp_path_factory):
    folder, (unit, period, _) = tmp_path_factory.mktemp("report"), tables.case
    whose = ["--unit", unit] if unit else ["--network"]
    assert main(["--project", str(tables.box.root), "report", "--out", str(folder), "--period", period, *whose]) == 0
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def book(files):
    return openpyxl.load_workbook(files[1])


def explained(tables, capsys, *args):
    assert main(["--project", str(tables.box.root), "explain", *args, "--period", tables.case.period]) == 0
    return capsys.readouterr().out


def test_the_project_has_every_kind_of_case(box):
    assert {met for (met,) in box.rows("SELECT met FROM verdicts WHERE period IN ('2015', '2017')")} == {
        True,
        False,
        None,
    }
    assert box.rows("FROM rollups WHERE period = '2017-Q3' AND unit = 'ШЧ-1' AND met <> pooled_met")
    assert len(box.rows("SELECT DISTINCT beyond_chance, indicator LIKE 'repair%' FROM exceedance_tests")) == 4
    first, second = (Tables(box, case).objects() for case in CASES[:2])
    assert (first[MOVED, "loss_h"]["period"], first[CLOSED, "loss_h"]["period"]) == ("2017-04", "2017-08")
    assert second[MOVED, "loss_h"]["period"] == "2017-11"


def test_the_form_to_sign(tables, book):
    rows, name = rows_after(book["Form ЦНОТС-ЦШ"], "Scope", skip=1), None
    names = [tables.case.unit, "Узел"] if tables.case.unit else ["The whole network", "ШЧ-1", "ШЧ-2", "ШЧ-3"]
    for name, own in zip(names, rows, strict=False):
        assert own[0].value == name
        stored = tables.scope(None if name == names[0] else name)
        for place, indicator in enumerate(FORM_ORDER):
            cells = slice(1 + 3 * place, 4 + 3 * place)
            assert in_cells(*own[cells]) == pytest.approx(on_paper(stored[indicator]))
    assert name == names[-1]
    if tables.case.unit:
        stored = tables.objects()
        shown = {
            (row[0].value, indicator): pytest.approx(in_cells(*row[1 + 3 * place : 4 + 3 * place]))
            for row in rows_after(book["Form ЦНОТС-ЦШ"], "Object", skip=0)
            if (row[0].value, "loss_h") in stored or figure(row[1]) is not None
            for place, indicator in enumerate(FORM_ORDER)
        }
        assert {key: on_paper(row) for key, row in stored.items()} == shown


def object_counts(tables, indicator):
    """Judged, over the norm, beyond chance and not judged."""
    own = {key: row["met"] for key, row in tables.objects().items() if key[1] == indicator}
    met, tests = Counter(own.values()), tables.beyond_chance()
    beyond = [tests[key] for key, is_met in own.items() if is_met is False and key in tests]
    judged = met[True] + met[False]
    return [judged, met[False] if judged else None, sum(beyond) if beyond else None, met[None]]


def missed_norms(tables, text):
    """Holds a list like "incidents: 9 against 6 (new); …" against the tables, and gives its object's missed norms."""
    name, _, listing = text.partition(": ")
    stored, tests = tables.objects(), tables.beyond_chance()
    for missed in listing.split("; "):
        words, actual, norm, notes = re.fullmatch(r"(.+): (\S+)(?: h)? against (\S+)(.*)", missed).groups()
        key = name, IN_WORDS[words.lower()]
        assert on_paper(stored[key])[:2] == [printed(norm), printed(actual)]
        assert ("beyond chance" in notes) == tests.get(key, False)
        yield key


def problems(tables):
    """The norms that objects miss, without those that only repeat λ12 or Tв12."""
    over = {key: row["actual"] for key, row in tables.objects().items() if row["met"] is False}
    first = {"lambda_incidents": "lambda12", "repair_h": "repair12_h"}
    return {(name, one) for (name, one), actual in over.items() if over.get((name, first.get(one))) != actual}


def numbers_in(text):
    text = re.sub(r"1–2|\d\d[. ]\w+[. ]\d{4}", "", text).replace(",", "")
    return [
        pytest.approx(float(sign.replace("−", "-") + size), abs=0.5000001 * 10 ** -len(size.partition(".")[2]))
        for sign, size in re.findall(r"([+−]?)(\d+(?:\.\d+)?)", text)
    ]


def hold_statements(tables, statements):
    """The three, each as its headline and its grounds in one text."""
    row = tables.scope(table="standings")[None]
    norm, past, peers = (" ".join(text.split()) for text in statements)
    assert norm.startswith({True: "Within its norm ✓", False: "Over its norm ✗"}[row["met"]])
    assert ("Train-hours lost" in norm) == (row["indicator"] == "loss_h") == (tables.year != "2015")
    assert [row["actual"], row["norm"]] == numbers_in(norm)
    assert past.lower().startswith(row["against_past"].replace("usual", "as usual"))
    assert [row[name] for name in ("failures12", "expected_failures12", "past_low", "past_high")] == numbers_in(past)
    assert peers.startswith("Not compared with peers")  # there are only three units


def hold_standings(tables, units, years):
    """Tables of a name, what is judged, the actual, the norm, the failures, their range and the two findings."""
    expected = [tables.scope(row[0], "standings")[None] for row in units]
    assert len(units) == (0 if tables.case.unit else 3)
    assert [row[0].strip("*") for row in years] in ([], list(map(str, range(2014, int(tables.year) + 1))))
    for name, *_ in years:
        expected.append(tables.scope(table="standings", period=None if tables.year in name else name)[None])
    for row, (_, _, actual, norm, failures, usual, past, _) in zip(expected, [*units, *years], strict=True):
        assert [row["actual"], row["norm"], row["failures12"]] == [printed(actual), printed(norm), printed(failures)]
        assert ("✓" in actual, "✗" in actual) == (row["met"] is True, row["met"] is False)
        assert usual == ("—" if row["past_low"] is None else f"{row['past_low']}–{row['past_high']}")
        assert past.split()[-1] == (row["against_past"] or "—")


def hold_change(tables, sentences, objects, devices):
    """The parts are rows of a name, the failures before and now, and the train-hours."""
    rows = records(tables.box, "loss_changes", period=tables.case.period)
    rows = [row for row in rows if tables.case.unit in (None, row["unit"])]
    before, now, lost_before, lost = (
        sum(row[name] for row in rows) for name in ("failures12_before", "failures12", "loss_h_before", "loss_h")
    )
    totals, _, parts = sentences[sentences.index("Failures 1–2:") :].partition("made of")
    assert [before, now, lost_before, lost, lost - lost_before] == numbers_in(totals)
    assert sum(part.expected for part in numbers_in(parts)) == pytest.approx(lost - lost_before, abs=0.02)
    for listing in (objects, devices):
        sums = [
            sum(part.expected for part in column)
            for column in zip(*(numbers_in(" ".join(row[1:])) for row in listing), strict=True)
        ]
        assert sums == pytest.approx([before, now, lost - lost_before], abs=0.04)
    name, *figures = objects[0]
    [row] = [row for row in rows if row["object"] == name]
    assert [row["failures12_before"], row["failures12"], row["loss_h"] - row["loss_h_before"]] == numbers_in(
        " ".join(figures)
    )


def until_blank(rows):
    return list(takewhile(lambda row: row[2] is not None, ([cell.value for cell in row[:8]] for row in rows)))


def test_the_summary(tables, book):
    sheet = book["Summary"]
    hold_statements(tables, [f"{row[0].value} {row[2].value}" for row in rows_after(sheet, "Standing:")[:3]])
    hold_standings(tables, [] if tables.case.unit else until_blank(rows_after(sheet, "Units:", skip=1)), [])
    [sentences, _, *rows] = rows_after(sheet, "What changed")
    objects, devices = ([[row[i], *row[i + 2 : i + 4]] for row in until_blank(rows) if row[i]] for i in (0, 4))
    hold_change(tables, sentences[0].value, objects, devices)

    worst = [row for row in sheet.iter_rows() if re.match(r"[^:;]+: [\d.]+( h)? against", str(row[2].value))]
    shown = {key for row in worst for key in missed_norms(tables, f"{row[0].value}: {row[2].value}")}
    names, over = [row[0].value for row in worst], problems(tables)
    assert shown == {key for key in over if key[0] in names}
    others = len({name for name, _ in over}) - len(names)
    assert not others or (len(names) >= 4 and f"The other {others} are" in str(list(sheet.values)))
    used_up = [key[0] for key, row in tables.objects().items() if key[1] == "lambda12" and row["actual"] == row["norm"]]
    said = " ".join(str(row[0]) for row in sheet.values).partition("whole allowance")[2]
    assert said.startswith(f" of failures 1–2 ({len(used_up)}): ") if used_up else not said


def test_the_summarys_charts(tables, book):
    if not tables.case.unit:
        assert not book["Summary"]._charts
        return
    columns = [
        [cell for cell in column[1:] if cell is not None] for column in zip(*book["Summary"].values, strict=True)
    ]
    _, actual, norm, _, years, failures, low, high = columns[9:]
    indicator = tables.scope(table="standings")[None]["indicator"]
    months = [f"{tables.year}-{month:02}" for month in range(1, (tables.ends_at - timedelta(1)).month + 1)]
    stored = [tables.scope(table="scope_progress", period=month)[indicator] for month in months]
    assert [actual, norm] == [pytest.approx([row[name] for row in stored], abs=0.0051) for name in ("actual", "norm")]
    stored = [tables.scope(table="standings", period=None if tables.year in year else year)[None] for year in years]
    assert [failures, low, high] == [
        [row[name] for row in stored if row[name] is not None] for name in ("failures12", "past_low", "past_high")
    ]


def test_the_list_of_standings(tables, book):
    rows = listed(book["Standings"])
    assert len(rows) >= 4
    for row in rows:
        key = {name: row[name.title()].value or None for name in ("period", *PLACE)}
        [stored] = records(tables.box, "standings", **key)
        shown = {"actual": "Actual", "norm": "Norm", "failures12": "Failures 1–2", "past_high": "Usual by its past, to"}
        shown |= {"expected_failures12": "Expected from its past", "past_low": "Usual by its past, from"}
        assert [row[heading].value for heading in shown.values()] == pytest.approx(list(map(stored.get, shown)))
        assert crossed(row["Actual"]) == (stored["met"] is False)
        assert (row["Against its past"].value or "").removeprefix("as ") == (stored["against_past"] or "")


def test_the_form_of_the_norms(tables, book):
    rows = [row for row in rows_after(book[f"Norms for {tables.year}"], "No.") if figure(row[0])]
    assert len(rows) >= 5
    for _, name, _, *norms in rows:
        [row] = records(tables.box, "norms_in_force", norm_year=int(tables.year), object=name.value)
        assert list(map(figure, norms[:6])) == pytest.approx([row[column] for column in ALLOWED])


def in_list(row, symbol):
    return in_cells(starting(row, f"{symbol} norm:"), row[f"{symbol} actual"], row[f"{symbol}, %"])


def test_the_lists_of_scopes_and_objects(tables, book):
    box, scopes, objects = tables.box, listed(book["Railways and units"]), listed(book["Objects"])
    assert min(len(scopes), len(objects)) >= 4
    for row in scopes:
        key = {name.lower(): row[name].value for name in ("Period", "Scope", "Unit", "Section") if row[name].value}
        stored = {found["indicator"]: found for found in records(box, "rollups", **key)}
        for symbol, indicator in SYMBOLS.items():
            assert in_list(row, symbol) == pytest.approx(of_scope(stored[indicator]))
            if indicator in RATES:
                cells = row[f"{symbol} pooled norm"], row[f"{symbol} actual"], row[f"{symbol}, % of the pooled norm"]
                assert in_cells(*cells) == pytest.approx(of_scope(stored[indicator], "pooled_"))
        assert [row["Cell of the matrix"].value] == [
            risk["cell"] for risk in records(box, "scope_risks", **key) or [{"cell": None}]
        ]
    for row in objects:
        key = {"period": row["Period"].value, "object": row["Object"].value}
        stored = {found["indicator"]: found for found in records(box, "verdicts", **key)}
        for symbol, indicator in SYMBOLS.items():
            assert in_list(row, symbol) == pytest.approx(compared(stored[indicator]))
        assert row["Norms not met"].value == sum(found["met"] is False for found in stored.values())
        [risk] = records(box, "risks", **key)
        assert (row["Cell of the matrix"].value, row["Risk"].value) == (risk["cell"], risk["level"])
        beyond = ", ".join(cell.value for heading, cell in row.items() if "beyond chance" in heading and cell.value)
        tests = records(box, "exceedance_tests", beyond_chance=True, **key)
        assert {SYMBOLS[symbol] for symbol in beyond.split(", ") if symbol} == {test["indicator"] for test in tests}


def test_the_lists_of_the_year_so_far_and_of_failures(tables, book):
    if tables.case.last_month:
        rows = {
            (row["Object"].value, SYMBOLS[row["Indicator"].value.partition(":")[0]]): row
            for row in listed(book["Year so far"])
        }
        over = {key: row for key, row in rows.items() if crossed(row["Since 1 January"])}
        assert {key: [row["Yearly norm"].value, row["Since 1 January"].value] for key, row in over.items()} == {
            key: pytest.approx([row["norm"], row["actual"]])
            for key, row in tables.objects().items()
            if row["met"] is False
        }
    failures = listed(book["Failures"])
    assert len(failures) > 20
    for row in failures:
        name, start = row["Object"].value, row["Start"].value
        [stored] = records(tables.box, "failures", object=name, started_at=start)
        shown = [starting(row, heading).value for heading in ("Duration", "Category", "Train-hours", "Trains delayed")]
        trains = {found["train"] for found in records(tables.box, "raw_kasat", object=name, started_at=start)}
        unknown = not trains and records(tables.box, "period_gaps", period=f"{start:%Y-%m}", no_delays=True)
        delays = [None, None] if unknown else [stored["loss_h"], len(trains)]
        assert shown == pytest.approx([stored["duration_h"], stored["category"], *delays])
        if name == MOVED:
            assert row["Unit"].value == ("ШЧ-1" if f"{start:%Y-%m}" < "2017-05" else "ШЧ-2")


def columns_of(lines):
    """The cells of a table of text, cut where its rule is."""
    [rule] = [line for line in lines if re.fullmatch(r"[ -]+", line)][:1]
    starts = [dashes.start() for dashes in re.finditer("-+", rule)]
    rows = lines[lines.index(rule) + 1 :]
    return [[line[a:b].strip() for a, b in zip(starts, [*starts[1:], None], strict=True)] for line in rows]


def test_explain_of_a_unit(tables, capsys):
    case = tables.case
    parts = [part.splitlines() for part in explained(tables, capsys, case.unit or "Северная", "--all").split("\n\n")]
    [objects] = [part for part in parts if "over the norm" in part[1]]
    for indicator, (_, judged, over, _, beyond, unjudged) in zip(SYMBOLS.values(), columns_of(objects), strict=False):
        assert object_counts(tables, indicator) == list(map(printed, (judged, over, beyond, unjudged)))
    shown = {key for line in objects if " against " in line for key in missed_norms(tables, line.strip())}
    assert shown == problems(tables)

    def part(title):
        return next((lines[1:] for lines in parts if lines[0].startswith(title)), [])

    hold_statements(tables, re.split(r"\n  (?=[A-Z][a-z ]+(?:past|peers)\. )", "\n".join(part("Standing:"))))
    units = columns_of(part("How the divisions")) if not case.unit else []
    hold_standings(tables, units, [row for row in columns_of(part("Year by year")) if row[0][:4].isdigit()])
    why = "\n".join(part("What changed"))
    sentences, *listings = re.split(r"\n(?=  By object|  By device|  The costliest)", why)
    hold_change(tables, " ".join(sentences.split()), *(columns_of(text.splitlines()) for text in listings[:2]))

    [whole] = [part for part in parts if part[0].startswith("As a whole")]
    so_far = tables.scope(table="scope_progress", period=case.last_month) if case.last_month else {}
    stored = [*(so_far[name] for name in ADDED_UP if so_far), *map(tables.scope().get, SYMBOLS.values())]
    for row, (_, name, actual, norm, percent, *_) in zip(stored, columns_of(whole), strict=False):
        assert SYMBOLS[re.search(r"\((.+)\)", name)[1]] == row["indicator"]
        assert on_paper(row) == in_text(norm, actual, percent)


def test_explain_of_the_moved_object(tables, capsys):
    lines = explained(tables, capsys, MOVED).splitlines()
    table, period = ("progress", tables.case.last_month) if tables.case.last_month else ("verdicts", tables.year)
    stored = {row["indicator"]: row for row in records(tables.box, table, object=MOVED, period=period)}
    for indicator, (label, _, actual, norm, _, verdict) in zip(SYMBOLS.values(), columns_of(lines), strict=False):
        row = stored[IN_WORDS[label.partition(" (")[0]]]
        assert [row["indicator"], *on_paper({"percent": None} | row)[:2]] == [indicator, printed(norm), printed(actual)]
        assert verdict.startswith({True: "met", False: "EXCEEDED", None: "not judged"}[row["met"]])
        beyond = {True: "beyond chance", False: "may be chance"}.get(tables.beyond_chance().get((MOVED, indicator)))
        assert re.findall("beyond chance|may be chance", verdict) == ([beyond] if beyond else [])


@pytest.fixture
def page(tables, files, tab):
    reader = tab(files[0])
    yield reader
    assert reader.faults == []


def test_the_pages_overview(tables, page):
    tiles = [tile.strip("*").split(" of ") for tile in page.texts(".tile .value")]
    counts = [object_counts(tables, indicator) for indicator in SYMBOLS.values()]
    assert [list(map(number, tile)) for tile in tiles] == [
        [over, judged] if judged else [None] for judged, over, *_ in counts
    ]
    hold_statements(tables, page.texts(".statement"))
    hold_standings(tables, page.table("standings"), page.go(form="changes").table("years"))
    hold_change(tables, page.texts(".why")[0], page.table("change-by-object"), page.table("change-by-device"))

    changes = tables.scope(table="scope_changes")
    for indicator, (_, before, now, change) in zip(SYMBOLS.values(), page.table("change"), strict=True):
        row, scale = changes[indicator], 1000 if indicator in RATES else 1
        assert [value and value * scale for value in (row["actual_before"], row["actual"])] == [
            printed(before),
            printed(now),
        ]
        sign = {"+": 1, "−": -1}.get(change[0], 1)
        assert (row["change_percent"] and sign * row["change_percent"]) == printed(change.lstrip("+−"))


def test_the_pages_comparison_tables(tables, page):
    name = "Узел" if tables.case.unit else "ШЧ-2"
    page.go(form="comparison", by="section" if tables.case.unit else "unit")
    [functional], [structural] = (
        [row for row in page.table(side) if row[0] == name] for side in ("functional", "structural")
    )
    cells, stored = [*functional[2:], *structural[2:]], tables.scope(name)
    for indicator in FORM_ORDER:
        if indicator == "loss_h" and len(functional) == 17:
            del cells[1]  # the year before
        (norm, actual, percent), cells = cells[:3], cells[3:]
        assert on_page(stored[indicator]) == in_text(norm, actual, percent)
        if indicator in RATES:
            (norm, percent), cells = cells[:2], cells[2:]
            assert of_scope(stored[indicator], "pooled_") == in_text(norm, actual, percent)

    total = [*page.table("functional")[0][2:], *page.table("structural")[0][2:]]
    assert len(total) == len(functional) + len(structural) - 4 and on_page(tables.scope()["lambda12"]) == in_text(
        *total[:3]
    )

    shown = {}
    for side, indicators in [("functional", list(SYMBOLS.values())[:4]), ("structural", list(SYMBOLS.values())[4:])]:
        for row in page.go(by="object", side=side).table("objects"):
            cells = row[-3 * len(indicators) :]
            shown |= {(row[0], one): in_text(*cells[3 * i : 3 * i + 3]) for i, one in enumerate(indicators)}
    assert {key: on_page(row) for key, row in tables.objects().items()} == shown


def test_the_pages_shares_and_risks(tables, page):
    objects = tables.objects()
    for indicator, (_, _, *cells) in zip(SYMBOLS.values(), page.go(form="shares").table("shares"), strict=True):
        judged = [row for (_, name), row in objects.items() if name == indicator and row["met"] is not None]
        spent = (lambda value: 1 - value) if indicator == "availability12" else float
        used = [round(100 * spent(row["actual"]) / spent(row["norm"]), 6) for row in judged]
        bands = Counter(sum(share > edge for edge in (40, 80, 100, 110)) for share in used)
        assert list(map(number, cells[::2])) == [bands[band] for band in range(5)]

    table = "progress_risks" if tables.case.last_month else "risks"
    [risk] = records(tables.box, table, object=MOVED, period=objects[MOVED, "loss_h"]["period"])
    facts = page.go(form="card", object=MOVED).text(".facts")
    assert (f" {risk['level']}, {risk['cell']}" if risk["cell"] else "Risk not judged") in facts


def test_each_repair_time_is_derived_from_its_own_failures(box, tab, capsys):
    """On the card and in `explain`, which say the same."""
    [twelve], [every] = (
        records(box, name, norm_year=2017, object=MOVED) for name in ("repair12_norms", "repair_norms")
    )
    assert twelve["band_mean_h"] != pytest.approx(every["band_mean_h"], rel=1e-3)
    card = {
        re.search(r"\((.+)\)", row[0])[1]: row[-1]
        for row in tab(box.project.out / "report.html").go(form="card", object=MOVED).table("derivation")
    }
    assert main(["--project", str(box.root), "explain", MOVED, "--year", "2017", "--all"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    for symbol, own, other in [("Tв12", twelve, every), ("Tв", every, twelve)]:
        assert f"{own['band_mean_h']:.6g}" in card[symbol]
        assert f"{other['band_mean_h']:.6g}" not in card[symbol]
        assert card[symbol] in said


def year_before(tables, row, period):
    """The train-hours of the same scope and period a year before, if both are whole."""
    before = f"{int(period[:4]) - 1}{period[4:]}"
    whole = len(tables.box.rows(f"FROM periods WHERE complete AND period IN ('{period}', '{before}')")) == 2
    found = records(tables.box, "rollups", period=before, **{name: row[name] for name in (*PLACE, "indicator")})
    return found[0]["actual"] if whole else None


def test_the_lists_give_last_year_and_the_norms_missed_so_far(tables, book):
    for row in listed(book["Railways and units"]):
        key = {name: row[name.title()].value or None for name in ("period", *PLACE)}
        [stored] = records(tables.box, "rollups", indicator="loss_h", **key)
        assert starting(row, "По a year before").value == pytest.approx(year_before(tables, stored, key["period"]))
    for row in listed(book["Objects"]) if tables.case.last_month else ():
        over = records(tables.box, "progress", period=tables.case.last_month, object=row["Object"].value, met=False)
        shown = {SYMBOLS.get(symbol) for symbol in row["Not met since 1 January"].value.split(", ")}
        assert shown - {None} == {found["indicator"] for found in over}


def test_the_lists_of_shares_and_ratings(box):
    book = openpyxl.load_workbook(box.project.out / "report.xlsx")
    rated = {}
    for row in listed(book["Ratings"]):
        key = row["Period"].value, SYMBOLS[row["Indicator"].value.partition(":")[0]]
        rated.setdefault(key, []).append(row["Allowance used, %"].value)
    for row in listed(book["Shares"]):
        period, indicator = row["Period"].value, SYMBOLS[row["Indicator"].value.partition(":")[0]]
        judged = [v for v in records(box, "verdicts", period=period, indicator=indicator) if v["met"] is not None]
        used = sorted((round(verdict["used_percent"], 6) for verdict in judged), reverse=True)
        bands = Counter(sum(share > edge for edge in (40, 80, 100, 110)) for share in used)
        headings = ("up to 40%", "40–80%", "80–100%", "100–110%", "over 110%")
        assert [row[heading].value for heading in headings] == [bands[band] for band in range(5)]
        assert rated.get((period, indicator), []) == pytest.approx([share for share in used if share], abs=1e-6)


def test_explain_of_what_is_new_and_what_broke(tables, capsys):
    box, case = tables.box, tables.case
    text = explained(tables, capsys, case.unit or "Северная", "--all")
    [(starts_at,)] = box.rows(f"SELECT starts_at FROM periods WHERE period = '{case.period}'")
    if case.last_month:
        crossings = records(box, "progress", norm_year=int(tables.year), newly_exceeded=True)
        lately = {(c["object"], c["indicator"]) for c in crossings if f"{starts_at:%Y-%m}" <= c["period"]}
        new = Counter(
            key[1]
            for key, row in tables.objects().items()
            if row["met"] is False and key in lately and row["period"] >= f"{starts_at:%Y-%m}"
        )
        [objects] = [part.splitlines() for part in text.split("\n\n") if "over the norm" in part]
        assert [int(row[3]) for row in columns_of(objects)[:6]] == [new[name] for name in SYMBOLS.values()]
    assert "Risk" not in text and "pooled" not in text

    def failures(years_back):
        return box.rows(f"""
            SELECT count(*) FROM failures JOIN tenures USING (object)
            WHERE device = 'реле' AND year(started_at) = {int(tables.year) - years_back}
                AND started_at + to_years({years_back}) < '{tables.ends_at}' AND unit LIKE '{case.unit or "%"}'
                AND coalesce(since <= started_at, true) AND coalesce(started_at < until, true)
        """)[0][0]

    assert f"реле: {failures(0)} (a year before: {failures(1)})" in text


def test_the_pages_card_chances_and_last_year(tables, page):
    objects, tests = tables.objects(), tables.beyond_chance()
    for indicator, tile in zip(SYMBOLS.values(), page.texts(".tile"), strict=True):
        beyond = object_counts(tables, indicator)[2]
        assert beyond is None or f"beyond chance: {beyond}" in tile
    for indicator, (name, *cells) in zip(
        SYMBOLS.values(), page.go(form="card", object=MOVED).table("verdicts"), strict=True
    ):
        assert on_page(objects[MOVED, indicator]) == in_text(*cells)
        if (MOVED, indicator) in tests:
            assert ("is beyond chance" if tests[MOVED, indicator] else "may be chance") in name

    stored = tables.scope("Узел" if tables.case.unit else "ШЧ-2")["loss_h"]
    rows = page.go(form="comparison", by=stored["scope"]).table("functional")
    [row] = [row for row in rows if row[0] == stored[stored["scope"]]]
    assert year_before(tables, stored, tables.case.period) == (printed(row[-3]) if len(row) == 17 else None)


def own_actions(tables):
    """By description, and their effects by kind. Both stand as on the run's date, so an earlier year has none."""
    unit, box = tables.case.unit, tables.box
    if tables.year != "2017":
        return {}, {}
    actions = records(box, "actions", **({"unit": unit} if unit else {}))
    effects = records(box, "scope_action_effects", scope="unit" if unit else "network", unit=unit)
    return {row["description"]: row for row in actions}, {row["kind"]: row for row in effects}


def test_the_workbooks_actions(tables, book):
    actions, effects = own_actions(tables)
    assert ("Привод Межи" in actions) == (tables.case.unit != "ШЧ-1")
    assert ("Actions" in book) == bool(actions)
    if not actions:
        return
    figures = {"Failures 1–2 since": "failures12", "Expected without it": "expected_failures12", "Ratio": "ratio"}
    listed, pooled = (
        [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for rows in (
            list(book[name].iter_rows(min_row=3, values_only=True)) for name in ("Actions", "Effect of actions")
        )
    )
    assert {row["Action"]: row["State"] for row in listed} == {name: row["state"] for name, row in actions.items()}
    assert not tables.case.unit or {row["Unit"] for row in listed + pooled} == {tables.case.unit}
    whole = [row for row in pooled if row["Scope"] == ("unit" if tables.case.unit else "network")]
    pairs = [(row, actions[row["Action"]]) for row in listed] + [
        (row, effects[row["Kind; empty for all"]]) for row in whole
    ]
    assert len(pairs) == len(actions) + len(effects)
    for row, stored in pairs:
        assert [row[title] for title in figures] == pytest.approx([stored[name] for name in figures.values()])


def test_the_actions_of_the_page_and_of_explain(tables, page, capsys):
    actions, effects = own_actions(tables)
    assert page.evaluate("Data.table('actions').rows().map(row => row.description).sort()") == sorted(actions)

    def figures(row):
        return [str(row["failures12"]), f"{row['expected_failures12']:.1f}", f"{row['ratio']:.2f}"]

    def cells(row):
        return [*figures(row)[:2], f"{row['ratio']:.2f} {row['low']:.2f}–{row['high']:.2f}"]

    assert {row[0]: row[2:5] for row in page.go(form="actions").table("action_effects")} == {
        kind or "All kinds": cells(row) for kind, row in effects.items()
    }
    told = " ".join(explained(tables, capsys, tables.case.unit or "Северная", "--all").split())
    done = [row for row in actions.values() if row["state"] == "done"]
    for row in [*done, *effects.values()]:
        assert "{} against {} expected, ratio {}".format(*figures(row)) in told
    for row in done:
        assert page.go(form="card", object=row["object"]).table("actions")[0][-4:-1] == cells(row)


def test_a_units_worst_objects_add_up_to_its_own_losses(box, tab):
    reader = tab(box.project.out / "report.html")
    for unit in ("ШЧ-1", "ШЧ-2"):
        rows = reader.go(form="changes", period="2017", scope=f'["Северная","{unit}"]').table("worst")
        own = f"scope = 'unit' AND unit = '{unit}' AND period = '2017' AND indicator = 'loss_h'"
        [(lost,)] = box.rows(f"SELECT actual FROM rollups WHERE {own}")
        assert sum(float(row[1]) for row in rows) == pytest.approx(lost, abs=0.005 * len(rows))
        assert f"{MOVED} ШЧ-1 → ШЧ-2" in [row[0] for row in rows]


def test_train_hours_of_months_without_delays_are_unknown(box, tab):
    reader = tab(box.project.out / "report.html").go(form="causes", period="2016")
    assert "2015" in reader.texts('[data-table="pareto"] th')
    assert "2015" not in reader.go(weigh="loss_h").texts('[data-table="pareto"] th')
    assert "The year before lacks records of delays" in reader.text()
    assert "their sums are too low" in reader.go(form="failures", period="2015").text()
    reader.click('[data-table="failures"] .table-foot button')
    late = {row[6] for row in reader.table("failures") if re.search("(Oct|Nov|Dec) 2015", row[0])}
    assert late == {"—"} and any(number(row[6]) for row in reader.table("failures"))
