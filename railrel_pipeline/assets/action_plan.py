"""What each action that is not done yet may gain in the last forecast year, and for what money."""

import numpy as np
import pandas as pd

from railrel_pipeline.assets.actions.history import recorded_devices
from railrel_pipeline.cells.actions import device_keys
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.schemas.plan import ACTION_PLAN

# A kind whose effect is unproven can take away no more than its interval allows. Were it given all that is at stake,
# a kind that was tried in vain would come before one that is known to help.
_OPEN = """
    WITH latest AS (FROM forecasts QUALIFY year = max(year) OVER ()),
    whole AS (
        SELECT max(year) AS year, bool_or(synthetic) AS synthetic, count(expected_loss_h) > 0 AS has_delays
        FROM latest HAVING count(*) > 0
    )
    SELECT
        sheet, row, id, object, railway, unit, section, description, kind, device, state, due_on, a.cost,
        whole.year, whole.synthetic, if(has_delays, 'loss_h', 'failures12') AS ranked_by,
        coalesce(f.expected_failures12, 0) AS object_failures12,
        if(has_delays, coalesce(f.expected_loss_h, 0), NULL)::DOUBLE AS object_loss_h,
        if(e.finding IN ('helped', 'worse'), 'measured', 'upper_bound') AS basis,
        greatest(1 - coalesce(if(basis = 'measured', e.ratio, if(e.finding = 'unproven', e.low, 0)), 0), 0) AS reduction
    FROM actions AS a CROSS JOIN whole LEFT JOIN latest AS f USING (object) LEFT JOIN action_effects AS e USING (kind)
    WHERE state <> 'done' ORDER BY sheet, row
"""


def _device_shares(con: Connection, rows: pd.DataFrame, devices: pd.DataFrame) -> pd.DataFrame:
    """The share of each action's device in its object's failures12 and loss_h. Where it cannot be told, it is NaN."""
    recorded = recorded_devices(con)
    covered = rows["device"].dropna().map(lambda name: sorted(recorded.get(device_keys(name)[0], ())) or None).dropna()
    named = rows.loc[covered.index, ["object"]].assign(device=covered).explode("device").reset_index(names="action")
    figures = ["failures12", "loss_h"]
    devices = devices.astype({"object": str, "device": str} | dict.fromkeys(figures, float))
    shares = devices.assign(**devices[figures] / devices.groupby("object")[figures].transform("sum"))
    named = named[named["object"].isin(devices["object"])].astype({"object": str, "device": str})
    found = named.merge(shares, how="left", on=["object", "device"]).groupby("action")[figures].sum()
    # Where the object's failures have cost nothing so far, they share its expected losses by their number.
    costless = rows.loc[found.index, "object"].map(devices.groupby("object")["loss_h"].sum()) == 0
    return found.assign(loss_h=found["loss_h"].mask(costless, found["failures12"])).reindex(rows.index)


@table(ACTION_PLAN, "outlook", reads=["actions", "action_effects", "forecasts", "failures"])
def action_plan(con: Connection, forecast_devices: pd.DataFrame) -> pd.DataFrame:
    """The actions that are not done yet, ranked by the cost of a train-hour gained in the last forecast year, or of a
    failure where no delays are recorded. The gain is by the measured effect of the kind, or else an upper bound.

    ru: Невыполненные мероприятия по возрастанию стоимости поездо-часа, сберегаемого в последнем году прогноза, а без
    данных о задержках — предотвращённого отказа. Выигрыш взят по измеренному эффекту вида либо как оценка сверху.
    ru row: невыполненное мероприятие
    part of: report_page, report_workbook
    """
    rows = con.sql(_OPEN).to_arrow_table().to_pandas()
    if rows.empty:
        return rows
    shares = _device_shares(con, rows, forecast_devices)
    failures, hours = (rows[f"object_{name}"] * shares[name].fillna(1) for name in ("failures12", "loss_h"))
    rows = rows.assign(
        at_stake_failures12=failures,
        at_stake_h=hours,
        gain_failures12=failures * rows["reduction"],
        gain_h=hours * rows["reduction"],
        basis=rows["basis"].mask(rows["device"].notna() & shares["failures12"].isna(), "upper_bound"),
    )
    gain = rows["gain_h"].fillna(rows["gain_failures12"])
    rows = rows.assign(cost_per_gain=rows["cost"] / gain.where(gain > 0), gain=gain)
    rows = rows.sort_values(["cost_per_gain", "gain", "sheet", "row"], ascending=[True, False, True, True])
    return rows.assign(rank=np.arange(len(rows)) + 1)
