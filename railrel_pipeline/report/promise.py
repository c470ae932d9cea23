"""What the back-tests say of the promise of (3.14), for the run's warnings and for the page."""

import pandas as pd

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.method.backtest import FAR_BELOW, far_below_promise
from railrel_pipeline.method.losses import PROMISED_SHARE
from railrel_pipeline.report.parts import Words
from railrel_pipeline.schemas.outlook import REPAIR_RULES


def broken_promises(con: Connection) -> list[Words]:
    """For each norm that far fewer than 70% of objects met in some year: those years, and the rule that would help."""
    rows = con.sql("FROM norm_backtests WHERE objects > 0 ORDER BY year").to_arrow_table().to_pandas()
    rows = rows[far_below_promise(rows["objects_met"], rows["objects"])]
    found = []
    for indicator in INDICATORS:
        years = rows[rows["indicator"] == indicator]
        if len(years):
            advice = [_better_rule(years)] if years["attainable_share"].notna().all() else []
            en, ru = zip(_shortfall(indicator, years), *advice, strict=True)
            found.append((" ".join(en), " ".join(ru)))
    return found


def _shortfall(indicator: str, years: pd.DataFrame) -> Words:
    def shares(synthetic: str) -> str:
        return "; ".join(
            f"{row.year}: {row.met_share:.0%} ({row.objects_met}/{row.objects}{synthetic if row.synthetic else ''})"
            for row in years.itertuples()
        )

    declared, en, ru = INDICATORS[indicator], shares(", synthetic data"), shares(", синтетические данные")
    return (
        f"Far fewer objects than the promised 70% met the norm of {declared.en} ({declared.symbol}). {en}.",
        f"Норму «{declared.ru}» ({declared.symbol}) выполнило намного меньше обещанных 70% объектов. {ru}.",
    )


def _better_rule(years: pd.DataFrame) -> Words:
    """Of the rules that would have kept the promise in these years, the one that comes nearest to it."""
    shares = {rule: (years[f"{rule}_share"] * years["objects"]).sum() / years["objects"].sum() for rule in REPAIR_RULES}
    kept = [rule for rule, share in shares.items() if share >= FAR_BELOW]
    if not kept:
        return (
            "No value of the setting repair_norm would have kept the promise in those years.",
            "Ни одно значение параметра repair_norm не выполнило бы обещания в эти годы.",
        )
    rule = min(kept, key=lambda rule: abs(shares[rule] - PROMISED_SHARE))
    return (
        f'With repair_norm = "{rule}" in railrel.toml, {shares[rule]:.0%} would have met it in those years.',
        f'При repair_norm = "{rule}" в railrel.toml в эти годы её выполнили бы {shares[rule]:.0%} объектов.',
    )
