"""An object's card: its norms, actuals and incidents, and each step by which the norms were derived."""

from railrel_pipeline.report.action_words import ACTION_VOCABULARIES, listed_actions, listed_effects
from railrel_pipeline.report.columns import INDICATOR_ORDER
from railrel_pipeline.report.decisions import WAITING
from railrel_pipeline.report.derivation import SAID, SHOWN, STEPS
from railrel_pipeline.report.page_tables import NUMBERED, of_objects
from railrel_pipeline.report.parts import Form
from railrel_pipeline.report.reviews import COMPARABLE, HOPELESS, PROFILE

MOST_COMPARABLES = 160_000
"""Earlier years past this many rows keep only the means of the comparable objects, and not their names."""

FORM = Form(
    order=16,
    reads=(
        *("object_years", "computed_norms", "norm_derivations", "norm_drift", "actions", "scope_action_effects"),
        *("waiting_decisions", "hopeless_norms", "object_profiles", "comparable_objects"),
    ),
    tables={
        "object_years": of_objects("object_years", "line_class, regulation_repair_h"),
        # The overview shows these two as well.
        "actions": listed_actions(f"(SELECT * EXCLUDE (object, file) FROM actions {NUMBERED})"),
        "action_effects": listed_effects(),
        "decisions": f"""
            SELECT norm_year, object_id, decision_reason AS reason, decision_author AS author, decided_on
            FROM norms_in_force {NUMBERED} WHERE decided ORDER BY norm_year, object_id
        """,
        "waiting_decisions": f"""
            SELECT norm_year, object_id, change, reason FROM waiting_decisions {NUMBERED} ORDER BY ALL
        """,
        "hopeless_norms": f"""
            SELECT norm_year, object_id, indicator, norm, usual, chance FROM hopeless_norms {NUMBERED}
            ORDER BY norm_year, object_id, {INDICATOR_ORDER}
        """,
        "object_profiles": of_objects(
            "object_profiles",
            ", ".join(
                ["comparables", *(f"round({of}{name}, 2) AS {of}{name}" for name in PROFILE for of in ("", "their_"))]
            ),
        ),
        "comparable_objects": f"""
            SELECT norm_year, object_id, comparable_id
            FROM comparable_objects {NUMBERED}
            JOIN (SELECT object AS comparable, object_id AS comparable_id FROM report_objects) USING (comparable)
            QUALIFY count(*) OVER (ORDER BY norm_year DESC) <= {MOST_COMPARABLES}
            ORDER BY norm_year, object_id, nearness
        """,
        # Objects that share a group and a regulation time share most of their values, and in this order pack small.
        "derivations": f"""
            SELECT norm_year, object_id, {SAID} AS said, {", ".join(SHOWN)}, drifted
            FROM computed_norms JOIN norm_derivations USING (norm_year, object) {NUMBERED}
            LEFT JOIN (
                SELECT norm_year, object, string_agg(norm, ' ' ORDER BY norm) AS drifted FROM norm_drift GROUP BY ALL
            ) USING (norm_year, object)
            ORDER BY norm_year, line_group, regulation_repair_h, trains_per_day, object_id
        """,
    },
    words={
        "waiting": WAITING,
        "profile": PROFILE,
        "review": {"hopeless": HOPELESS, "comparable": COMPARABLE},
        "step": {f"{name} {number}": (step.en, step.ru) for number, (name, step) in enumerate(STEPS)},
        **ACTION_VOCABULARIES,
    },
)
