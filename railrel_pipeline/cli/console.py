"""What `railrel run` prints: a line for each table, then the warnings and a summary."""

from collections.abc import Iterator

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.runner import Watcher
from railrel_pipeline.engine.table import Build
from railrel_pipeline.schemas.events import FATES
from railrel_pipeline.schemas.results import INDICATORS

_FATES_RU = ("учтено", "объединено", "заменено", "отфильтровано", "отклонено")


def count(number: int) -> str:
    return f"{number:,}".replace(",", tr(",", " "))


class Console(Watcher):
    def __init__(self, tables: list[str]) -> None:
        self.tables = tables
        self.done: list[Outcome] = []
        self.error: UserError | None = None

    def say(self, message: str) -> None:
        print(message + "\n", end="", flush=True)  # one write, as two threads may speak

    def built(self, outcome: Outcome) -> None:
        self.done.append(outcome)
        if not outcome.built.passed:
            note = tr("FAILED", "ОШИБКА")
        elif outcome.reused:
            note = tr("unchanged", "без изменений")
        else:
            note = f"{outcome.seconds:.2f} " + tr("s", "с")
        rows = count(outcome.built.row_count)
        self.say(f"[{len(self.done):>2}/{len(self.tables)}] {outcome.built.name:<26}{rows:>12}  {note}")

    def stopped(self, error: UserError) -> None:
        self.error = error

    def published(self, build: Build) -> None:
        self.done.sort(key=lambda outcome: self.tables.index(outcome.built.name))
        names = {outcome.built.name for outcome in self.done}
        warnings = [problem for outcome in self.done for found in outcome.findings for problem in found.problems]
        lines = [f"{tr('Warning', 'Внимание')}: {warning}" for warning in warnings]
        lines += [""] if lines else []
        if ledgers := names & {"row_fates", "facility_row_fates"}:
            lines += _rows(build.con, ledgers)
        if "verdicts" in names:
            lines += _verdicts(build.con)
        out = build.project.out
        lines.append(tr("Tables: ", "Таблицы: ") + str(out / "tables"))
        lines += [tr("Report: ", "Отчёт: ") + str(path) for path in sorted(out.glob("report.*"))]
        self.say("\n".join(["", *lines]))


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
        tr("so far", "год не завершён"): not complete,
        tr("in-sample: the norms come from these years", "нормы выведены из этих же лет"): in_sample,
        tr("synthetic data", "синтетические данные"): synthetic,
    }
    remarks = "".join(f" ({note})" for note, holds in notes.items() if holds)
    yield tr(f"Objects that exceed each norm in {period}{remarks}:", f"Объектов с превышением за {period}{remarks}:")
    query = "SELECT indicator, count(*) FILTER (NOT met), count(met) FROM verdicts WHERE period = ? GROUP BY 1"
    counts = {row[0]: row[1:] for row in con.execute(query, [period]).fetchall()}
    for indicator, (symbol, en, ru) in INDICATORS.items():
        exceeding, judged = counts.get(indicator, (0, 0))
        yield f"  {symbol:<5}{tr(en, ru):<46}{count(exceeding):>7} {tr('of', 'из')} {count(judged)}"
