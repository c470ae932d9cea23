"""Tell the encoding of a text file from its bytes."""

import codecs
import math
import re
from collections import Counter
from pathlib import Path

SAMPLE_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Russian letters from the commonest down; a letter's share falls by about a tenth with each place.
_LETTERS = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё"
_WEIGHTS = {letter: math.log(0.1) - 0.105 * place for place, letter in enumerate(_LETTERS)}
_WEIGHTS |= dict.fromkeys("№«»–—\u00a0°", -5.0)
_UNSAYABLE = re.compile(r"[бвгджзклмнпрстфхцчшщ]{4}|\b[ъыь]|[аеиоуыэюяъь][ъыь]|[бвгджзклмнпрстфхцчшщ]й")
_HIGH = re.compile(rb"[\x80-\xff]")


def detect_encoding(path: Path, start: bytes, stated: str | None = None) -> str:
    """`start` is the beginning of the file. The rest is searched only while all is ASCII.

    The `stated` encoding yields to a byte-order mark and to valid UTF-8, so that one folder may hold both.
    """
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1:2000:2]), ("utf-16-be", start[:2000:2])):
        if high_bytes and high_bytes.count(0) + high_bytes.count(4) > 0.8 * len(high_bytes):
            return encoding
    if stated and stated.startswith(("utf-16", "utf-32")):
        return stated
    sample = start
    if start.isascii() and len(start) >= SAMPLE_BYTES:
        with path.open("rb") as file:
            while (sample := file.read(SAMPLE_BYTES)) and sample.isascii():
                pass
            sample += file.read(SAMPLE_BYTES)
    return encoding_of(sample, stated)


def encoding_of(sample: bytes, stated: str | None) -> str:
    """UTF-8 or a code page."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    damaged = text.count("\ufffd")
    # Text in a code page is almost never valid UTF-8, so a few bad bytes among good ones are damage.
    if not damaged or len(sample) - len(text) > 5 * damaged:
        return "utf-8"
    first = found.start() if (found := _HIGH.search(sample)) else 0
    return stated or code_page(sample[max(0, first - 1) : first + 1500])


def code_page(sample: bytes) -> str:
    """The one in which the sample reads most like Russian words, or cp1252 for Latin words with accents."""
    counts = Counter(b"".join(_HIGH.findall(sample)))
    in_latin_words = len(
        re.findall(rb"(?<=[A-Za-z]{2})[\xc0-\xff](?![\xc0-\xff]{2})|(?<![\xc0-\xff])[\xc0-\xff](?=[a-z]{2})", sample)
    )
    if in_latin_words > 0.6 * counts.total():
        return "cp1252"

    def likelihood(encoding: str) -> float:
        text = sample.decode(encoding, "replace")
        letters = bytes(counts).decode(encoding, "replace").lower()
        score = sum(_WEIGHTS.get(letter, -12) * count for letter, count in zip(letters, counts.values(), strict=True))
        # KOI8-R and cp1251 swap the cases, and no word starts small and goes on in capitals.
        score -= 6 * len(re.findall(r"[а-я][А-Я]", text))
        score -= 4 * len(_UNSAYABLE.findall(text.lower()))
        # Names, which are most of the text, begin with a capital.
        score += 1.5 * min(2, len(re.findall(r"\b[А-Я]", text)))
        return score + 2 * (encoding == "cp1251")

    return max(("cp1251", "cp866", "koi8-r"), key=likelihood)
