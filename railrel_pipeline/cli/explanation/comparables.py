"""An object beside those most like it, and the norms that it has almost no chance to meet."""

from collections.abc import Iterator

from railrel_pipeline.cli.explanation.text import LISTED, paragraph, table
from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.report.columns import INDICATOR_ORDER
from railrel_pipeline.report.reviews import COMPARABLE, PROFILE, hopeless_words

READS = ("hopeless_norms", "object_profiles", "comparable_objects")
_OWN = "object = $object AND norm_year = $year"


def lines(published: Published, name: str, year: int, *, whole: bool) -> Iterator[str]:
    key = {"object": name, "year": year}
    if hopeless := published.rows(f"FROM {{hopeless_norms}} WHERE {_OWN} ORDER BY {INDICATOR_ORDER}", **key):
        yield tr(f"Norms for {year} that it has almost no chance to meet:", f"Почти невыполнимые нормы на {year} год:")
        yield from (f"  {hopeless_words(row)}" for row in hopeless)
    query = f"""
        SELECT p.* FROM (FROM {{comparable_objects}} WHERE {_OWN}) AS c
        JOIN {{object_profiles}} AS p ON p.norm_year = c.norm_year AND p.object = c.comparable ORDER BY nearness
    """
    for own in published.rows(f"FROM {{object_profiles}} WHERE {_OWN} AND comparables > 0", **key):
        others = published.rows(query, **key)
        yield from _in_full(own, others) if whole else [_in_brief(own, others)]


def _in_brief(own: Row, others: list[Row]) -> str:
    return tr(
        "Comparable objects: {comparables} ({0}). They average {their_failures12_per_year} failures 1–2 a year and are "
        "allowed {their_failures12_allowed}; it has {failures12_per_year} and is allowed {failures12_allowed}.",
        "Сопоставимых объектов: {comparables} ({0}). Отказов 1–2 кат. в год у них в среднем "
        "{their_failures12_per_year} при допуске {their_failures12_allowed}; у этого объекта — {failures12_per_year} "
        "при допуске {failures12_allowed}.",
    ).format(
        "; ".join([other["object"] for other in others[:LISTED]] + ["…"] * (len(others) > LISTED)),
        **{column: _shown(value) for column, value in own.items() if column != "object"},
    )


def _in_full(own: Row, others: list[Row]) -> Iterator[str]:
    columns = [column for column in PROFILE if own[column] is not None or own[f"their_{column}"] is not None]
    rows = [
        [own["object"], *(_shown(own[column]) for column in columns)],
        [tr("their mean", "в среднем у них"), *(_shown(own[f"their_{column}"]) for column in columns)],
        *([f"  {other['object']}", *(_shown(other[column]) for column in columns)] for other in others),
    ]
    yield from ("", tr("Comparable objects: {comparables}", "Сопоставимые объекты: {comparables}").format_map(own))
    yield from table(["", *(tr(*PROFILE[column]).lower() for column in columns)], rows)
    yield from paragraph(tr(*COMPARABLE))


def _shown(value: float | None) -> str:
    return "—" if value is None else f"{round(value, 2):g}"
