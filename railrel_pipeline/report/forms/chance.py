"""The funnel plot, and which exceeded norms are more than bad luck."""

import numpy as np
import pandas as pd
import pyarrow as pa

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.method.uncertainty import count_quantile
from railrel_pipeline.report.page_tables import NUMBERED, significant
from railrel_pipeline.report.parts import Form

_ORDER = "ORDER BY period, indicator, object_id"


def _limits(con: Connection) -> pa.Table:
    """The counts that an object of median dispersion keeps within at its norm, 95 and 99.9 times in a hundred."""
    query = """
        SELECT period, indicator, min(expected_at_norm), max(expected_at_norm), median(dispersion_at_norm)
        FROM rate_intervals WHERE expected_at_norm > 0 GROUP BY ALL ORDER BY ALL
    """
    rows = [
        (period, indicator, expected, spread)
        for period, indicator, least, most, spread in con.sql(query).fetchall()
        for expected in np.geomspace(least / 1.5, most * 1.5, 60)
    ]
    limits = pd.DataFrame(rows, columns=["period", "indicator", "expected", "dispersion"])
    expected, spread = limits["expected"].to_numpy(float), limits["dispersion"].to_numpy(float)
    limits = limits.assign(inner=count_quantile(0.95, expected, spread), outer=count_quantile(0.999, expected, spread))
    types = [(name, pa.string() if name in ("period", "indicator") else pa.float64()) for name in limits]
    return pa.Table.from_pandas(limits, pa.schema(types), preserve_index=False)


FORM = Form(
    order=82,
    settings=("false_discovery_rate",),
    reads=("rate_intervals", "repair_intervals", "exceedance_tests", "verdicts"),
    tables={
        "funnel": f"""
            SELECT period, indicator, object_id, events, expected_at_norm AS expected, exceeded, alarm
            FROM rate_intervals {NUMBERED} WHERE expected_at_norm > 0 AND exceeded IS NOT NULL {_ORDER}
        """,
        "funnel_limits": _limits,
        "exceeded_rates": f"""
            SELECT
                period, indicator, object_id, events, expected_at_norm AS expected, alarm,
                {", ".join(significant(name, 6) for name in ("rate", "low", "high", "p_poisson", "p_value"))}
            FROM rate_intervals {NUMBERED} WHERE exceeded {_ORDER}
        """,
        "exceeded_repairs": f"""
            SELECT
                period, indicator, object_id, repairs, mean_h, round(low_h, 2) AS low_h, round(high_h, 2) AS high_h,
                norm AS norm_h, beyond_chance AS beyond
            FROM repair_intervals {NUMBERED} JOIN exceedance_tests USING (period, object, indicator)
            JOIN (SELECT period, object, indicator, norm FROM verdicts WHERE NOT met) USING (period, object, indicator)
            {_ORDER}
        """,
    },
)
