"""A warning when a source that used to send events has gone quiet."""

from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, check


@check("source_years", blocking=False)
def sources_are_fresh(build: Build) -> list[str]:
    """Each source that has any events has one within `quiet_days` of the as-of date.

    ru: У каждого источника с событиями есть событие не раньше чем за `quiet_days` дней до даты расчёта.
    """
    newest = build.con.sql("SELECT source, max(last_at)::DATE FROM source_years GROUP BY 1 ORDER BY 1").fetchall()
    days = build.settings.quiet_days
    quiet = ", ".join(f"{source} ({day})" for source, day in newest if (build.as_of - day).days > days)
    if not quiet:
        return []
    return [
        tr(
            f"Quiet for over {days} days before {build.as_of}, with the date of the newest event: {quiet}.",
            f"Нет событий более {days} дн. до {build.as_of} (в скобках дата последнего): {quiet}.",
        )
    ]
