"""One object's actuals in a period, each event behind them with its file and row, and each row left out."""

from collections.abc import Iterator
from datetime import datetime

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.cli.explanation.norms import Figure, figures
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.schemas.events import REASONS

KINDS = {
    "failure": ("failure", "отказ"),
    "delay": ("delay", "задержка"),
    "prefailure": ("pre-failure", "предотказ"),
    "deviation": ("deviation", "отступление"),
}
_WORDS = {
    "train-h": "поездо-ч",
    "events": "событий",
    "h": "ч",
    "share": "доля",
    "negligible": "не принимаемый в расчёт",
    "tolerable": "допустимый",
    "undesirable": "нежелательный",
    "intolerable": "недопустимый",
}
_DURING = "object = $object AND started_at >= $since AND started_at < $until"
_RECORDS = """(
    SELECT 'failure' AS kind, NULL AS train, NULL AS delay_h, * FROM {failure_fates} WHERE object = $object
    UNION ALL BY NAME SELECT 'delay' AS kind, * FROM {delays} WHERE object = $object
)"""


def place(row: Row) -> str:
    if row["row"] is None:  # in a very large year, the rows left out for one reason are published as one
        return tr("{rows} rows of {source}", "строк в {source}: {rows}").format_map(row)
    sheet = f" [{row['sheet']}]" * bool(row["sheet"])
    return f"{row['source']}/{row['file']}{sheet}, " + tr("row", "строка") + f" {row['row']}"


def _word(word: str) -> str:
    return tr(word, _WORDS.get(word, word))


