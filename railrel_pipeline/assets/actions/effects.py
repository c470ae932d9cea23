"""Each action's state and effect, and the effects pooled by kind and scope."""

from dataclasses import asdict, fields
from datetime import date
from typing import Any

import pandas as pd

from railrel_pipeline.assets.actions.listed import STAGE
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method.effects import Studies, effect
from railrel_pipeline.schemas.actions import ACTIONS, SCOPE_ACTION_EFFECTS

_PLACE = ["sheet", "row"]
_POOL = ["scope", "railway", "unit", "section", "kind"]


def _pooled(rows: pd.DataFrame) -> dict[str, Any]:
    """Of rows of `action_studies`. Actions that are judged together count once."""
    rows = rows[rows["monthly_rate"].notna()].drop_duplicates("study")
    studies = Studies(*(rows[field.name].to_numpy(float) for field in fields(Studies)))
    found = effect(studies)
    avoided = studies.months_observed * studies.monthly_rate - studies.failures12
    if not found.expected_failures12 > 0:
        return asdict(found)
    in_hours = (avoided * rows["loss_per_failure_h"].to_numpy(float))[studies.months_observed > 0]
    return asdict(found) | {"avoided_failures12": avoided.sum(), "avoided_loss_h": in_hours.sum()}


@table(ACTIONS, STAGE, reads=["raw_actions", "tenures", "data_span"])
def actions(con: Connection, action_studies: pd.DataFrame, as_of: date) -> pd.DataFrame:
    """Each action's state on the as-of date and, once it is done, whether it helped. An action goes with its object:
    it belongs to whoever holds that on the last observed day.

    ru: Состояние каждого мероприятия на дату расчёта и, если оно выполнено, его эффект. Мероприятие относится к тому,
    за кем объект числится в последний день наблюдения.
    ru row: мероприятие
    """
    query = f"""
        WITH dates AS (SELECT DATE '{as_of}' AS as_of, least(as_of, (SELECT ends_at FROM data_span)) AS observed_until)
        SELECT
            a.* REPLACE (if(a.done_on <= as_of, a.done_on, NULL) AS done_on), railway, unit, section,
            CASE WHEN a.done_on <= as_of THEN 'done' WHEN due_on < as_of THEN 'overdue' ELSE 'planned' END AS state,
            if(state = 'overdue', as_of - due_on, NULL) AS days_overdue
        FROM raw_actions AS a CROSS JOIN dates JOIN tenures AS t USING (object)
        WHERE coalesce(since < observed_until, true) AND coalesce(observed_until <= until, true)
        ORDER BY sheet, row
    """
    rows = con.sql(query).to_arrow_table().to_pandas()
    if not action_studies.empty:
        effects = pd.DataFrame({"study": study, **_pooled(own)} for study, own in action_studies.groupby("study"))
        judged = action_studies[[*_PLACE, "study", "remark", "judged_device", "judged_together"]]
        rows = rows.merge(judged.merge(effects, on="study"), how="left", on=_PLACE)
    return rows.assign(**{name: None for name in ACTIONS.columns if name not in rows})


@table(SCOPE_ACTION_EFFECTS, STAGE, reads=["actions", "action_studies"])
def scope_action_effects(con: Connection) -> pd.DataFrame:
    """What the finished actions of each section, unit and railway achieved, by kind and in all.

    ru: Эффект выполненных мероприятий каждого участка, дистанции и дороги: по видам и в целом.
    ru row: участок, дистанция, дорога или сеть и вид мероприятий
    part of: action_effects
    """
    query = """
        SELECT
            scope, if(scope = 'network', NULL, railway) AS railway,
            if(scope IN ('unit', 'section'), unit, NULL) AS unit,
            if(scope = 'section', section, NULL) AS section, if(all_kinds, NULL, kind) AS kind, cost, s.*
        FROM actions AS a JOIN action_studies AS s USING (sheet, row),
            (VALUES ('section'), ('unit'), ('railway'), ('network')) AS scopes(scope),
            (VALUES (true), (false)) AS pools(all_kinds)
        WHERE (scope <> 'section' OR a.section IS NOT NULL) AND (all_kinds OR a.kind IS NOT NULL)
        ORDER BY study, sheet, row
    """
    rows = con.sql(query).to_arrow_table().to_pandas()
    pools, effects = [], {}
    for key, own in rows.groupby(_POOL, dropna=False):
        studies = tuple(own["study"])  # a section's are often its unit's too, and one kind's those of all kinds
        if studies not in effects:
            effects[studies] = _pooled(own)
        pools.append(
            {name: value if pd.notna(value) else None for name, value in zip(_POOL, key, strict=True)}
            | {"actions": len(own), "judged_actions": own["monthly_rate"].count()}
            | {"cost": own["cost"].sum(skipna=False), **effects[studies]}
        )
    return pd.DataFrame(pools, columns=list(SCOPE_ACTION_EFFECTS.columns))
