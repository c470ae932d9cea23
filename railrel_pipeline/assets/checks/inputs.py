"""Checks on the inputs as a whole: settings that match nothing, and files whose durations are in a wrong unit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from railrel_pipeline.catalog.sources import all_sources, event_sources, sources_in
from railrel_pipeline.catalog.sources.common import SIGNALLING_REGISTER
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import quote_name
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.intake.rules import idle_rules

SAMPLED_ROWS = 1000
"""The rows at the top of each sheet that stand for it; a unit does not change within a column."""
FEWEST_VALUES = 3
TIMES_OTHER_FILES = 12
"""Half of 24, the smallest step between two units."""
STANDARD_ERRORS = 3.5
"""A ratio must also be too large for the chance of a few rows."""
REPAIRS_TO_REGULATION = (1 / 25, 8)
DELAYS_TO_REGULATION = (1 / 200, 5)
"""Where a typical value may lie, as a multiple of the typical regulation time."""
LISTED_FILES = 10
MOST_PEERS = 25


@check("input_files", blocking=False)
def settings_match_rows(build: Build) -> list[str]:
    """Every filter and mapping under [sources.*] in railrel.toml matches a row of some file.

    ru: Каждому фильтру и каждой замене из [sources.*] в railrel.toml соответствует хотя бы одна строка какого-либо
    файла.
    """
    sources = build.settings.sources
    named = [source.name for source in sources_in("inbox") if source.name in sources]
    if not named:
        return []
    query = "SELECT source, list(DISTINCT rule) FROM state.files, unnest(matched) AS m(rule) GROUP BY source"
    matched = dict(build.con.execute(query).fetchall())
    return [line for name in named for line in idle_rules(name, sources[name], matched.get(name, ()))]


@dataclass(frozen=True)
class _Sizes:
    """The values above zero of one column of one file, as natural logarithms of hours."""

    file: str
    count: int
    mean: float
    variance: float


@check("input_files", blocking=False)
def durations_in_scale(build: Build) -> list[str]:
    """No file's durations or delays are about 24 or 60 times those of its source's other files, or far from the
    regulation times.

    ru: Ни в одном файле длительности или задержки не отличаются примерно в 24 или 60 раз от других файлов источника и
    не далеки от регламентного времени.
    """
    present = {name for (name,) in build.con.execute("SELECT DISTINCT source FROM state.files").fetchall()}
    regulation = _typical_regulation(build) if present else None
    lines = []
    for source in sources_in("inbox"):
        if source.name in present and (column := _measured(source)):
            own = list(_odd_files(build, source, column, regulation))
            lines += own[:LISTED_FILES]
            if more := len(own[LISTED_FILES:]):
                lines.append(tr(f"{source.name}: more such files: {more}", f"{source.name}: ещё таких файлов: {more}"))
    return lines


def _measured(source: Source) -> str | None:
    """The SQL for the length of one event of this source."""
    if "duration12_h" in source.schema.columns:
        return "duration12_h / nullif(failures12, 0)"
    return next((name for name in ("duration_h", "delay_h") if name in source.schema.columns), None)


def _typical_regulation(build: Build) -> float | None:
    tables = (quote_name(all_sources()[name].table) for name in SIGNALLING_REGISTER)
    times = " UNION ALL ".join(f"SELECT regulation_repair_h FROM {table}" for table in tables)
    [(typical,)] = build.con.execute(f"SELECT median(ln(regulation_repair_h)) FROM ({times})").fetchall()
    return typical


def _odd_files(build: Build, source: Source, column: str, regulation: float | None) -> Iterator[str]:
    query = f"""
        SELECT file, count(*), avg(ln(hours)), var_samp(ln(hours))
        FROM (SELECT file, {column} AS hours FROM {quote_name(source.table)} WHERE "row" <= {SAMPLED_ROWS})
        WHERE hours > 0 GROUP BY file HAVING count(*) >= {FEWEST_VALUES} ORDER BY file
    """
    files = [_Sizes(*row) for row in build.con.execute(query).fetchall()]
    if not files:
        return
    variance = sum(one.variance * (one.count - 1) for one in files) / sum(one.count - 1 for one in files)
    overall, bounds = median(one.mean for one in files), _bounds(source)
    own = build.settings.sources.get(source.name)
    for one in files:
        place = f"inbox/{own.folder if own and own.folder else source.name}/{one.file}"
        chance = STANDARD_ERRORS * math.sqrt(variance / one.count)
        # Among many files, leaving one out does not move the median.
        others = [other.mean for other in files if other is not one] if len(files) <= MOST_PEERS else [overall]
        if others and abs(one.mean - median(others)) > max(math.log(TIMES_OTHER_FILES), chance):
            yield _unlike_other_files(place, source, one.mean, median(others))
        elif bounds and regulation is not None and abs(one.mean - regulation) > chance:
            lowest, highest = bounds
            if not lowest <= math.exp(one.mean - regulation) <= highest:
                yield _unlike_regulation(place, source, one.mean, regulation)


def _bounds(source: Source) -> tuple[float, float] | None:
    """Pre-failures and deviations have no regulation time."""
    if source in event_sources("delays"):
        return DELAYS_TO_REGULATION
    return REPAIRS_TO_REGULATION if source in event_sources("failures") or source.dated_by_title else None


def _typical(place: str, source: Source, logarithm: float) -> str:
    length = _length(logarithm)
    if "delay_h" in source.schema.columns:
        return tr(f"{place}: a typical delay is {length}.", f"{place}: типичная задержка — {length}.")
    return tr(f"{place}: a typical duration is {length}.", f"{place}: типичная продолжительность — {length}.")


def _unlike_other_files(place: str, source: Source, own: float, others: float) -> str:
    times, usual = f"{math.exp(abs(own - others)):.0f}", _length(others)
    return f"{_typical(place, source, own)} " + tr(
        f"In the other files of {source.name} it is {usual}; they differ {times} times. {_advice()}",
        f"В других файлах {source.name} — {usual}; отношение величин — {times}. {_advice()}",
    )


def _unlike_regulation(place: str, source: Source, own: float, regulation: float) -> str:
    return f"{_typical(place, source, own)} " + tr(
        f"That is far from the regulation time, typically {_length(regulation)}. {_advice()}",
        f"Это далеко от регламентного времени (обычно {_length(regulation)}). {_advice()}",
    )


def _advice() -> str:
    return tr(
        "Check the unit (minutes, hours or days) in the heading and in railrel.toml.",
        "Проверьте единицу (минуты, часы или сутки) в заголовке и в railrel.toml.",
    )


def _length(logarithm: float) -> str:
    hours = math.exp(logarithm)
    amount, unit = (hours, tr("h", "ч")) if hours >= 2 else (hours * 60, tr("min", "мин"))
    number = f"{amount:.0f}" if amount >= 10 else f"{amount:.2g}"
    return f"{tr(number, number.replace('.', ','))} {unit}"
