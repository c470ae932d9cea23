"""An object's card: its norms, actuals and incidents, and each step by which the norms were derived."""

from railrel_pipeline.report.action_words import ACTION_VOCABULARIES, listed_actions, listed_effects
from railrel_pipeline.report.derivation import SAID, SHOWN, STEPS
from railrel_pipeline.report.page_tables import NUMBERED, of_objects
from railrel_pipeline.report.parts import Form

FORM = Form(
    order=16,
    reads=("object_years", "computed_norms", "norm_derivations", "norm_drift", "actions", "scope_action_effects"),
    tables={
        "object_years": of_objects("object_years", "line_class, regulation_repair_h"),
        # The overview shows these two as well.
        "actions": listed_actions(f"(SELECT * EXCLUDE (object, file) FROM actions {NUMBERED})"),
        "action_effects": listed_effects(),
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
        "step": {f"{name} {number}": (step.en, step.ru) for number, (name, step) in enumerate(STEPS)},
        **ACTION_VOCABULARIES,
    },
)
