"""How many failures are usual for each section, unit and railway: by its own past, and among its peers."""

import numpy as np
import pandas as pd

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import standing
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.schemas.standings import USUAL_RANGES

MONTHS_BACK = 60
"""Over which the clustering and the wander of rates are measured."""
SEASON = 0.25
"""A summary table has no seasons. A very short part of a year is taken to differ from its mean by about this share."""

_SCOPE = ["scope", "railway", "unit", "section"]
_SUMMED = [
    "failures12",
    "not_compared",
    "served",
    "compared",
    "from_summary",
    "expected",
    "variance",
    "weights",
    "pooled",
]
_RATES = """
    SELECT
        period::VARCHAR AS period, kind, scope::VARCHAR AS scope, railway, unit, section, events,
        pooled_mean * hours / 8760 AS pooled, complete
    FROM rollups JOIN periods USING (period) WHERE indicator = 'lambda12'
"""
_MONTHS = f"""
    SELECT
        m.*, pooled, complete AND NOT missing AS whole,
        12 * m.period[:4]::INTEGER + m.period[6:]::INTEGER - 1 AS step
    FROM scope_months AS m LEFT JOIN ({_RATES}) AS r
        ON r.period = m.period AND {" AND ".join(f"r.{name} IS NOT DISTINCT FROM m.{name}" for name in _SCOPE)}
    ORDER BY ALL
"""
_WINDOWS = f"FROM ({_RATES}) WHERE kind = 'window' ORDER BY ALL"


def _peers(laws: Reals) -> dict[str, Reals]:
    low, high = standing.usual_range(laws[0], laws[1], standing.PEERS_TAIL)
    return {"peers_failures12": laws[0], "peers_low": low, "peers_high": high}


def _past(so_far: dict[str, Reals], dispersion: Reals) -> dict[str, Reals]:
    """Failures that have no past to be set against are added to what is expected, and to both ends of the range."""
    compared = np.where(so_far["compared"] > so_far["served"] / 2, so_far["compared"], np.nan)
    expected, apart = np.where(compared > 0, so_far["expected"], np.nan), so_far["not_compared"]
    # Objects differ in the years that they have. They count by their failures, and equally where there are none.
    years = (expected + 1) / (so_far["variance"] + so_far["weights"] / compared)
    steps = np.arange(expected.shape[1])
    wandering = (SEASON * (11 - steps % 12) / 12 * so_far["from_summary"] / compared) ** 2
    counts, by_chance = so_far["failures12"] - apart, dispersion * (1 + 1 / years)
    for january in steps[::12]:
        earlier = (steps % 12 == 11) & (steps < january) & (steps >= january - MONTHS_BACK) & (expected > 0)
        wandering[:, january : january + 12] += standing.wander(counts[earlier], expected[earlier], by_chance[earlier])
    low, high = standing.usual_range(*standing.by_past(expected, years, dispersion, wandering), standing.PAST_TAIL)
    return {"expected_failures12": expected + apart, "past_low": low + apart, "past_high": high + apart}


def _years_so_far(months: pd.DataFrame) -> pd.DataFrame:
    """Of the scopes of one kind, each a row of months. A month's figures rest on nothing later, so they stay."""
    place = months.groupby(_SCOPE, dropna=False, sort=False).ngroup().to_numpy()
    scopes, first = months[_SCOPE].drop_duplicates(), months["step"].min() // 12 * 12
    step = months["step"].to_numpy() - first
    shape = (len(scopes), step.max() // 12 * 12 + 12)
    so_far, counts = {}, np.full(shape, np.nan)
    for name in _SUMMED:
        values = np.zeros(shape)
        values[place, step] = months[name].fillna(0)
        so_far[name] = values.reshape(len(scopes), -1, 12).cumsum(axis=2).reshape(shape)
    counts[place, step] = months["failures12"].where(months["whole"])

    dispersion, laws = np.ones(shape), np.full((2, *shape), np.nan)
    for now in np.unique(step):
        dispersion[:, now] = standing.clustering(counts[:, : now + 1][:, -MONTHS_BACK:])
        laws[:, :, now] = standing.by_peers(so_far["failures12"][:, now], so_far["pooled"][:, now], dispersion[:, now])
    found = {
        "not_compared": so_far["not_compared"],
        "dispersion": dispersion,
        **_past(so_far, dispersion),
        **_peers(laws),
    }
    rows, steps = np.nonzero((so_far["served"] > 0) & np.isin(np.arange(shape[1]), step))
    periods = np.array([f"{month // 12}-{month % 12 + 1:02}" for month in range(first, first + shape[1])])
    return scopes.iloc[rows].assign(period=periods[steps], **{name: of[rows, steps] for name, of in found.items()})


def _window(rows: pd.DataFrame) -> pd.DataFrame:
    """A summary table has no months, so the spread among the peers stands for their clustering too."""
    counts, pooled = (rows[name].to_numpy(float) for name in ("events", "pooled"))
    return rows.assign(**_peers(np.array(standing.by_peers(counts, pooled, np.ones(len(rows))))))


@table(USUAL_RANGES, "standings", reads=["scope_months", "rollups", "periods"])
def usual_ranges(con: Connection) -> pd.DataFrame:
    """The failures 1–2 to expect of each scope since 1 January, and the range that is usual: by its own earlier years,
    allowing for clustering, and by the other scopes of its kind, allowing for the spread among them.

    ru: Ожидаемое число отказов 1–2 категории подразделения с начала года и его обычные пределы: по собственным прошлым
    годам с учётом серий отказов и по другим подразделениям того же уровня с учётом разброса между ними.
    ru row: месяц или период наблюдения и уровень управления
    part of: standings
    """
    months, windows = (con.sql(query).to_arrow_table().to_pandas() for query in (_MONTHS, _WINDOWS))
    parts = [_years_so_far(rows) for _, rows in months.groupby("scope")]
    parts += [_window(rows) for _, rows in windows.groupby(["period", "scope"])]
    found = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    whole = ["not_compared", "past_low", "past_high", "peers_low", "peers_high"]
    return found.reindex(columns=list(USUAL_RANGES.columns)).astype(dict.fromkeys(whole, "Int64"))
