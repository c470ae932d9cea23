"""The safety indicators of signalling: both kinds, and each object."""

from railrel_pipeline.report.parts import Form

_NAMES = ("work_to_dangerous_failure", "dangerous_per_h", "safe_probability", "dangerous_probability")
_FIGURES = ", ".join(
    f"max(value) FILTER (indicator = '{name}' AND basis = 'observed') AS {name}, "
    f"max(bound) FILTER (indicator = '{name}') AS {name}_bound"
    for name in _NAMES
)

FORM = Form(
    order=91,
    settings=("mission_h",),
    reads=("signalling_danger_totals", "signalling_safety"),
    tables={
        "signalling_safety": f"""
            SELECT
                object_id, t.kind, dangerous, up_h, {_FIGURES},
                max(value) FILTER (indicator = 'return_to_safe_h') AS return_to_safe_h
            FROM signalling_danger_totals AS t
            JOIN signalling_safety AS s ON s.kind = t.kind AND s.object IS NOT DISTINCT FROM t.object
            LEFT JOIN report_objects AS o ON o.object = t.object
            WHERE hours > 0
            GROUP BY ALL ORDER BY object_id NULLS FIRST, t.kind DESC
        """
    },
)
