"""Random tables in random containers and layouts. A row comes back with its own values, or it is refused by name."""

import math
import random
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers.file_forms import NAMES, as_csv, as_html, read, values
from tests.helpers.typed_workbooks import TYPED, Days, Error, Formula, day_zero, minutes


@dataclass
class Spelling:
    """One way to write a field: its heading, its subheadings if it has several columns, and a row's cells."""

    heading: str
    cells: object
    below: list = field(default_factory=lambda: [""])
    typed: bool = False
    misleading: bool = False
    """Its rows may be rejected, or its file refused."""


def lengths(rng):
    name = rng.choice(["Продолжительность", "Длительность отказа", "duration"])
    return [
        Spelling(f"{name}, мин", lambda m: [m]),
        Spelling(name, lambda m: [f"{m // 60}:{m % 60:02}"]),
        Spelling(name, lambda m: [f"+{m // 1440:02} {m // 60 % 24:02}:{m % 60:02}:00.000000"]),
        Spelling(f"{name} (чч.мм)", lambda m: [f"{m // 60}.{m % 60:02}"]),
        Spelling(f"{name} (мм:сс)", lambda m: [f"{m}:00"]),
        Spelling(rng.choice([name, f"{name}, ч"]), lambda m: [m // 60 or "", m % 60], ["час", "мин"]),
        Spelling(name, lambda m: [m // 1440, m // 60 % 24, m % 60], ["сут.", "ч", "мин"]),
        Spelling(f"{name}, мин", lambda m: ["", m], ["", ""]),
        Spelling(name, lambda m: [m // 60, "ч"] if m % 60 == 0 else [m, "мин"], ["", ""]),
        Spelling(f"{name} (чч.мм)", lambda m: [m // 60 + m % 60 / 100], typed=True),
        Spelling(f"{name}, мин", lambda m: [Formula(m)], typed=True),
        Spelling(name, lambda m: [minutes(m, rng.choice(["h:mm", "[h]:mm", "[h]:mm:ss", "[mm]:ss"]))], typed=True),
        Spelling(f"{name} (мм:сс)", lambda m: [minutes(m, "[mm]:ss")], typed=True),
        Spelling(f"{name} (мм:сс)", lambda m: [minutes(m * 60)], typed=True, misleading=True),
        Spelling(f"{name}, мин", lambda m: [minutes(m * 60)], typed=True, misleading=True),
        Spelling(f"{name}, мин", lambda m: [rng.choice([m, m, Days(m, "h:mm")])], typed=True, misleading=True),
        Spelling(
            f"{name}, мин", lambda m: [rng.choice([m, Error("#REF!"), Formula(None)])], typed=True, misleading=True
        ),
        Spelling(name, lambda m: [m], misleading=True),
        Spelling(f"{name}, мс", lambda m: [m * 60_000]),
        Spelling(name, lambda m: [f"{m // 1440}d {m // 60 % 24}h {m % 60}m"]),
        Spelling(name, lambda m: [f"{datetime(1900, 1, 1) + timedelta(minutes=m)}.000"]),
        Spelling(name, lambda m: [f"{datetime(1970, 1, 1) + timedelta(minutes=m)}"]),
        Spelling(name, lambda m: [datetime(1970, 1, 1) + timedelta(minutes=m)], typed=True),
    ]


def elsewhere(t, zone):
    """A time in Moscow, on the clock of another zone."""
    return t.replace(tzinfo=ZoneInfo("Europe/Moscow")).astimezone(ZoneInfo(zone) if zone else UTC)


def starts(from_1904):
    def half_converted(t):
        return [t.replace(day=t.month, month=t.day) if t.day <= 12 else f"{t:%m/%d/%Y %H:%M}"]

    return [
        Spelling("Начало", lambda t: [f"{t:%d.%m.%Y %H:%M}"]),
        Spelling("Начало", lambda t: [f"{t:%d.%m.%y %H:%M}:00,000000000"]),
        Spelling("Начало", lambda t: [f"{t:%d.%m.%Y}", f"{t:%H:%M}"], ["дата", "время"]),
        Spelling("Начало", lambda t: [f"{t:%d.%m.%Y}", f"{t:%H:%M}"], ["", ""]),
        Spelling("Начало", lambda t: [f"{t:%d.%m.%Y}", t.hour, t.minute], ["дата", "час", "мин"]),
        Spelling("Начало", lambda t: [t], typed=True),
        Spelling("Начало", lambda t: [(t - day_zero(from_1904)) / timedelta(days=1)], typed=True),
        Spelling(
            "Начало",
            lambda t: [t.replace(hour=0, minute=0), minutes(t.hour * 60 + t.minute, "h:mm")],
            ["дата", "время"],
            typed=True,
        ),
        Spelling("Начало", half_converted, typed=True, misleading=True),
        Spelling("Начало", lambda t: [int(elsewhere(t, "").timestamp())]),
        Spelling("Начало", lambda t: [int(elsewhere(t, "").timestamp()) * 1000]),
        Spelling("Начало", lambda t: [f"{t:%Y-%m-%d-%H.%M.%S.%f}"]),
        Spelling("Начало", lambda t: [f"{elsewhere(t, 'Europe/Berlin'):%a %b %d %H:%M:%S %Z %Y}"]),
        Spelling("Начало", lambda t: [f"{elsewhere(t, 'America/Toronto'):%d.%m.%Y %H:%M GMT%z}"]),
        Spelling("Начало (UTC)", lambda t: [elsewhere(t, "").replace(tzinfo=None)], typed=True),
        Spelling("Начало", lambda t: [f"{t:%Y%m%d}", f"{t:%H%M%S}"], ["дата", "время"]),
        Spelling("Начало", lambda t: [f"{t:%d.%m.%Y}", t.hour * 100 + t.minute], ["дата", "время"]),
        Spelling("Начало", lambda t: [f"{t:%d.%m.%Y} 0:00:00", f"30.12.1899 {t:%H:%M}"], ["дата", "время"]),
        Spelling("Начало", lambda t: f"{t:%d.%m.%Y %I:%M %p}".split(), ["дата", "время", "AM/PM"]),
        Spelling("Начало", lambda t: f"{elsewhere(t, ''):%Y-%m-%d %H:%M:%SZ}".split(), ["дата", "время"]),
        Spelling(
            "Начало",
            lambda t: f"{elsewhere(t, 'Asia/Omsk'):%d.%m.%Y %H:%M} Asia/Omsk".split(),
            ["дата", "время", "пояс"],
        ),
    ]


def ends(rng):
    """An end, from the start and the minutes, which are None while the failure lasts."""
    none = rng.choice(["", "NULL", "не устранён", "01.01.1900", "0001-01-01 00:00:00", "31.12.9999", "31.12.2099"])

    def end(t, m):
        return none if m is None else f"{t + timedelta(minutes=m):%d.%m.%Y %H:%M}"

    return Spelling("Окончание (МСК)", lambda pair: [end(*pair)])


def lay_out(rng, spellings, records):
    """The rows and merges of a sheet, and the row at which each record begins."""
    rows = [["Отказы за год"], []] if rng.random() < 0.4 else []
    below = [cell for one in spellings for cell in one.below]
    top, left, merges = len(rows), 0, []
    for one in spellings:
        bottom = top + 1 if any(below) and not any(one.below) else top
        merges += [(top, left, bottom, left + len(one.below) - 1)] if bottom > top or len(one.below) > 1 else []
        left += len(one.below)
    rows.append([cell for one in spellings for cell in (one.heading, *[""] * (len(one.below) - 1))])
    rows += [below] if any(below) else []
    first_rows, tallest = [], rng.choice([1, 1, 3])
    for record in records:
        first_rows.append(len(rows) + 1)
        rows.append([cell for one, value in zip(spellings, record, strict=True) for cell in one.cells(value)])
        if more := rng.randrange(tallest):
            merges += [(len(rows) - 1, column, len(rows) - 1 + more, column) for column in range(len(below))]
            rows += [[] for _ in range(more)]
        rows += [[f"{rng.choice(NAMES)} Итог"]] if rng.random() < 0.2 else []
    return [[*row, *[""] * (len(below) - len(row))] for row in rows], merges, first_rows


@pytest.mark.parametrize("seed", range(200))
def test_a_row_keeps_its_values_or_is_refused_by_name(tmp_path, seed):
    rng = random.Random(seed)
    form, from_1904 = rng.choice([*TYPED, "html", "csv"]), rng.random() < 0.3
    size = rng.randint(2, 9)
    moments = [datetime(2017, 1, 1) + timedelta(minutes=rng.randrange(500_000)) for _ in range(size - 1)]
    expected = {
        "object": rng.choices(NAMES, k=size),
        # With no day past the 12th, dates that Excel has swapped cannot be told from true ones.
        "started_at": [datetime(2017, 4, 13, 9, 35), *moments],
        "duration_h": [rng.randrange(1, rng.choice([100, 3000])) for _ in range(size)],
        "category": rng.choices([1, 2, 3], k=size),
    }
    spellings = {
        "object": Spelling("Объект", lambda name: [name]),
        "started_at": rng.choice([one for one in starts(from_1904) if form in TYPED or not one.typed]),
        "duration_h": rng.choice([one for one in lengths(rng) if form in TYPED or not one.typed]),
        "category": Spelling("Категория", lambda number: [number]),
    }
    written = dict(expected)
    if rng.random() < 0.3:
        expected["duration_h"] = [length if rng.random() < 0.7 else None for length in expected["duration_h"]]
        written["ended_at"] = list(zip(expected["started_at"], expected["duration_h"], strict=True))
        written["duration_h"] = [length or 0 for length in expected["duration_h"]]
        rounded = rng.choice([math.floor, math.ceil, round, lambda hours: round(hours, 2)])
        spellings |= {"ended_at": ends(rng), "duration_h": Spelling("Длительность, ч", lambda m: [rounded(m / 60)])}
    order = rng.sample(list(written), len(written))
    rows, merges, first_rows = lay_out(rng, [spellings[n] for n in order], zip(*map(written.get, order), strict=True))
    write = {"html": lambda *table: as_html(*table[:2]), "csv": lambda *table: as_csv(table[0]), **TYPED}[form]
    misleading = any(one.misleading for one in spellings.values())
    try:
        result = read(tmp_path, "kasant", write(rows, merges, from_1904))
    except UserError as error:
        assert misleading
        assert "a.csv: " in str(error) and "column " in str(error)
        return
    expected["duration_h"] = [length and length / 60 for length in expected["duration_h"]]
    truth = dict(zip(first_rows, zip(*expected.values(), strict=True), strict=True))
    accepted = {row["row"]: tuple(row[name] for name in expected) for row in result.rows.to_pylist()}
    rejected = result.rejected["row"].to_pylist()
    assert accepted == {row: own for row, own in truth.items() if row not in rejected}
    assert result.report.rows_read == size == len(accepted) + len(rejected)
    assert misleading or not rejected


def printed(rng, header, rows):
    """The lines that a database's client prints: padded cells between bars, with rulers, pages and a count."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    left, right = rng.choice([("", ""), ("", "|"), ("|", "|")])
    pad, joint = rng.choice([str.ljust, str.rjust]), rng.choice("+|-")

    def line(cells):
        return left + "|".join(map(pad, cells, widths)) + right

    ruler = rng.choice([left, joint * len(left)]) + joint.join(rng.choice("-=") * (w + 2) for w in widths) + right
    title, per_page, lines = rng.choice(["", "01.07.2017  Список  {}", "Failures   page {}"]), rng.choice([2, 99]), []
    for page, first in enumerate(range(0, len(rows), per_page), 9):
        lines += [title.format(page), *[ruler] * rng.randrange(2), line(header), ruler]
        lines += map(line, rows[first : first + per_page])
    return [*lines, rng.choice(["", ruler]), rng.choice(["", "({} rows)", "{} rows selected."]).format(len(rows))]


@pytest.mark.parametrize("seed", range(40))
def test_printed_tables_with_lists_and_repeated_headings(tmp_path, seed):
    rng = random.Random(seed)
    expected = [
        (rng.choice(NAMES), datetime(2017, 1, 1) + timedelta(minutes=rng.randrange(500_000)), rng.randint(1, 3))
        for _ in range(rng.randint(1, 7))
    ]
    columns = {
        "object": ("Объект", [", ".join([name, *rng.sample(NAMES, rng.randrange(3))]) for name, _, _ in expected]),
        "date": ("Начало", [f"{start:%d.%m.%Y}" for _, start, _ in expected]),
        "time": ("Начало", [f"{start:%H:%M:%S}" for _, start, _ in expected]),
        "duration": ("Продолжительность, мин", ["90"] * len(expected)),
        "category": ("Категория", [rng.choice([str(n), ""]) if n == 2 else str(n) for _, _, n in expected]),
    }
    order = rng.sample(list(columns), len(columns))
    header, rows = [columns[name][0] for name in order], list(zip(*(columns[name][1] for name in order), strict=True))
    form, first = rng.choice(["printed", "printed", "csv", "html"]), 0
    if form == "printed":
        lines = printed(rng, header, rows)
        content, first = "\n".join([*lines, ""]), any(line.startswith("|") and "Объект" in line for line in lines)
    else:
        content = {"csv": as_csv, "html": as_html}[form]([header, *rows])
    letters = {name: f"@{'ABCDEF'[first + order.index(name)]}" for name in rng.choice([[], ["date", "time"], order])}
    result = read(tmp_path, "kasant", content, columns=letters, first_of={"object": ","}, constants={"category": 2})
    assert values(result, "object", "started_at", "category", "duration_h") == [(*row, 1.5) for row in expected]
