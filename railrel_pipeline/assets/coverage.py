"""From when each source is declared to record, and warnings where the exports leave time uncovered."""

from datetime import date

import pandas as pd

from railrel_pipeline.catalog import sources as catalog
from railrel_pipeline.catalog.event_source import EventSource
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.engine.table import Build, check, table
from railrel_pipeline.schemas.events import DECLARED_STARTS, SYNTHETIC_ORIGINS


@table(DECLARED_STARTS, "coverage")
def declared_starts(data_start: date | None, sources: dict[str, SourceSettings]) -> pd.DataFrame:
    """The day from which each source records (§3.1.3): the later of `data_start` and its own `starts`. A system's
    delays start with its failures unless they have a start of their own.

    ru: День, с которого ведёт учёт каждый источник (§3.1.3): более поздний из `data_start` и его собственного `starts`.
    Задержки учитываются с того же дня, что и отказы той же системы, если для них не задан свой день.
    ru row: источник событий
    """

    def starts(source: EventSource) -> date | None:
        names = (source.name, source.failures_in)
        own = next((sources[name].starts for name in names if name in sources and sources[name].starts), None)
        return max(filter(None, (own, data_start)), default=None)

    declared = catalog.event_sources()
    return pd.DataFrame(
        {
            "source": [source.name for source in declared],
            "kind": [source.kind for source in declared],
            "starts": pd.to_datetime([starts(source) for source in declared]),
        }
    )


@table(SYNTHETIC_ORIGINS, "coverage")
def synthetic_origins(input_files: pd.DataFrame) -> pd.DataFrame:
    """Which figures must be marked as synthetic: those from a summary table, from events, or from a group alone.

    ru: Какие результаты нужно пометить как синтетические: полученные по сводной таблице, по событиям или только по
    группе.
    ru row: происхождение результатов, основанных на синтетических данных
    part of: forecast_history, handover_files, periods, report_page, report_workbook
    """
    files = input_files[["source", "synthetic"]].drop_duplicates().to_dict("records")
    return pd.DataFrame({"origin": sorted(catalog.synthetic_origins(files))})


@check("periods", blocking=False)
def no_source_is_silent(build: Build) -> list[str]:
    """Each source that is present has records in every whole year that it should cover.

    ru: У каждого имеющегося источника есть записи за каждый полный год, который он должен охватывать.
    """
    rows = build.con.sql(
        """
        SELECT source, string_agg(year, ', ' ORDER BY year)
        FROM (SELECT unnest(range(year(starts_at), year(ends_at))) AS year FROM data_span)
        CROSS JOIN declared_starts
        ANTI JOIN source_years USING (source, year)
        WHERE source IN (SELECT source FROM source_years) AND year >= coalesce(year(starts), 0)
            AND NOT EXISTS (  -- that is told of as a gap
                FROM data_gaps AS gap
                WHERE gap.starts_at <= make_date(year, 1, 1) AND gap.ends_at >= make_date(year + 1, 1, 1)
                    AND (gap.source = declared_starts.source OR gap.scope = 'network' AND gap.kind IN (
                        'failures', replace(declared_starts.kind, 'monitoring', 'prefailures')
                    ))
            )
        GROUP BY source ORDER BY source
        """
    ).fetchall()
    return [
        tr(
            f"{source} is silent in {years}, which the norms take as no events. Add the exports, or set `starts` "
            f"under [sources.{source}] or `data_start` in railrel.toml.",
            f"{source}: нет записей за {years}, в нормах это принято за отсутствие событий. Добавьте выгрузки или "
            f"задайте `starts` в [sources.{source}] либо `data_start` в railrel.toml.",
        )
        for source, years in rows
    ]


@check("periods", blocking=False)
def generated_events_stand_alone(build: Build) -> list[str]:
    """No generated export lies beside a real one.

    ru: Синтетические выгрузки не лежат рядом с настоящими.
    """
    query = """
        SELECT min(source || '/' || file) FILTER (synthetic) FROM input_files SEMI JOIN declared_starts USING (source)
        HAVING bool_or(synthetic) AND NOT bool_and(synthetic)
    """
    return [
        tr(
            f"Synthetic exports, such as inbox/{file}, are counted together with others. Remove them.",
            f"Синтетические выгрузки, например inbox/{file}, учтены вместе с остальными. Удалите их.",
        )
        for (file,) in build.con.sql(query).fetchall()
    ]


_GAP_AT_THE_START = """
    SELECT count(*) FROM data_gaps JOIN data_span USING (starts_at) WHERE scope = 'network' AND kind = 'failures'
"""


@check("data_span", blocking=False)
def events_fill_the_span(build: Build) -> list[str]:
    """The events reach both ends of the time that is taken as observed, and none lies before it.

    ru: События доходят до обоих концов времени наблюдения, и ни одно не лежит раньше его начала.
    """
    span = build.con.sql(
        """
        SELECT
            starts_at::DATE, ends_at::DATE, min(first_at) FILTER (year >= year(starts_at))::DATE, max(last_at)::DATE,
            sum(records) FILTER (year < year(starts_at) AND failures_from IS NULL)::BIGINT, sum(records)::BIGINT
        FROM data_span, source_years, observation_starts
        GROUP BY ALL
        """
    ).fetchall()
    if not span:
        return []
    [(starts, ends, first, last, earlier, records)] = span
    # A gap is suspect when it is long for the calendar and for the pace of these exports.
    suspect_days = max(build.settings.quiet_days, 5 * (ends - starts).days / records)
    problems = []
    [(late_start,)] = build.con.sql(_GAP_AT_THE_START).fetchall()
    if first and (first - starts).days > suspect_days and not late_start:
        problems.append(
            tr(
                f"The first event is of {first}, but time is counted from {starts}. If the exports start later, set "
                "`data_start` in railrel.toml.",
                f"Первое событие — {first}, а время считается с {starts}. Если выгрузки начинаются позже, задайте "
                "`data_start` в railrel.toml.",
            )
        )
    if (ends - last).days > suspect_days and not build.settings.data_end:
        problems.append(
            tr(
                f"The last event is of {last}, and the time until {ends} is taken as free of events. If the exports "
                "end earlier, add the rest or set `data_end` in railrel.toml.",
                f"Последнее событие — {last}; время до {ends} принято свободным от событий. Если выгрузки "
                "кончаются раньше, добавьте остальные или задайте `data_end` в railrel.toml.",
            )
        )
    if earlier:
        problems.append(
            tr(
                f"{earlier} records precede {starts}, the start of the first failure's year, and enter no period. To "
                "count them, set `data_start` in railrel.toml.",
                f"Записей раньше {starts} (начала года первого отказа): {earlier}; они не входят ни в один период. "
                "Чтобы учесть их, задайте `data_start` в railrel.toml.",
            )
        )
    return problems
