"""What `railrel run` prints: a progress bar at a terminal, or a line for each table in a log; then a summary."""

import shutil
import sys
from collections.abc import Iterator

from tqdm import tqdm

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.runner import Watcher
from railrel_pipeline.engine.table import Build
from railrel_pipeline.publishing.previous import last_changes
from railrel_pipeline.report import phrases
from railrel_pipeline.schemas.events import FATES

_FATES_RU = ("учтено", "объединено", "заменено", "отфильтровано", "отклонено")
WARNINGS_SHOWN = 8
"""At a terminal. `status` and the log have them all."""


def count(number: int) -> str:
    return f"{number:,}".replace(",", tr(",", " "))


class Console(Watcher):
    def __init__(self, tables: list[str]) -> None:
        self.tables = tables
        self.done: list[Outcome] = []
        self.bar = None
        if sys.stdout.isatty():
            layout = "{percentage:3.0f}% |{bar:24}| {n}/{total} {elapsed} {desc}"
            # tqdm draws nothing on a terminal that does not tell its size.
            width, height = shutil.get_terminal_size()
            self.bar = tqdm(
                total=len(tables), file=sys.stdout, bar_format=layout, leave=False, ncols=width - 1, nrows=height
            )

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()

    def say(self, message: str) -> None:
        if self.bar is None:
            print(message + "\n", end="", flush=True)  # one write, as two threads may speak
        else:
            self.bar.write(message, file=sys.stdout)

    def built(self, outcome: Outcome) -> None:
        self.done.append(outcome)
        if self.bar is not None:
            last = len(self.done) == len(self.tables)
            self.bar.set_description_str(tr("publishing", "публикация") if last else outcome.built.name, refresh=False)
            self.bar.update()
            if last:
                self.bar.refresh()
            return
        if not outcome.built.passed or outcome.broken:
            note = tr("FAILED", "ОШИБКА")
        elif outcome.reused:
            note = tr("unchanged", "без изменений")
        else:
            note = f"{outcome.seconds:.2f} " + tr("s", "с")
        total, rows = str(len(self.tables)), count(outcome.built.row_count)
        lines = [*outcome.notes, f"[{len(self.done):>{len(total)}}/{total}] {outcome.built.name:<26}{rows:>12}  {note}"]
        self.say("\n".join(lines))

    def published(self, build: Build) -> None:
        self.close()
        self.done.sort(key=lambda outcome: self.tables.index(outcome.built.name))
        names = {outcome.built.name for outcome in self.done}
        lines = self._warnings(what_if=build.stamp.what_if)
        if ledgers := names & {"row_fates", "facility_row_fates"}:
            lines += _rows(build.con, ledgers)
        if "verdicts" in names:
            lines += _verdicts(build.con)
        lines += _what_if(build) if build.stamp.what_if else _changes(build)
        out = build.project.out
        lines.append(tr("Tables: ", "Таблицы: ") + str(out / "tables"))
        lines += [tr("Report: ", "Отчёт: ") + str(path) for path in sorted(out.glob("report.*"))]
        print("\n".join(["", *lines] if self.bar is None else lines), flush=True)

    def _warnings(self, *, what_if: bool) -> list[str]:
        warnings = [problem for outcome in self.done for found in outcome.findings for problem in found.problems]
        shown = warnings if self.bar is None or what_if else warnings[:WARNINGS_SHOWN]
        lines = [f"{tr('Warning', 'Внимание')}: {warning}" for warning in shown]
        if more := len(warnings) - len(shown):
            lines.append(
                tr(
                    f"More warnings: {more}. `railrel status` shows them all.",
                    f"Ещё предупреждений: {more}. Все их покажет `railrel status`.",
                )
            )
        return [*lines, ""] if lines else []


def _changes(build: Build) -> list[str]:
    changes = last_changes(build.project)
    return [] if changes is None else changes.lines()


def _what_if(build: Build) -> list[str]:
    stamp, out = build.stamp, build.project.out
    given = ", ".join([*(f"{key} = {stamp.settings[key]}" for key in stamp.overrides), f"--as-of {stamp.as_of}"])
    return [
        tr(
            f'This is a what-if ({given}); out/ is unchanged. To compare: railrel diff out "{out}"',
            f'Это пробный расчёт ({given}); папка out/ не изменена. Сравнить: railrel diff out "{out}"',
        )
    ]


def _rows(con: Connection, ledgers: set[str]) -> Iterator[str]:
    together = " UNION ALL ".join(f"SELECT fate, rows FROM {name}" for name in ledgers)
    rows = dict(con.sql(f"SELECT fate, sum(rows)::BIGINT FROM ({together}) GROUP BY fate").fetchall())
    fates = ", ".join(f"{tr(fate, ru)} {count(rows.get(fate, 0))}" for fate, ru in zip(FATES, _FATES_RU, strict=True))
    yield f"{tr('Rows read', 'Прочитано строк')}: {count(sum(rows.values()))} ({fates})"


def _verdicts(con: Connection) -> Iterator[str]:
    years = con.sql("SELECT norm_year, count(*) FROM norms_in_force GROUP BY 1 ORDER BY 1").fetchall()
    if years:
        yield tr("Objects normed: ", "Объектов с нормами: ") + ", ".join(f"{count(n)} ({year})" for year, n in years)
    # The latest year that has norms of its own, else the window that the norms came from.
    latest = con.sql(
        "SELECT period, complete, in_sample, synthetic FROM periods "
        "WHERE kind IN ('year', 'window') AND norm_year IS NOT NULL ORDER BY ends_at DESC, in_sample LIMIT 1"
    ).fetchall()
    if not latest:
        return
    [(period, complete, in_sample, synthetic)] = latest
    notes = {
        tr("not the whole year", "неполный год"): not complete,
        tr("in-sample: the norms come from these years", "нормы выведены из этих же лет"): in_sample,
        tr("synthetic data", "синтетические данные"): synthetic,
    }
    remarks = "".join(f" ({note})" for note, holds in notes.items() if holds)
    yield tr(f"Objects that exceed each norm in {period}{remarks}:", f"Объектов с превышением за {period}{remarks}:")
    query = """
        SELECT indicator, count(*) FILTER (NOT met), count(met), mode(not_judged)
        FROM verdicts WHERE period = ? GROUP BY 1
    """
    counts = {row[0]: row[1:] for row in con.execute(query, [period]).fetchall()}
    for name, indicator in INDICATORS.items():
        exceeding, judged, reason = counts.get(name, (0, 0, None))
        result = f"{count(exceeding):>7} {tr('of', 'из')} {count(judged)}"
        if not judged:
            result = phrases.verdict(None, reason)
        yield f"  {indicator.symbol:<5}{tr(indicator.en, indicator.ru):<46}{result}"
