"""How recent each source's events are, and what is missing from the exports."""

from dataclasses import dataclass
from datetime import date, datetime

from railrel_pipeline.catalog.gaps import IN_ORDER
from railrel_pipeline.publishing.published import Published, Row
from railrel_pipeline.settings.model import Settings


@dataclass(frozen=True)
class SourceState:
    source: str
    rows: int
    newest_event: datetime | None
    days_before_as_of: int | None
    quiet: bool


def source_states(published: Published, settings: Settings) -> list[SourceState]:
    if "source_years" not in published.tables:
        return []
    as_of = date.fromisoformat(published.manifest.tables["source_years"].as_of or published.manifest.as_of)
    query = """
        SELECT source, max(last_at) AS newest, coalesce(sum(records), 0)::BIGINT AS records
        FROM {declared_starts} LEFT JOIN {source_years} USING (source) GROUP BY source ORDER BY source
    """
    states = []
    for row in published.rows(query):
        days = (as_of - row["newest"].date()).days if row["newest"] else None
        states.append(
            SourceState(row["source"], row["records"], row["newest"], days, (days or 0) > settings.quiet_days)
        )
    return states


def published_gaps(published: Published) -> list[Row]:
    """Rows of `data_gaps`. The results of an earlier release have none."""
    return published.rows(f"FROM {{data_gaps}} {IN_ORDER}") if "data_gaps" in published.tables else []
