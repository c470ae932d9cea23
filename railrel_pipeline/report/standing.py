"""A scope's standing and its change from last year: the rows that a report shows, and their sentences."""

from dataclasses import dataclass
from datetime import timedelta

from railrel_pipeline.catalog.indicators import NOT_JUDGED
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report import phrases
from railrel_pipeline.report.standing_words import CHANGE, FINDINGS, GROUNDS, HEADINGS, HEADLINES, MEASURES
from railrel_pipeline.report.views import MAIN_PERIOD, scoped

READS = ("standings", "usual_ranges", "scope_loss_changes", "compared_months")
QUESTIONS = ("norm", "past", "peers")

_NOT_KEPT = "NOT EXISTS (FROM usual_ranges)"
WORDED = f"""(
    SELECT
        *, CASE met WHEN true THEN 'met' WHEN false THEN 'missed' ELSE 'none' END AS norm_says,
        coalesce(against_past, 'none') AS past_says, coalesce(against_peers, 'none') AS peers_says,
        if(met IS NULL, 'not_judged', indicator) AS norm_ground,
        CASE
            WHEN against_past IS NOT NULL THEN 'past' WHEN past_low IS NOT NULL THEN 'export_missing'
            WHEN {_NOT_KEPT} THEN 'not_kept' ELSE 'no_past'
        END AS past_ground,
        CASE
            WHEN against_peers IS NOT NULL THEN 'peers' WHEN peers_low IS NOT NULL THEN 'export_missing'
            WHEN {_NOT_KEPT} THEN 'not_kept' ELSE 'few_peers'
        END AS peers_ground
    FROM {scoped("standings")}
)"""
"""`standings`, with the keys of the words for each question."""
COMPARED = """(
    SELECT
        period, min(starts_at) AS starts_at, max(ends_at) AS ends_at, count(*) AS months,
        months <= date_diff('month', min(month), max(month)) AS broken
    FROM compared_months GROUP BY period
)"""

_OWN = f"FROM {WORDED} SEMI JOIN {MAIN_PERIOD} USING (period) WHERE scope_id = 0"
_PARTS = f"""
    FROM {WORDED} SEMI JOIN {MAIN_PERIOD} USING (period)
    WHERE scope = (SELECT if(scope IN ('network', 'railway'), 'unit', 'section') FROM report_scopes WHERE scope_id = 0)
        AND scope_id > 0
    ORDER BY met IS false DESC, past_says = 'worse' DESC, peers_says = 'worse' DESC, scope_id
"""
_YEARS = f"""
    SELECT s.*, p.complete AND year(p.ends_at) > year(p.starts_at) AS whole_year
    FROM {WORDED} AS s JOIN report_periods AS p USING (period), {MAIN_PERIOD} AS main
    WHERE scope_id = 0 AND main.kind <> 'window'
        AND (p.period = main.period OR p.kind = 'year' AND year(p.starts_at) < year(main.starts_at))
    ORDER BY p.starts_at
"""
_CHANGE = (
    f"FROM {scoped('scope_loss_changes')} SEMI JOIN {MAIN_PERIOD} USING (period) WHERE scope_id = 0 ORDER BY place"
)


@dataclass(frozen=True)
class Standing:
    """Of the report's own scope and main period."""

    own: Row | None
    parts: list[Row]
    """Its units, or a unit's sections, from the worst."""
    years: list[Row]
    """The earlier years, and then the main period."""
    compared: Row | None
    """The time that is compared with the year before."""
    change: list[Row]

    def of_change(self, *parts: str) -> list[Row]:
        return [row for part in parts for row in self.change if row["part"] == part]

    @property
    def costed(self) -> bool:
        """Whether the change is known in train-hours. Else it is told in failures."""
        return any(row["change_h"] is not None for row in self.of_change("total"))


def read_standing(con: Connection) -> Standing:
    return Standing(
        own=next(iter(fetch_rows(con, _OWN)), None),
        parts=fetch_rows(con, _PARTS),
        years=fetch_rows(con, _YEARS),
        compared=next(iter(fetch_rows(con, f"FROM {COMPARED} SEMI JOIN {MAIN_PERIOD} USING (period)")), None),
        change=fetch_rows(con, _CHANGE),
    )


def heading(name: str) -> str:
    return tr(*HEADINGS[name])


def title(period: Row) -> str:
    time = phrases.year_so_far(period) if period["last_month"] else phrases.period_name(period)
    return f"{heading('standing')}: {time[0].lower()}{time[1:]}"


