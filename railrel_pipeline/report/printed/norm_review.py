"""What leads the sheet of norms: the large moves with their causes, the hopeless norms, and the decisions."""

from collections.abc import Sequence

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report.columns import INDICATOR_ORDER
from railrel_pipeline.report.decisions import DECISIONS, decision_words, waiting_words
from railrel_pipeline.report.digits import digits_apart
from railrel_pipeline.report.norm_moves import cause_of_move
from railrel_pipeline.report.phrases import label_of_norm, number
from railrel_pipeline.report.printed.paper import Cell, Paper
from railrel_pipeline.report.reviews import hopeless_words

_MOST_NAMES = 12
_NAME_COLUMNS = 2


def add_moves_and_hopeless(paper: Paper, con: Connection, year: int) -> None:
    _add_moves(paper, con, year)
    query = f"FROM hopeless_norms WHERE norm_year = {year} ORDER BY object, {INDICATOR_ORDER}"
    hopeless: dict[str, list[Row]] = {}
    for row in fetch_rows(con, query):
        hopeless.setdefault(row["object"], []).append(row)
    if hopeless:
        title = tr("Objects with a norm that they have almost no chance to meet", "Объекты с почти невыполнимой нормой")
        paper.subtitle(f"{title}: {len(hopeless)}")
        # Losses and failures first: nearly any busy object can be over on incidents.
        for name, rows in sorted(hopeless.items(), key=lambda named: list(INDICATORS).index(named[1][0]["indicator"])):
            _line(paper, name, "\n".join(map(hopeless_words, rows)))
        paper.note(
            tr(
                "The chance is that of a year like those observed. To set another norm, write it with its reason in "
                "reference/norm_decisions.csv.",
                "Вероятность дана для года, подобного годам наблюдения. Другую норму можно задать, с основанием, в "
                "reference/norm_decisions.csv.",
            )
        )


def add_decisions(paper: Paper, con: Connection, year: int) -> None:
    own = f"WHERE norm_year = {year} ORDER BY object"
    lines = [(row["object"], decision_words(row)) for row in fetch_rows(con, f"FROM {DECISIONS} {own}")]
    lines += [(row["object"], waiting_words(row)) for row in fetch_rows(con, f"FROM waiting_decisions {own}")]
    if lines:
        paper.subtitle(tr("Norms set by a decision", "Нормы, заданные решением"))
    for name, text in lines:
        _line(paper, name, text)


def _add_moves(paper: Paper, con: Connection, year: int) -> None:
    """Objects that share a move and its cause, as those of a line group do, share a line.

    Where only failures 1–2 are recorded, λи repeats λ12 and Tв repeats Tв12, and such a move is told once.
    """
    query = f"""
        FROM norm_reviews JOIN norm_moves USING (norm_year, object) WHERE norm_year = {year} AND large_move
        QUALIFY row_number() OVER (PARTITION BY object, left(indicator, 6), previous_norm, norm ORDER BY indicator) = 1
        ORDER BY {INDICATOR_ORDER}, abs(change_percent) DESC NULLS FIRST, object
    """
    rows = fetch_rows(con, query)
    if not rows:
        if fetch_rows(con, f"FROM norm_reviews WHERE norm_year = {year} AND previous_norm IS NOT NULL LIMIT 1"):
            paper.text(tr("No norm moves by over 25%.", "Ни одна норма не меняется более чем на 25%."))
        return
    moves: dict[str, list[str]] = {}
    for row in rows:
        moves.setdefault(f"{_move(row)}. {cause_of_move(row)}", []).append(row["object"])
    count = len({row["object"] for row in rows})
    paper.subtitle(
        tr(
            f"Objects with a norm that moves by over 25% from {year - 1}: {count}",
            f"Объекты, норма которых меняется более чем на 25% к {year - 1} году: {count}",
        )
    )
    for text, names in moves.items():
        if len(names) == 1:
            _line(paper, names[0], text)
        else:
            _line(paper, tr(f"Objects: {len(names)}", f"Объектов: {len(names)}"), f"{text}\n{_some(names)}")


def _move(row: Row) -> str:
    indicator = INDICATORS[row["indicator"]]
    norms = row["previous_norm"], row["norm"]
    before, now = (number(norm, digits_apart(norms, indicator.measure.object_digits)) for norm in norms)
    change = "" if row["change_percent"] is None else f" ({row['change_percent']:+.0f}%)".replace("-", "−")
    return f"{label_of_norm(indicator)}: {before} → {now}{change}"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    rest = (
        tr(f"; and {more} more, marked ↑ or ↓ below", f"; и ещё {more}, ниже они отмечены ↑ или ↓") if more > 0 else ""
    )
    return "; ".join(names[:_MOST_NAMES]) + rest


def _line(paper: Paper, name: str, text: str) -> None:
    paper.cells([Cell(name, span=_NAME_COLUMNS), Cell(text, span=len(paper.widths) - _NAME_COLUMNS)])