def _moment(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def _section(title: str, headings: str, rows: list[tuple[object, ...]]) -> list[str]:
    return ["", title, *(text_table(headings.split(";"), rows, indent="  ") if rows else ())]


def actuals(published: Published, name: str, period: Row) -> Iterator[str]:
    key = {"object": name, "period": period["period"]}
    where = "WHERE object = $object AND period = $period"
    notes = {
        tr("{starts_at:%Y-%m-%d} until {ends_at:%Y-%m-%d}", "с {starts_at:%Y-%m-%d} до {ends_at:%Y-%m-%d}"): not period[
            "complete"
        ],
        tr("in-sample: the norms come from these years", "нормы выведены из этих же лет"): period["in_sample"],
        tr("synthetic data", "синтетические данные"): period["synthetic"],
    }
    yield ""
    yield (
        tr("Actuals of ", "Факт за ")
        + period["period"]
        + "".join(f" ({n.format_map(period)})" for n in notes if notes[n])
    )
    found = published.rows(f"FROM {{actuals}} {where}", **key)
    if not found:
        yield tr("  None: it was not observed then.", "  Нет: в это время объект не наблюдался.")
        return
    yield tr(
        "  In {hours} h: failures 1–2: {failures12}, all failures: {failures}, pre-failures: {prefailures}, "
        "deviations: {deviations}, train-hours: {loss_h}, downtime 1–2: {downtime12_h} h.",
        "  За {hours} ч: отказов 1–2 кат.: {failures12}, всех отказов: {failures}, предотказов: {prefailures}, "
        "отступлений: {deviations}, поездо-часов: {loss_h}, простой 1–2 кат.: {downtime12_h} ч.",
    ).format_map(figures(found[0]))
    verdicts = {row["indicator"]: figures(row) for row in published.rows(f"FROM {{verdicts}} {where}", **key)}
    if not verdicts:
        return
    met = {True: tr("met", "выполнена"), False: tr("EXCEEDED", "НАРУШЕНА"), None: "—"}
    rows = [
        (indicator.symbol, _word(v["measure"]), v["actual"], v["norm"], v["percent"], met[v["met"]])
        for name, indicator in INDICATORS.items()
        if (v := verdicts.get(name))
    ]
    yield tr(
        "  Losses, counts and downtime are yearly, and set against the whole year's allowance (3.18):",
        "  Потери, числа событий и простой взяты за год и сравниваются с допуском на весь год (3.18):",
    )
    headings = tr("indicator;unit;actual;norm;%;verdict", "показатель;единица;факт;норма;%;оценка")
    yield from text_table(headings.split(";"), rows, indent="  ")
    for risk in published.rows(f"FROM {{risks}} {where}", **key):
        yield tr("  Risk: cell {}, {}.", "  Риск: ячейка {}, {}.").format(risk["cell"], _word(risk["level"]))


def events(published: Published, name: str, period: Row) -> Iterator[str]:
    if period["kind"] == "window":
        query = "SELECT 'summary' AS source, * FROM {summary_totals} WHERE object = $object AND last_year = $year"
        if period["origin"] == "summary" and (rows := published.rows(query, object=name, year=period["norm_year"] - 1)):
            yield tr("  These totals are from ", "  Итоги взяты из ") + place(rows[0])
            return
    counted = {"object": name, "since": period["starts_at"], "until": period["ends_at"]}
    failures = published.rows(f"FROM {{failures}} WHERE {_DURING} ORDER BY started_at, failure_id", **counted)
    records = published.rows(f"FROM {_RECORDS} ORDER BY kind DESC, reason NULLS FIRST, source, file, row", object=name)
    yield from _failures(failures, records)

    query = f"FROM {{incidents}} WHERE {_DURING} AND kind <> 'failure' ORDER BY started_at, source, file, row"
    others = published.rows(query, **counted)
    yield from _section(
        tr("Pre-failures and deviations counted: ", "Учтённые предотказы и отступления: ") + str(len(others)),
        tr("start;kind;code;record", "начало;вид;код;запись"),
        [(_moment(r["started_at"]), tr(*KINDS[r["kind"]]), r["code"], place(r)) for r in others],
    )

    # Whole years, so that what lies outside the observed part of them is listed too.
    since, until = datetime(period["starts_at"].year, 1, 1), datetime(int(period["period"][-4:]) + 1, 1, 1)
    kept = {row["failure_id"] for row in published.rows("FROM {failures} WHERE object = $object", object=name)}
    left = [row for row in records if since <= row["started_at"] < until and row["failure_id"] not in kept]
    left += published.rows(f"FROM {{uncounted_incidents}} WHERE {_DURING}", object=name, since=since, until=until)
    left.sort(key=lambda row: (row["started_at"], row["source"], row["file"] or "", row["row"] or 0, row["reason"]))
    yield from _section(
        tr("Rows left out: ", "Неучтённые строки: ") + str(sum(row.get("rows", 1) for row in left)),
        tr("start;kind;code or train;record;why", "начало;вид;код или поезд;запись;причина"),
        [
            (_moment(r["started_at"]), tr(*KINDS[r["kind"]]), r.get("code") or r.get("train"), place(r), _why(r))
            for r in left
        ],
    )
    if rejected := published.manifest.tables["rejected_rows"].row_count:
        yield tr(
            f"Rows that could not be read belong to no object: {rejected} in the whole project; see rejected_rows.",
            f"Непрочитанные строки не отнесены ни к одному объекту; во всём проекте их {rejected}, см. rejected_rows.",
        )


def _why(row: Row) -> str:
    return tr(*REASONS[row["reason"]])


def _failures(failures: list[Row], records: list[Row]) -> Iterator[str]:
    of_failure: dict[int, list[Row]] = {}
    for record in records:
        of_failure.setdefault(record["failure_id"], []).append(record)
    yield ""
    yield tr("Failures counted: ", "Учтённые отказы: ") + str(len(failures))
    for failure in failures:
        lasted = tr("no end", "без окончания") if failure["no_end"] else f"{Figure(failure['duration_h'])} {_word('h')}"
        facts = f"{failure['category']}, {lasted}, {Figure(failure['loss_h'])} {_word('train-h')}"
        yield f"  {_moment(failure['started_at'])}  {tr('category', 'категория')} {facts}"
        for record in of_failure.get(failure["failure_id"], []):
            train = ""
            if record["kind"] == "delay":
                train = f": {tr('train', 'поезд')} {record['train']}, {Figure(record['delay_h'])} {_word('h')}"
            yield f"      {place(record)}{train}" + (f" ({_why(record)})" if record["reason"] else "")
