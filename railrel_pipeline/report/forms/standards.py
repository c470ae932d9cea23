"""Tables 1 and 2 of ГОСТ 33886 and ГОСТ Р 55444, for each kind and for the objects that failed most."""

from railrel_pipeline.report import standards_words as words
from railrel_pipeline.report.parts import Form
from railrel_pipeline.schemas.standards import CONDITIONS, REASONS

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
_KEY = "kind, scope, unit, object, year, per_km"
_LISTED = f"object IS NULL OR object IN (SELECT object FROM ({_SUBJECTS}))"

FORM = Form(
    order=92,
    settings=("gamma_percent",),
    reads=(
        "facilities",
        "facility_phases",
        "facility_totals",
        "facility_values",
        "facility_breakdown",
        "facility_verdicts",
    ),
    tables={
        "facility_subjects": f"{_SUBJECTS} ORDER BY subject",
        "facility_kinds": """
            SELECT kind, standard, work_unit, min(since) AS since, max(until) AS until
            FROM facilities LEFT JOIN facility_phases USING (object) GROUP BY ALL ORDER BY kind
        """,
        "facility_values": f"""
            SELECT subject, indicator, work_type, value, unit, basis, bound, reason
            FROM facility_values AS v
            JOIN ({_SUBJECTS}) AS s ON v.kind = s.kind AND v.object IS NOT DISTINCT FROM s.object
            ORDER BY subject, {words.INDICATOR_ORDER}, work_type NULLS FIRST
        """,
        "facility_breakdown": f"""
            SELECT
                {_KEY}, objects, length_km, failures, work_per_failure, restoration_h, availability, unavailability,
                technical_availability, work_to_dangerous_failure, safety_is_bound
            FROM facility_breakdown WHERE {_LISTED} ORDER BY {_KEY}
        """,
        "facility_verdicts": f"""
            SELECT {_KEY}, indicator, actual, condition, norm, value_unit, met, reason, file, row
            FROM facility_verdicts WHERE {_LISTED} ORDER BY {_KEY}, {words.INDICATOR_ORDER}
        """,
    },
    words={
        "condition": CONDITIONS,
        "facility_kind": words.FACILITY_KINDS,
        "standard_indicator": words.NAMES,
        "track_row": words.TRACK_ROWS,
        "power_row": words.POWER_ROWS,
        "standard_unit": words.UNITS,
        "standard_basis": words.BASES,
        "gap": REASONS,
    },
)
