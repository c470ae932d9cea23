"""Rows of a report that are not data: repeated headers and titles, rulers, column numbers, totals and notes."""

import re
from collections.abc import Sequence

from railrel_pipeline.cells.text import is_blank, is_ruler, is_total, name_key, shown, tidy

_NOTE = re.compile(
    r"\*|(примечани|исполнител|исп\.|сформирован|отч[её]т\b|подпис|составил|начальник\b|страница|стр\. ?\d|лист \d"
    r"|источник\b|дата (выгрузки|формирования|печати)|продолжение|page \d|notes?\b|source:|generated\b|printed\b)",
    re.I,
)
_PRINTED = re.compile(
    r"\(?\d+ (rows?|records?|record\(s\)|row\(s\)|строк[аи]?|запис(ь|и|ей))\b.{0,30}"
    r"|\(?(затронуто|выбрано|обработано) строк.{0,20}"
    r"|(.* )?(page|страница|стр\.?|лист):? ?\d+( ?(of|из|/) ?\d+)?|- ?\d+ ?-"
    r"|(SQL|mysql|\d+)> .*|(completion time|elapsed|time): .*",
    re.I,
)
"""What a database's client prints between results or pages: a count of rows, a page number, a prompt or a timing."""
_SUBTOTAL = re.compile(
    r".+ (Итог|Количество|Среднее|Максимум|Минимум|Total|Count|Average|Max|Min)"
    r"|Общ(ее количество|ее среднее|ий максимум|ий минимум|ий итог)"
)
"""How Excel's subtotals name their rows."""
_DELIMITER = re.compile(r"[;|,](?! )")
"""Several of these in a lone cell mark a row that was not split into its columns."""
_SENTENCE = re.compile(r" [a-zа-я]{3}| .*\.$|\d\d\.\d\d\.\d\d|: \d")


class NonDataRows:
    def __init__(self, above: Sequence[Sequence[str]], name_column: int | None) -> None:
        """`above` holds the titles and the header."""
        self.above, self.name_column = above, name_column
        self._seen: set[tuple[str, ...]] | None = None

    def kind(self, row: Sequence[str]) -> str:
        """Of a row that failed as data: ruler, empty, header, numbers, total or note; `maybe_note` if that is what it
        would be below the last data; else nothing."""
        cells = [shown(tidy(cell)) for cell in row]
        filled = [cell for cell in cells if not is_blank(cell) and cell.strip("-=_—")]
        if is_ruler("".join(cells)) and any(map(is_ruler, cells)):
            return "ruler"
        if not filled:
            return "empty"
        if self._seen is None:
            self._seen = {_key(one) for one in self.above}
        if _key(cells) in self._seen:
            return "header"
        if len(filled) > 1 and _counts_up(filled):
            return "numbers"
        if any(map(is_total, filled[:2])) or _is_subtotal(filled):
            return "total"
        return self._kind_of_note(cells, filled)

    def _kind_of_note(self, cells: list[str], filled: list[str]) -> str:
        if len(filled) > 3:
            return ""
        if _NOTE.match(filled[0]) or (len(filled) == 1 and _PRINTED.fullmatch(filled[0])):
            return "note"
        if len(filled) > 1 or len(_DELIMITER.findall(filled[0])) > 2:
            return ""
        # A name with nothing beside it is a row that someone left unfinished; a note is a sentence or a date.
        if self.name_column is None or not cells[self.name_column]:
            return "maybe_note" if re.search(r"[^\W\d_]", filled[0]) else ""
        return "maybe_note" if _SENTENCE.search(filled[0]) and not filled[0].isupper() else ""


def _is_subtotal(filled: list[str]) -> bool:
    """A label, with nothing but figures beside it."""
    labels = [cell for cell in filled if not re.fullmatch(r"[-\d.,: ]+", cell)]
    return len(labels) == 1 and bool(_SUBTOTAL.fullmatch(labels[0]))


def _key(cells: Sequence[str]) -> tuple[str, ...]:
    """Without its numbers where it has words, as a title comes again with the number of each page."""
    key = tuple(filter(None, (name_key(shown(tidy(cell))) for cell in cells)))
    return tuple(re.sub(r"\d+", "0", cell) for cell in key) if any(map(str.isalpha, "".join(key))) else key


def _counts_up(cells: list[str]) -> bool:
    """1 2 3…, or А Б 1 2… as statistical forms have it."""
    numbers = [cell.strip("().") for cell in cells if cell not in ("А", "Б", "В", "A", "B")]
    if len(numbers) < 2 or not all(cell.isdecimal() and len(cell) < 4 for cell in numbers):
        return False
    return int(numbers[0]) <= 2 and [int(cell) - int(numbers[0]) for cell in numbers] == list(range(len(numbers)))
