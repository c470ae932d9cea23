"""What a report says of the exports that are missing."""

from railrel_pipeline.catalog.gaps import IN_ORDER, gap_in_norms, gap_texts, gap_words
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report.focus import Focus

MOST_LISTED = 3


def concerning(focus: Focus) -> str:
    """The condition that a gap bears on this scope."""
    path = {column: name for column, name in focus.path.items() if column != "section"}
    terms = [f"coalesce({column} = {quote_text(name or '')}, true)" for column, name in path.items()]
    return " AND ".join(terms) or "true"


def all_gaps(con: Connection) -> list[str]:
    return gap_texts(fetch_rows(con, f"FROM data_gaps {IN_ORDER}"), MOST_LISTED)


def gaps_behind_norms(con: Connection, year: int) -> list[str]:
    """Those in the years from which this year's norms are derived, if these come from events."""
    query = f"""
        FROM data_gaps AS gap
        SEMI JOIN norm_windows AS w
            ON norm_year = $year AND origin = 'events' AND gap.starts_at < w.ends_at AND gap.ends_at > w.starts_at
        {IN_ORDER}
    """
    gaps = fetch_rows(con, query, {"year": year})
    return [gap_in_norms(gap) for gap in gaps]


def gaps_of_period(con: Connection, period: Row, condition: str = "true") -> list[str]:
    """Those of its year so far, and the end of the data if they end early."""
    query = f"""
        FROM data_gaps
        WHERE (ends_the_data OR starts_at < $until AND ends_at > date_trunc('year', $since)) AND ({condition})
        {IN_ORDER}
    """
    found = fetch_rows(con, query, {"since": period["starts_at"], "until": period["ends_at"]})
    return gap_texts(found, MOST_LISTED) if period["origin"] == "events" else []


def page_gaps(con: Connection) -> list[Row]:
    """For `gapWarning` in the page."""
    query = f"""
        SELECT *, epoch_ms(starts_at) AS since, epoch_ms(ends_at) AS until FROM data_gaps {IN_ORDER}
    """
    kept = ("scope", "railway", "unit", "since", "until", "ends_the_data")
    return [{name: gap[name] for name in kept} | {"words": gap_words(gap)} for gap in fetch_rows(con, query)]
