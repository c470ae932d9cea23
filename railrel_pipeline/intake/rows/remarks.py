"""What the user should know of rows that are accepted, though not just as they are written."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import Enum, auto

import numpy as np

from railrel_pipeline.core.messages import tr


class Remark(Enum):
    NO_END = auto()
    NOT_OVER = auto()
    ONLY_DURATION = auto()
    NO_DATE = auto()
    CENTURY = auto()
    TWO_DATES = auto()
    NO_TIME = auto()
    ALL_AT_MIDNIGHT = auto()
    COARSE = auto()
    DIFFERS = auto()
    # These are only counted.
    OPEN = auto()
    END_AND_DURATION = auto()
    SOURCE_ZONE = auto()


@dataclass
class Remarks:
    """Those of one block."""

    made: list[tuple[Remark, str, np.ndarray]] = field(default_factory=list)
    """Each with its field and the mask of its rows."""
    _ahead: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)

    def add(self, rows: np.ndarray, name: str, remark: Remark) -> None:
        if rows.any():
            self.made.append((remark, name, rows))

    def hold_until(self, rows: np.ndarray, days: np.ndarray) -> None:
        """The reading of each of these rows holds only until its day comes."""
        if rows.any():
            self._ahead.append((rows, days))

    def stale_on(self, own: slice) -> date | None:
        firsts = [int(days[own][rows[own]].min()) for rows, days in self._ahead if rows[own].any()]
        epoch = date(1970, 1, 1)
        return epoch + timedelta(days=min(*firsts, (date.max - epoch).days)) if firsts else None


@dataclass
class Tally:
    first: str
    """The place and the text of the first such cell."""
    rows: int = 0


def worded(tallies: dict[tuple[Remark, str], Tally], source: str) -> Iterator[str]:
    remarks = {remark for remark, _ in tallies}
    for (remark, _), tally in tallies.items():
        # A file may well give an end in some rows and a duration in the others.
        if remark is Remark.ONLY_DURATION and Remark.END_AND_DURATION not in remarks:
            continue
        if text := _texts(f"[sources.{source}.columns]").get(remark):
            more = tr(f" Such rows: {tally.rows}.", f" Таких строк: {tally.rows}.") if tally.rows > 1 else ""
            yield f"{tally.first}: {text}.{more}"


def _texts(table: str) -> dict[Remark, str]:
    use_ends = tr(
        f'write duration = "" under {table} in railrel.toml', f'напишите duration = "" в {table} в railrel.toml'
    )
    return {
        Remark.NO_END: tr(
            "this end is absurdly early or lies after today, so it is read as no end",
            "это окончание неправдоподобно раннее или ещё не наступило, поэтому считается, что окончания нет",
        ),
        Remark.NOT_OVER: tr(
            "the event has no end yet, so this duration is not used",
            "у события ещё нет окончания, поэтому эта продолжительность не используется",
        ),
        Remark.ONLY_DURATION: tr(
            f"the row has no end, and is read as over after this duration; if that is only the time so far, {use_ends}",
            "в строке нет окончания, и событие считается завершённым через указанное время; если это лишь время, "
            f"прошедшее к моменту выгрузки, {use_ends}",
        ),
        Remark.NO_DATE: tr(
            "databases write this date where there is none, so it is read as an empty cell",
            "такую дату базы данных ставят вместо пустой, поэтому ячейка считается пустой",
        ),
        Remark.CENTURY: tr(
            "this year of two digits is read as one that is still ahead; write it in full",
            "этот год из двух цифр прочитан как ещё не наступивший; запишите его полностью",
        ),
        Remark.TWO_DATES: tr(
            "this time comes with a date of its own, which is used in place of the one in the column of dates",
            "при этом времени указана своя дата, и она взята вместо той, что стоит в столбце дат",
        ),
        Remark.NO_TIME: tr(
            "the start or the end has no time of day, so the duration is not known and the event counts without one; "
            "export the times, or the duration",
            "у начала или окончания нет времени суток, поэтому продолжительность неизвестна и событие учтено без неё; "
            "выгрузите время или продолжительность",
        ),
        Remark.ALL_AT_MIDNIGHT: tr(
            "every time in this column is 00:00; if the export has lost the time of day, durations are up to a day out",
            "всё время в этом столбце — 00:00; если при выгрузке потеряно время суток, продолжительность ошибочна "
            "на величину до суток",
        ),
        Remark.COARSE: tr(
            "this duration is less exact than the start and the end, so the time between them is used",
            "эта продолжительность менее точна, чем начало и окончание, поэтому взято время между ними",
        ),
        Remark.DIFFERS: tr(
            "this duration differs from the time between the start and the end, and is used as it stands; to use that "
            f"time, {use_ends}",
            "эта продолжительность отличается от времени между началом и окончанием и взята как есть; чтобы брать это "
            f"время, {use_ends}",
        ),
    }
