"""Warnings that a norm has not kept the promise of (3.14), or does not follow the data at all."""

from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.report.promise import broken_promises


@check("norm_backtests", blocking=False)
def norms_can_be_met(build: Build) -> list[str]:
    """No norm was met by far fewer than the 70% of objects that the method promises (3.14).

    ru: Нет нормы, которую выполнило намного меньше обещанных методом 70% объектов (3.14).
    """
    return [tr(*words) for words in broken_promises(build.con)]


_ON_A_BOUND = """
    SELECT norm_year, bool_and(unheld_shortest_h <= 0), bool_and(unheld_shortest_h >= regulation_repair_h)
    FROM {table} GROUP BY norm_year
    HAVING count(*) > 1 AND bool_and(unheld_shortest_h <= 0 OR unheld_shortest_h >= regulation_repair_h)
    ORDER BY norm_year
"""


def _on_a_bound(symbol: str, years: str, at_lower: bool, at_upper: bool) -> str:
    norm = "tk/4" if at_lower else "tk" if at_upper else tr("tk/4 or tk", "tk/4 или tk")
    return tr(
        f"For {years}, every object's norm {symbol} sits on a bound of (3.26): it equals {norm}, where tk is the "
        "regulation time, and does not follow the recorded repairs. Check the regulation times and the units of the "
        'durations, or set repair_norm = "attainable".',
        f"На {years} г. норма {symbol} у всех объектов лежит на границе формулы (3.26): она равна {norm}, где tk — "
        "регламентное время, и не зависит от фактических длительностей. Проверьте регламентное время и единицы "
        'длительностей или задайте repair_norm = "attainable".',
    )


@check("norm_backtests", blocking=False)
def repair_norms_follow_the_data(build: Build) -> list[str]:
    """In no year does tn (3.26) lie outside (0, tk) for every object, which would make the norm a fixed part of tk.

    ru: Нет года, в котором tn (3.26) у всех объектов лежит вне (0, tk): тогда норма была бы постоянной долей tk.
    """
    if build.settings.repair_norm != "triangular":
        return []
    found: dict[tuple[str, bool, bool], list[str]] = {}
    for table, symbol in (("repair12_norms", "Tв12"), ("repair_norms", "Tв")):
        years_at: dict[tuple[bool, bool], list[str]] = {}
        for year, at_lower, at_upper in build.con.sql(_ON_A_BOUND.format(table=table)).fetchall():
            years_at.setdefault((at_lower, at_upper), []).append(str(year))
        for bounds, years in years_at.items():
            found.setdefault((", ".join(years), *bounds), []).append(symbol)
    return [_on_a_bound(", ".join(names), *facts) for facts, names in found.items()]
