"""Tables 1 and 2 of ГОСТ 33886 and ГОСТ Р 55444, for each kind and for the objects that failed most."""

from railrel_pipeline.report import standards_words as words
from railrel_pipeline.report.parts import Form
from railrel_pipeline.schemas.standards import REASONS

MOST_OBJECTS = 300
"""Of each kind."""

_SUBJECTS = f"""
    SELECT *, row_number() OVER (ORDER BY {words.KIND_ORDER}, object NULLS FIRST) AS subject
    FROM (
        SELECT
            object, kind, objects, work, failures, dangerous, has_failure_log,
            count(object) OVER (PARTITION BY kind) AS registered
        FROM facility_totals
        QUALIFY row_number() OVER (PARTITION BY kind ORDER BY scope = 'object', failures DESC, object)
            <= {MOST_OBJECTS + 1}
    )
"""

FORM = Form(
    order=92,
    reads=("facilities", "facility_phases", "facility_totals", "facility_values"),
    tables={
        "facility_subjects": f"{_SUBJECTS} ORDER BY subject",
        "facility_kinds": """
            SELECT kind, standard, work_unit, min(since) AS since, max(until) AS until
            FROM facilities LEFT JOIN facility_phases USING (object) GROUP BY ALL ORDER BY kind
        """,
        "facility_values": f"""
            SELECT subject, indicator, work_type, value, unit, basis, reason
            FROM facility_values AS v
            JOIN ({_SUBJECTS}) AS s ON v.kind = s.kind AND v.object IS NOT DISTINCT FROM s.object
            ORDER BY subject, {words.INDICATOR_ORDER}, work_type NULLS FIRST
        """,
    },
    words={
        "facility_kind": words.FACILITY_KINDS,
        "standard_indicator": words.NAMES,
        "track_row": words.TRACK_ROWS,
        "power_row": words.POWER_ROWS,
        "standard_unit": words.UNITS,
        "standard_basis": words.BASES,
        "gap": REASONS,
    },
)
