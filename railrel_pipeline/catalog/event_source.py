"""A source of signalling events. Its kind says which union in `dbt_like_sql/staging/` takes its rows."""

from dataclasses import dataclass
from typing import Literal, get_args

from railrel_pipeline.catalog.spec import Source

EventKind = Literal["failures", "monitoring", "delays", "deviations"]
EVENT_KINDS = get_args(EventKind)


@dataclass(frozen=True, eq=False, kw_only=True)
class EventSource(Source):
    kind: EventKind
    """`failures` is a log that people keep. `monitoring` is automatic, and holds both failures and pre-failures."""
    rank: int
    """Where sources disagree, the lowest number wins (table 2.1). Failures and monitoring share one order of ranks."""
    failures_in: str = ""
    """For delays: the source that holds the same system's failures, if that system records any."""
