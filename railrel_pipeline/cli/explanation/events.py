"""The events behind one object's actuals, each with its file and row, and the rows that were left out."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from railrel_pipeline.cli.explanation import corrections
from railrel_pipeline.cli.explanation.text import LISTED, Figure, first, moment, place, table
from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.report import phrases
from railrel_pipeline.report.views import with_measured_loss
from railrel_pipeline.report.words import CAUSES, EVENT_KINDS
from railrel_pipeline.schemas.events import REASONS, REPEAT_DAYS
from railrel_pipeline.schemas.remarks import REMARKS

_DURING = "object = $object AND started_at >= $since AND started_at < $until"
_CONCERNED = "object = $object OR failure_id IN (SELECT failure_id FROM {failures} WHERE object = $object)"
"""A correction may have moved a failure to this object, while its records still name another."""
_RECORDS = f"""
    SELECT 'failure' AS kind, * FROM {{failure_fates}} WHERE {_CONCERNED}
    UNION ALL BY NAME SELECT 'delay' AS kind, * FROM {{delays}} WHERE {_CONCERNED}
    ORDER BY kind DESC, reason NULLS FIRST, source, file, row
"""
_FAILURES = f"FROM {with_measured_loss('{failures}')} WHERE {_DURING}"
_LONGEST_WORDING = 90


def _span(name: str, period: Row) -> dict[str, object]:
    """A part of a year is judged by the year so far, so its events are listed from 1 January."""
    since = period["starts_at"] if period["kind"] in ("year", "window") else datetime(period["starts_at"].year, 1, 1)
    return {"object": name, "since": since, "until": period["ends_at"]}


def _summary_row(published: Published, name: str, period: Row) -> list[str]:
    query = "SELECT 'summary' AS source, * FROM {summary_totals} WHERE object = $object AND last_year = $year"
    rows = published.rows(query, object=name, year=period["norm_year"] - 1) if period["origin"] == "summary" else []
    return [tr(f"  These totals are from {place(row)}", f"  Итоги взяты из {place(row)}") for row in rows[:1]]


def _counted_title(period: Row, count: int) -> str:
    if period["kind"] in ("year", "window"):
        return tr(f"Failures counted: {count}", f"Учтённые отказы: {count}")
    return tr(f"Failures counted since 1 January: {count}", f"Учтённые отказы с начала года: {count}")


def summary(published: Published, name: str, period: Row) -> Iterator[str]:
    if origin := _summary_row(published, name, period):
        yield from origin
        return
    span = _span(name, period)
    costliest = "loss_h DESC, duration_h DESC NULLS LAST, started_at"
    failures = published.rows(f"{_FAILURES} ORDER BY {costliest}", **span)
    yield from ("", _counted_title(period, len(failures)))
    yield from first([f"  {_failure(row)} ({place(row)})" for row in failures], whole=False)
    if devices := Counter(row["device"] for row in failures if row["device"]):
        listed = "; ".join(f"{device}: {count}" for device, count in devices.most_common(LISTED))
        yield tr(f"  Devices that failed most: {listed}.", f"  Чаще всего отказывали: {listed}.")
    if repeats := len(published.rows(f"FROM {{repeats}} WHERE {_DURING}", **span)):
        yield tr(
            f"  Repeats within {REPEAT_DAYS} days: {repeats}.", f"  Повторных в пределах {REPEAT_DAYS} дней: {repeats}."
        )
    query = f"""
        FROM (SELECT kind, code AS name, count(*) AS events FROM {{incidents}} WHERE {_DURING} GROUP BY ALL)
        LEFT JOIN (SELECT DISTINCT kind, name, title FROM {{causes}} WHERE object = $object) USING (kind, name)
        WHERE kind <> 'failure' ORDER BY events DESC, kind, name
    """
    if codes := published.rows(query, **span):
        yield _others_title(sum(row["events"] for row in codes))
        told = [f"  {row['events']:>4}  {_wording(row)}" for row in codes]
        yield from first(told, whole=False)


def _wording(row: Row) -> str:
    wording = phrases.shortened(row["title"] or "", _LONGEST_WORDING)
    return " ".join(filter(None, [tr(*EVENT_KINDS[row["kind"]]), row["name"], wording]))


def _others_title(count: int) -> str:
    return tr(f"Pre-failures and deviations counted: {count}", f"Учтённые предотказы и отступления: {count}")


def all_events(published: Published, name: str, period: Row) -> Iterator[str]:
    if origin := _summary_row(published, name, period):
        yield from ("", *origin)
        return
    span = _span(name, period)
    failures = published.rows(f"{_FAILURES} ORDER BY started_at, failure_id", **span)
    records = published.rows(_RECORDS, object=name)
    yield from ("", _counted_title(period, len(failures)))
    yield from _failures(published, failures, records)

    query = f"FROM {{incidents}} WHERE {_DURING} AND kind <> 'failure' ORDER BY started_at, source, file, row"
    others = published.rows(query, **span)
    yield from ("", _others_title(len(others)))
    yield from table(
        tr("start;kind;code;record", "начало;вид;код;запись").split(";"),
        [(moment(row["started_at"]), tr(*EVENT_KINDS[row["kind"]]), row["code"], place(row)) for row in others],
    )
    yield from _left_out(published, name, period, records)


def _left_out(published: Published, name: str, period: Row, records: list[Row]) -> Iterator[str]:
    since, until = datetime(period["starts_at"].year, 1, 1), period["ends_at"]
    if period["kind"] == "year":  # the whole of it, so that what lies outside its observed part is listed too
        until = datetime(since.year + 1, 1, 1)
    kept = {row["failure_id"] for row in published.rows("FROM {failures} WHERE object = $object", object=name)}
    left = [row for row in records if since <= row["started_at"] < until and row["failure_id"] not in kept]
    left += published.rows(f"FROM {{uncounted_incidents}} WHERE {_DURING}", object=name, since=since, until=until)
    left.sort(key=lambda row: (row["started_at"], row["source"], row["file"] or "", row["row"] or 0, _why(row)))
    count = sum(row.get("rows", 1) for row in left)
    yield from ("", tr(f"Rows left out: {count}", f"Неучтённые строки: {count}"))
    yield from table(
        tr("start;kind;code or train;record;why", "начало;вид;код или поезд;запись;причина").split(";"),
        [
            (moment(r["started_at"]), tr(*EVENT_KINDS[r["kind"]]), r.get("code") or r.get("train"), place(r), _why(r))
            for r in left
        ],
    )
    if rejected := published.manifest.tables["rejected_rows"].row_count:
        yield tr(
            f"Rows that could not be read belong to no object: {rejected} in the whole project; see rejected_rows.",
            f"Непрочитанные строки не отнесены ни к одному объекту; во всём проекте их {rejected}, см. rejected_rows.",
        )


def _why(row: Row) -> str:
    if row["reason"] is None:
        return tr("a correction moved its failure to another object", "корректировка перенесла отказ на другой объект")
    return tr(*REASONS[row["reason"]])


def _failure(row: Row) -> str:
    lasted = tr("no end", "без окончания") if row["no_end"] else f"{Figure(row['duration_h'])} " + tr("h", "ч")
    facts = [
        tr("category", "категория") + f" {row['category']}",
        lasted,
        "" if row["loss_h"] is None else f"{Figure(row['loss_h'])} " + tr("train-h", "поездо-ч"),
        row["device"],
        tr("corrected", "скорректирован") if row["corrected"] else "",
    ]
    return f"{moment(row['started_at'])}  " + ", ".join(filter(None, facts))


def _failures(published: Published, failures: list[Row], records: list[Row]) -> Iterator[str]:
    details: dict[int, list[str]] = {}
    for correction in published.rows("FROM {corrections} WHERE applied ORDER BY file, sheet, row"):
        details.setdefault(correction["failure_id"], []).append(corrections.told(correction))
    for record in records:
        details.setdefault(record["failure_id"], []).append(_record(record))
    for failure in failures:
        yield f"  {_failure(failure)}"
        cause = tr(*CAUSES[failure["cause"]]) if failure["cause"] in CAUSES else ""
        told = "; ".join(
            filter(None, [*map(failure.get, REMARKS), cause and tr(f"cause: {cause}", f"причина: {cause}")])
        )
        yield from (f"      {line}" for line in [told, *details.get(failure["failure_id"], [])] if line)


def _record(record: Row) -> str:
    text = place(record)
    if record["kind"] == "delay":
        text += f": {tr('train', 'поезд')} {record['train']}, {Figure(record['delay_h'])} {tr('h', 'ч')}"
    elif record["id"]:
        text += f": № {record['id']}"
    return f"{text} ({_why(record)})" if record["reason"] else text
