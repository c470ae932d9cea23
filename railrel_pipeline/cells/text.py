"""Text as people type it: stray spaces, look-alike letters, word endings and the many ways to write nothing."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from railrel_pipeline.core.messages import tr

EXACT = "\x01"
"""Starts the text of a cell that its file stores as a real number or a time, and not as text."""
NO_RESULT = "#FORMULA!"
"""The text of a formula whose result its file does not hold."""
BLANKS = frozenset(
    [
        *("", "-", "--", "---", "–", "—", "−", "#н/д", "н/д", "н.д.", "нет данных", "нет сведений", "не указано"),
        *("не указан", "не указана", "(пусто)", "#n/a", "n/a", "na", "null", "\\n", "nan", "nat", "none", "no data"),
        *("[null]", "(null)", "<null>", "{null}", "<na>", "<пусто>"),
    ]
)
NOT_TEXT_TO_EXCEL = r"([=+\-@'\t\r\n]|[\d\s.,:/%eE+-]+$)"
"""The start of a text that Excel would take for a formula, a number or a date, or whose apostrophe it would hide. In
a CSV file, such a text is marked with an apostrophe."""
_MARKED = re.compile(rf"\d|{NOT_TEXT_TO_EXCEL}")
_INVISIBLE = dict.fromkeys(map(ord, "\x00\x1a\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_LOOK_ALIKES = str.maketrans("ёëaeopcxykmthb", "ееаеорсхукмтнв")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
_IDLE_DASHES = re.compile(r"(?<!\d)-|-(?!\d)")
_LEADING_APOSTROPHES = re.compile("(?<![^:])'+")
_ENDING = re.compile(r"(?<=[а-я]{3})(иями|ием|иям|иях|ого|его|ому|ами|ями|ых|их|ов|ев|ом|ым|ам|ах|[аеиоуыэюяйь]{1,2})$")
_TOTAL = re.compile(r"(итого|всего|итог|общий итог|промежуточный итог|в том числе|total|subtotal|grand total)\b", re.I)
_SUBTOTAL = re.compile(r"\s\(?(итого?|всего|total)[:)]?$", re.I)
_NOT_DRAWN = re.compile(r"[^-=_+|:~\s—─-╿]")
_DASH = re.compile("[-=_~─━═]{3}")
_ERROR = re.compile(r"#.*[!?]|#+|#GETTING_DATA|(?:Err|Ошибка): ?\d{3}")


@dataclass(frozen=True)
class Reason:
    """Why a row is rejected. It is stored and may be read in either language, so it keeps both."""

    en: str
    ru: str

    def __str__(self) -> str:
        return tr(self.en, self.ru)


class BadValue(Exception):
    """A cell cannot be read."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


def tidy(cell: str) -> str:
    """One space between words, nothing invisible, and none of Excel's marks that keep a cell as text."""
    cell = " ".join(unicodedata.normalize("NFC", cell if cell.isprintable() else cell.translate(_INVISIBLE)).split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    return cell[1:] if cell[:1] == "'" and _MARKED.match(cell, 1) else cell


def shown(cell: str) -> str:
    return cell.removeprefix(EXACT)


def first_item(cell: str, separator: str) -> str:
    """Of a cell that holds a list, the first item that says something."""
    return next((item for item in cell.split(separator) if not is_blank(tidy(item))), "")


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


def is_error(cell: str) -> bool:
    """#DIV/0! and its kin in any language, LibreOffice's Err:502, or the #### of a narrow column."""
    return bool(_ERROR.fullmatch(cell))


def error_reason() -> Reason:
    return Reason(
        "the cell holds a spreadsheet error, or a formula whose result was not saved; open the file in Excel, "
        "calculate it, mend the errors and save it, or paste values over the formulas",
        "в ячейке ошибка Excel или формула без сохранённого результата; откройте файл в Excel, пересчитайте, "
        "исправьте ошибки и сохраните его либо замените формулы значениями",
    )


def is_total(cell: str) -> bool:
    """Итого по ШЧ-8, or ЛУГА Итог as Excel words a subtotal."""
    return bool(_TOTAL.match(cell) or _SUBTOTAL.search(cell))


def is_ruler(line: str) -> bool:
    """A line that is drawn under a header or around a table, such as ----+----."""
    return not _NOT_DRAWN.search(line) and bool(_DASH.search(line))


def fold(text: str) -> str:
    """Lower case, with ё and Latin look-alikes as the Cyrillic letters that they resemble."""
    return text.lower().translate(_LOOK_ALIKES)


@lru_cache(maxsize=100_000)
def name_key(name: str) -> str:
    """What is left of a name without case, spaces, hyphens, ё and Latin look-alikes. A hyphen between two digits
    stays, as 1-3 is not 13. An apostrophe that begins a name goes, as Excel may hide it or double it."""
    joined = re.sub("-+", "-", "".join(fold(name).translate(_DASHES).split()))
    return _LEADING_APOSTROPHES.sub("", _IDLE_DASHES.sub("", joined))


@lru_cache(maxsize=4096)
def stems(text: str) -> frozenset[str]:
    """The words of a heading or a value without their endings."""
    words = re.findall(r"[^\W\d_]+|\d+|[№#↑↓]", text.lower().replace("ё", "е"))
    return frozenset(_ENDING.sub("", fold(word) if not word.isascii() else word) for word in words)
