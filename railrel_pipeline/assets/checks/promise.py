"""Warnings that a norm has not kept the promise of (3.14), or does not follow the data at all."""

import pandas as pd

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.method.backtest import FAR_BELOW, far_below_promise
from railrel_pipeline.method.losses import PROMISED_SHARE
from railrel_pipeline.schemas.outlook import REPAIR_RULES


def _shortfall(indicator: str, years: pd.DataFrame) -> str:
    declared, synthetic = INDICATORS[indicator], tr(", synthetic data", ", синтетические данные")
    shares = "; ".join(
        f"{row.year}: {row.met_share:.0%} ({row.objects_met}/{row.objects}{synthetic if row.synthetic else ''})"
        for row in years.itertuples()
    )
    return tr(
        f"Far fewer objects than the promised 70% met the norm of {declared.symbol} ({declared.en}). {shares}.",
        f"Норму {declared.symbol} ({declared.ru}) выполнило намного меньше обещанных 70% объектов. {shares}.",
    )


def _better_rule(years: pd.DataFrame) -> str:
    """Of the rules that would have kept the promise in these years, the one that comes nearest to it."""
    shares = {rule: (years[f"{rule}_share"] * years["objects"]).sum() / years["objects"].sum() for rule in REPAIR_RULES}
    kept = [rule for rule, share in shares.items() if share >= FAR_BELOW]
    if not kept:
        return tr(
            "No value of the setting repair_norm would have kept the promise in those years.",
            "Ни одно значение параметра repair_norm не выполнило бы обещания в эти годы.",
        )
    rule = min(kept, key=lambda rule: abs(shares[rule] - PROMISED_SHARE))
    return tr(
        f'With repair_norm = "{rule}" in railrel.toml, {shares[rule]:.0%} would have met it in those years.',
        f'При repair_norm = "{rule}" в railrel.toml в эти годы её выполнили бы {shares[rule]:.0%} объектов.',
    )


@check("norm_backtests", blocking=False)
def norms_can_be_met(build: Build) -> list[str]:
    """No norm was met by far fewer than the 70% of objects that the method promises (3.14).

    ru: Нет нормы, которую выполнило намного меньше обещанных методом 70% объектов (3.14).
    """
    rows = build.con.sql("FROM norm_backtests WHERE objects > 0 ORDER BY year").to_arrow_table().to_pandas()
    rows = rows[far_below_promise(rows["objects_met"], rows["objects"])]
    warnings = []
    for indicator in INDICATORS:
        years = rows[rows["indicator"] == indicator]
        if len(years):
            advice = [_better_rule(years)] if years["attainable_share"].notna().all() else []
            warnings.append(" ".join([_shortfall(indicator, years), *advice]))
    return warnings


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
