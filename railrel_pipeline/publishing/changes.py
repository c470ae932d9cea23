"""A comparison in brief: the few lines that end a run, and that `status` repeats."""

from dataclasses import dataclass
from datetime import date, datetime

from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.comparison import Comparison
from railrel_pipeline.publishing.published import Row

_NEWLY_OVER = """
    SELECT period, object, indicator, actual_after AS actual, norm_after AS norm
    FROM changed_verdicts
    WHERE NOT met_after AND regexp_full_match(period, '[0-9]{4}')
    ORDER BY period DESC, object, indicator
"""


@dataclass(frozen=True)
class Counts:
    flipped: int
    now_failing: int
    """Of those that flipped."""
    failures_added: int
    failures_removed: int
    failures_changed: int
    others_flipped: int = 0
    """Verdicts of sections, units, railways and the network, and of track and power supply."""

    @classmethod
    def of(cls, comparison: Comparison, *, closed: bool) -> "Counts":
        flipped = f"changed_verdicts WHERE change = 'flipped' AND closed = {closed}"
        failures = f"changed_failures WHERE (started_at < DATE '{comparison.closed_before}') = {closed} AND change ="
        return cls(
            flipped=comparison.count(flipped),
            now_failing=comparison.count(f"{flipped} AND NOT met_after"),
            failures_added=comparison.count(f"{failures} 'added'"),
            failures_removed=comparison.count(f"{failures} 'removed'"),
            failures_changed=comparison.count(f"{failures} 'changed'"),
            others_flipped=comparison.count(f"other_flips WHERE closed = {closed}"),
        )

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def words(self) -> str:
        others = tr(
            f"; verdicts of units, track and power supply flipped: {self.others_flipped}",
            f"; изменилось оценок подразделений, пути и электроснабжения: {self.others_flipped}",
        )
        return self._of_objects() + (others if self.others_flipped else "")

    def _of_objects(self) -> str:
        return tr(
            f"verdicts flipped: {self.flipped} (now not met: {self.now_failing}); failures added: "
            f"{self.failures_added}, removed: {self.failures_removed}, changed: {self.failures_changed}",
            f"изменилось оценок: {self.flipped} (из них норма теперь не выполнена: {self.now_failing}); отказов "
            f"добавлено: {self.failures_added}, удалено: {self.failures_removed}, изменено: {self.failures_changed}",
        )


@dataclass(frozen=True)
class Changes:
    since: str
    """When the earlier results were published; empty if that is not known."""
    closed_before: str
    open: Counts
    closed: Counts
    """In periods that had ended when the earlier results were computed."""
    verdicts_added: int
    verdicts_removed: int
    norms_moved: int
    """Objects and years of which any norm moved."""
    files: int
    settings: int
    register_rows: int
    corrections: int
    newly_over: list[Row]
    """The verdicts for a year that are not met now, and were met or absent before."""

    @classmethod
    def of(cls, comparison: Comparison) -> "Changes":
        return cls(
            since=comparison.before.manifest.published_at,
            closed_before=comparison.closed_before.isoformat(),
            open=Counts.of(comparison, closed=False),
            closed=Counts.of(comparison, closed=True),
            verdicts_added=comparison.count("changed_verdicts WHERE change = 'added'"),
            verdicts_removed=comparison.count("changed_verdicts WHERE change = 'removed'"),
            norms_moved=comparison.count("(SELECT DISTINCT norm_year, object FROM moved_norms)"),
            files=len(comparison.changed_files()),
            settings=len(comparison.changed_settings()),
            register_rows=comparison.count("changed_objects"),
            corrections=comparison.count("changed_corrections"),
            newly_over=comparison.rows(_NEWLY_OVER),
        )

    def __bool__(self) -> bool:
        results = (self.open, self.closed, self.verdicts_added, self.verdicts_removed, self.norms_moved)
        return any((*results, self.files, self.settings, self.register_rows, self.corrections))

    def lines(self) -> list[str]:
        when = f"{datetime.fromisoformat(self.since):%Y-%m-%d %H:%M}" if self.since else "?"
        if not self:
            return [
                tr(
                    f"No verdict, norm or failure has changed since the publication of {when}.",
                    f"Со времени публикации {when} оценки, нормы и отказы не изменились.",
                )
            ]
        heading = tr(
            f"Since the publication of {when} (`railrel diff` has the details):",
            f"Со времени публикации {when} (подробности — `railrel diff`):",
        )
        return [f"{heading} {self.inputs_line()}", *(f"  {line}" for line in self.result_lines())]

    def inputs_line(self) -> str:
        return tr(
            f"files that differ: {self.files}, settings: {self.settings}, register rows: {self.register_rows}, "
            f"corrections: {self.corrections}.",
            f"отличается файлов: {self.files}, параметров: {self.settings}, строк реестра: {self.register_rows}, "
            f"корректировок: {self.corrections}.",
        )

    def result_lines(self) -> list[str]:
        day = date.fromisoformat(self.closed_before)
        closed = self.closed.words() if self.closed else tr("no change", "без изменений")
        current = self.open.words() if self.open else tr("no change", "без изменений")
        if day == date.max:  # with no as-of date, no month is known to be open
            months = [tr(f"All periods: {closed}.", f"Все периоды: {closed}.")]
        else:
            months = [
                tr(f"Closed months (before {day:%Y-%m}): {closed}.", f"Закрытые месяцы (до {day:%Y-%m}): {closed}."),
                tr(f"Open and new periods: {current}.", f"Текущие и новые периоды: {current}."),
            ]
        if self.norms_moved:
            months[-1] += tr(
                f" Norms moved (objects and years): {self.norms_moved}.",
                f" Изменились нормы (объектов по годам): {self.norms_moved}.",
            )
        if self.verdicts_added or self.verdicts_removed:
            months[-1] += tr(
                f" New verdicts: {self.verdicts_added}, withdrawn: {self.verdicts_removed}.",
                f" Новых оценок: {self.verdicts_added}, исчезло: {self.verdicts_removed}.",
            )
        return months
