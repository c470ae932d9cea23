"""What a chief needs first: the standing, what to fix, and why the losses changed."""

from railrel_pipeline.report import standing, standing_words
from railrel_pipeline.report.page_tables import MOST_OBJECT_ROWS, SCOPE_SLOT, significant
from railrel_pipeline.report.parts import Form
from railrel_pipeline.report.views import scoped, within

MOST_CHANGE_ROWS = 25_000
"""Periods past this many parts of changes keep only the whole change and its split into count and cost."""

_NUMBERED = "JOIN (SELECT period, period_id, priority FROM report_periods) USING (period)"
_KEPT = f"(scope <> 'section' OR period IN (SELECT period FROM {within(MOST_OBJECT_ROWS)}))"
_REALS = ", ".join(significant(name, 8) for name in ("actual", "norm", "expected_failures12", "peers_failures12"))
_KEYS = ", ".join(f"{question}_says, {question}_ground" for question in standing.QUESTIONS)

FORM = Form(
    order=10,
    reads=standing.READS,
    tables={
        "standings": f"""
            SELECT
                {SCOPE_SLOT} AS slot, indicator, met, not_judged, failures12, not_compared, past_low, past_high,
                peers_low, peers_high, {_REALS}, {_KEYS}
            FROM {standing.WORDED} {_NUMBERED} WHERE {_KEPT} ORDER BY slot
        """,
        "compared": f"""
            SELECT period_id AS slot, starts_at, ends_at, months, broken
            FROM {standing.COMPARED} {_NUMBERED} ORDER BY slot
        """,
        "change_parts": f"""
            SELECT
                {SCOPE_SLOT} AS slot, part, name, started_at, device, failures12, failures12_before,
                if(part = 'total', round(loss_h, 6), NULL) AS loss_h,
                if(part = 'total', round(loss_h_before, 6), NULL) AS loss_h_before, round(change_h, 6) AS change_h
            FROM {scoped("scope_loss_changes")} {_NUMBERED}
            WHERE {_KEPT} AND part <> 'stayed'
            QUALIFY part IN ('total', 'count', 'severity', 'came', 'left') OR scope IN ('network', 'railway')
                OR count(*) OVER (ORDER BY scope = 'section', priority) <= {MOST_CHANGE_ROWS}
            ORDER BY slot, part, place
        """,
    },
    words=standing_words.VOCABULARIES,
)