def _figures(row: Row) -> dict[str, str]:
    """Counts are whole, an expected count has one decimal, and train-hours and norms two."""
    shown = {name: str(value) for name, value in row.items()}
    digits = {"actual": 2 if row.get("indicator") == "loss_h" else 0, "norm": 2, "loss_h": 2, "loss_h_before": 2}
    if row.get("met") is False:
        digits["norm"] = phrases.digits_of_verdict(row, 2)
        digits["actual"] = digits["actual"] and digits["norm"]
    for name, places in {**digits, "expected_failures12": 1, "peers_failures12": 1}.items():
        shown[name] = "—" if row.get(name) is None else phrases.number(row[name], places)
    return shown | ({"norm": "—"} if row.get("norm") == 0 else {})


def statements(row: Row) -> list[tuple[str, str]]:
    """The three headlines, each with its grounds."""
    values = _figures(row) | {"why": tr(*NOT_JUDGED[row["not_judged"]]) if row["not_judged"] else ""}
    grounds = {question: [row[f"{question}_ground"]] for question in QUESTIONS}
    if row["against_past"] and row["not_compared"]:
        grounds["past"].append("not_compared")
    return [
        (
            tr(*HEADLINES[f"{question}_{row[f'{question}_says']}"]),
            " ".join(tr(*GROUNDS[name]).format_map(values) for name in names),
        )
        for question, names in grounds.items()
    ]


COLUMNS = ("judged_by", "actual", "norm", "failures12", "usual_range", "against_past", "against_peers")
"""Of a table of standings."""


def cells(row: Row) -> list[str]:
    shown = _figures(row)
    return [
        tr(*MEASURES[row["indicator"]]),
        shown["actual"] + {True: " ✓", False: " ✗", None: ""}[row["met"]],
        shown["norm"],
        shown["failures12"],
        "—" if row["past_low"] is None else f"{row['past_low']}–{row['past_high']}",
        *(tr(*FINDINGS[row[name]]) if row[name] else "—" for name in ("against_past", "against_peers")),
    ]


def part_name(row: Row) -> str:
    return row["section"] or row["unit"] or tr("not named", "без названия")


def year_name(row: Row) -> str:
    return row["period"][:4] + ("" if row["whole_year"] else "*")


def part_years(standing: Standing) -> str:
    return "" if all(row["whole_year"] for row in standing.years) else tr("* A part of the year.", "* Часть года.")


def signed(change: float | None, digits: int = 2) -> str:
    if change is None:
        return "—"
    size = phrases.number(abs(change), digits)
    return size if not size.strip("0.,") else ("+" if change > 0 else "−") + size


def _say(name: str, /, **values: object) -> str:
    return tr(*CHANGE[name]).format_map(values)


def change_sentences(standing: Standing) -> list[str]:
    """What is compared, the whole change, and what it is made of."""
    span, totals = standing.compared, standing.of_change("total")
    if not span or not totals:
        return [_say("nothing")]
    first, last = span["starts_at"], span["ends_at"] - timedelta(microseconds=1)
    total = _figures(totals[0]) | {"change_h": signed(totals[0]["change_h"])}
    said = [
        _say("span", first=f"{first:%d.%m.%Y}", last=f"{last:%d.%m.%Y}", year=first.year - 1),
        _say("some_months", months=span["months"]) if span["broken"] else "",
        _say("failures", **total),
        _say("no_delays" if totals[0]["change_h"] is None else "losses", **total),
    ]
    if totals[0]["change_h"] is not None and (rows := standing.of_change("count", "severity", "came", "left")):
        parts = "; ".join(f"{_say(row['part']).lower()} {signed(row['change_h'])}" for row in rows)
        said.append(_say("made_of", parts=parts))
    return list(filter(None, said))


def change_rows(standing: Standing, by: str) -> list[tuple[str, str, str]]:
    """By object or by device: the name, the failures before and now, and the change. They add up to the whole."""
    return [
        (
            (row["name"] or _say("unnamed")) if row["part"] == by else _say(row["part"]),
            f"{row['failures12_before']} → {row['failures12']}",
            signed(row["change_h"]) if standing.costed else signed(row["failures12"] - row["failures12_before"], 0),
        )
        for row in standing.of_change(by, f"other_{by}s", "came", "left")
    ]


def costliest_events(standing: Standing) -> str:
    def told(row: Row) -> str:
        facts = [f"{row['started_at']:%d.%m.%Y}", row["device"], phrases.number(abs(row["change_h"]), 2)]
        return f"{row['name']} ({', '.join(filter(None, facts))} {tr(*MEASURES['loss_h'])})"

    rows = standing.of_change("event")
    return _say("events", year=rows[0]["started_at"].year, events="; ".join(map(told, rows))) if rows else ""
