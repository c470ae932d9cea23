"""One object's actuals against its norms."""

from collections.abc import Iterator

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.cli.explanation.text import compared, figures, paragraph, table
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import quote_text
from railrel_pipeline.publishing.published import Published, Row, fetch_rows
from railrel_pipeline.report import phrases, views
from railrel_pipeline.report.figures import object_results
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.gaps import concerning, gaps_of_period
from railrel_pipeline.report.words import LEVELS, LITTLE_MARGIN

READS = ("verdicts", "progress", "exceedance_tests", "year_end_chances", "data_span")
_FIGURES = ("actual", "norm", "percent")
_OWN = "WHERE object = $object AND period = $period"


def lines(published: Published, name: str, period: Row) -> Iterator[str]:
    key = {"object": name, "period": period["period"]}
    published.attach(*views.READS, *READS)
    with views.report_views(published.con, Focus(period=period["period"])):
        [main] = fetch_rows(published.con, f"FROM {views.MAIN_PERIOD}")
        own_results = f"FROM {object_results(views.MAIN_PERIOD)} WHERE object = {quote_text(name)}"
        results = fetch_rows(published.con, own_results)
    actuals = published.rows(f"FROM {{actuals}} {_OWN}", **key)
    yield ""
    [held] = published.rows("SELECT railway, unit FROM {objects} WHERE object = $object", object=name)
    own = Focus("unit", held["railway"], held["unit"])
    yield from gaps_of_period(published.con, period, concerning(own))
    if main["last_month"] and results:
        yield from (f"{phrases.year_so_far(main)}:", *_table(results), _heading(main))
    else:
        yield from (_heading(main), *_table(results))
    if not actuals:
        yield tr("  None: it was not observed then.", "  Нет: в это время объект не наблюдался.")
        return
    yield tr(
        "  In {hours} h: failures 1–2: {failures12}, all failures: {failures}, pre-failures: {prefailures}, "
        "deviations: {deviations}, train-hours: {loss_h}, downtime 1–2: {downtime12_h} h.",
        "  За {hours} ч: отказов 1–2 кат.: {failures12}, всех отказов: {failures}, предотказов: {prefailures}, "
        "отступлений: {deviations}, поездо-часов: {loss_h}, простой 1–2 кат.: {downtime12_h} ч.",
    ).format_map(figures(actuals[0]) | _unmeasured(published, actuals[0]))
    for risk in () if main["last_month"] else published.rows(f"FROM {{risks}} {_OWN}", **key):
        yield from _risk(risk, all_met=not any(row["met"] is False for row in results))


def _unmeasured(published: Published, actuals: Row) -> Row:
    """A dash for each sum that is 0 only for lack of records."""
    gaps = published.rows("FROM {period_gaps} WHERE period = $period", period=actuals["period"])
    spoilt = {"loss_h": "no_delays", "downtime12_h": "no_durations"}
    return {name: "—" for name, gap in spoilt.items() if not actuals[name] and any(row[gap] for row in gaps)}


def norms_alone(published: Published, name: str, year: int) -> list[str]:
    norms = ", ".join(f"{indicator.norm}::DOUBLE AS {key}" for key, indicator in INDICATORS.items())
    query = f"SELECT {norms} FROM {{norms_in_force}} AS n WHERE object = $object AND norm_year = $year"
    rows = [
        (f"{phrases.name_of_norm(indicator)} ({indicator.symbol})", tr(*indicator.measure.of_object), row[key] or None)
        for row in map(figures, published.rows(query, object=name, year=year))
        for key, indicator in INDICATORS.items()
    ]
    return table([tr("indicator", "показатель"), tr("unit", "единица"), tr("norm", "норма")], rows)


def _heading(period: Row) -> str:
    since, until = (f"{period[end]:%Y-%m-%d}" for end in ("starts_at", "ends_at"))
    notes = [
        "" if period["complete"] or period["has_gap"] else tr(f"{since} until {until}", f"с {since} до {until}"),
        tr("yearly means; the norms come from these years", "в среднем за год; нормы выведены из этих же лет")
        if period["in_sample"]
        else "",
        tr("synthetic data", "синтетические данные") if period["synthetic"] else "",
    ]
    name = period["period"]
    return tr(f"Actuals of {name}", f"Факт за {name}") + "".join(f" ({note})" for note in notes if note)


def _table(results: list[Row]) -> list[str]:
    by_name = {row["indicator"]: _shown(phrases.as_shown(row, 0)[0]) for row in results}
    rows = [
        (phrases.label(one), phrases.measure(one, of_objects=True), *map(row.get, _FIGURES), _verdict(row))
        for name, one in INDICATORS.items()
        if (row := by_name.get(name))
    ]
    headings = tr("indicator;unit;actual;yearly norm;%;verdict", "показатель;единица;факт;годовая норма;%;оценка")
    return table(headings.split(";"), rows)


def _shown(row: Row) -> Row:
    if row["met"] is not False:
        return figures(row)
    return compared(row, "actual", "norm") | {"percent": compared(row | {"all": 100.0}, "percent", "all")["percent"]}


def _verdict(row: Row) -> str:
    notes = [phrases.verdict(row["met"], row["not_judged"]), phrases.chance(row["beyond_chance"])]
    if row["newly_exceeded"]:
        notes.append(tr("new in this period", "впервые в этом периоде"))
    if (chance := row["exceed_probability"]) is not None:
        notes.append(tr(f"chance to end the year over it: {chance:.0%}", f"вероятность нарушить за год: {chance:.0%}"))
    return "; ".join(filter(None, notes))


def _risk(risk: Row, *, all_met: bool) -> Iterator[str]:
    if risk["level"] is None:
        yield tr("  Risk: {}.", "  Риск: {}.").format(phrases.verdict(None, risk["not_judged"]))
        return
    yield tr("  Risk: cell {}, {}.", "  Риск: клетка {}, {}.").format(risk["cell"], tr(*LEVELS[risk["level"]]))
    if all_met and risk["level"] == "undesirable":
        yield from paragraph(tr(*LITTLE_MARGIN))
