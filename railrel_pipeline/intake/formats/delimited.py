"""CSV and its kin. Arrow reads each regular block; one with ragged rows or odd quotes is read row by row."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from railrel_pipeline.cells.text import Reason, is_ruler, is_total
from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import CODED, HEAD_ROWS, BadFile, Block, Sheet, block_of, check_columns

BLOCK_BYTES = 16 * limits.MB
CELL_LINES = 200
"""A quoted cell may run over this many lines."""
_CHECKED_BYTES = 10_000
"""A habit of the program that wrote the file shows within this much of a block."""
_DELIMITERS = ";\t,|"
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))


class DelimitedFile:
    def __init__(self, path: Path, encoding: str, delimiter: str = "") -> None:
        self.path, self.declared = path, encoding
        # Arrow finds delimiters in the bytes of any encoding that extends ASCII; only the others are recoded.
        self.encoding = "utf-8" if encoding.startswith(("utf-16", "utf-32")) else encoding
        pieces = self._pieces(limits.MB // 4)
        start = next(pieces, bytearray())
        self.whole = start if next(pieces, None) is None else None
        self.lines = [
            line[0] for line in islice(_LINE.finditer(start.decode(self.encoding, "surrogateescape")), 5 * HEAD_ROWS)
        ]
        stated = re.fullmatch(r'"?sep=(.)"?[;,\t]*\s*', self.lines[0], re.I | re.S) if self.lines else None
        self.delimiters = (
            [delimiter or stated[1]] if stated else [delimiter] if delimiter else _likely(self.lines[:HEAD_ROWS])
        )

    def sheets(self) -> Iterator[Sheet]:
        """The file as read with each delimiter that it may have, the likeliest first."""
        return map(self._sheet, self.delimiters)

    def _sheet(self, delimiter: str) -> Sheet:
        records = list(islice(_records(self.lines, delimiter), HEAD_ROWS))
        check_columns(cells for cells, _, _ in records)

        def blocks(skip: int, width: int, coded: Collection[int]) -> Iterator[Block]:
            header = "".join(self.lines[: records[skip - 1][1]]).encode(self.encoding, "surrogateescape")
            offset, row = len(header), skip + 1
            for piece in [self.whole.copy()] if self.whole is not None else self._pieces(BLOCK_BYTES):
                skipped = min(offset, len(piece))
                del piece[:skipped]
                offset -= skipped
                if piece:
                    block = self._regular(piece, delimiter, row, width, coded) or self._irregular(
                        piece, delimiter, row, width
                    )
                    row += len(block)
                    yield block

        form = f"CSV, {self.declared}, " + tr("delimiter", "разделитель") + f" {delimiter!r}"
        return Sheet("", [cells for cells, _, _ in records], blocks, form, commas_doubtful=delimiter == ",")

    def _pieces(self, size: int) -> Iterator[bytearray]:
        """The file's bytes, cut between rows. A bytearray is trimmed at either end without being copied."""
        recode = codecs.getincrementaldecoder(self.declared)("replace") if self.declared != self.encoding else None
        with self.path.open("rb") as file:
            if file.read(3) != codecs.BOM_UTF8:
                file.seek(0)
            rest = bytearray()
            while chunk := file.read(size):
                piece = rest + (recode.decode(chunk).encode() if recode else chunk)
                cut = len(piece) if len(chunk) < size else _last_row_end(piece)
                rest = piece[cut:]
                del chunk, piece[cut:]
                if len(rest) > limits.LINE_BYTES:
                    raise BadFile(
                        tr(
                            f"a line is longer than {limits.LINE_BYTES // limits.MB} MB; this is not a table",
                            f"строка длиннее {limits.LINE_BYTES // limits.MB} МБ; это не таблица",
                        )
                    )
                if piece:
                    yield piece
            if rest:
                yield rest

    def _regular(self, piece: bytearray, delimiter: str, row: int, width: int, coded: Collection[int]) -> Block | None:
        names = [str(index) for index in range(width)]
        quoted = b'"' in piece
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(piece),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(piece) + 1),
                arrow_csv.ParseOptions(
                    delimiter=delimiter,
                    quote_char='"' if quoted else False,
                    ignore_empty_lines=False,
                    newlines_in_values=quoted,
                ),
                arrow_csv.ConvertOptions(column_types={n: CODED if int(n) in coded else pa.binary() for n in names}),
            )
        except pa.ArrowInvalid:
            return None
        if b"\r\r\n" in piece[:_CHECKED_BYTES]:
            return None
        if quoted:
            # An unclosed quote swallows the rows after it without an error, and a space before one hides it.
            last_line = piece[piece.rfind(b"\n", 0, -1) + 1 :]
            lines = _count(piece, "\n", len(piece)) + (not piece.endswith(b"\n"))
            spaced = f'{delimiter} "'.encode() in piece[:_CHECKED_BYTES]
            if lines != len(table) or last_line.count(b'"') % 2 or spaced:
                return None
        columns = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
        return Block(np.arange(row, row + len(table)), columns, self.encoding)

    def _irregular(self, piece: bytearray, delimiter: str, row: int, width: int) -> Block:
        lines = _LINE.findall(piece.decode(self.encoding, "replace"))
        records = list(_records(lines, delimiter))
        rows = [cells for cells, _, _ in records]
        block = block_of(rows, np.arange(row, row + len(rows)), width)
        short = [i for i, cells in enumerate(rows) if 1 < len(cells) < width and not _may_be_short(cells)]
        if (
            short == [len(rows) - 1]
            and len(rows) > 1
            and not lines[-1].endswith(("\n", "\r"))
            and len(rows[-2]) >= width
        ):
            raise BadFile(
                tr(
                    f"the file breaks off in row {block.rows[-1]}; save or copy it again",
                    f"файл обрывается на строке {block.rows[-1]}; сохраните или скопируйте его заново",
                )
            )
        # Some programs leave out the empty cells that end a row. Where others are written, a short row has lost one.
        lost = short if any(len(cells) == width and any(cells) and not cells[-1] for cells in rows) else []
        for i in (*lost, *(i for i, cells in enumerate(rows) if "".join(cells[width:]).strip())):
            block.broken[i] = Reason(
                f"the row has {len(rows[i])} cells and the header {width}; look for a lost or stray {delimiter!r}",
                f"ячеек в строке: {len(rows[i])}, в заголовке: {width}; "
                f"ищите пропущенный или лишний знак {delimiter!r}",
            )
        for i, (_, _, closed) in enumerate(records):
            if not closed:
                block.broken[i] = Reason("a quotation mark is not closed", "не закрыта кавычка")
        return block


def _may_be_short(cells: list[str]) -> bool:
    return any(map(is_total, cells)) or is_ruler("".join(cells))


def _count(data: bytearray, sign: str, end: int) -> int:
    """Several times faster than `data.count`. A megabyte at a time stays in the processor's cache."""
    codes = np.frombuffer(data, np.uint8, end)
    return sum(int(np.count_nonzero(codes[at : at + limits.MB] == ord(sign))) for at in range(0, end, limits.MB))


def _last_row_end(data: bytearray) -> int:
    """The last line end that lies outside quotes; where a stray quote hides that, the last line end."""
    end = b"\n" if b"\n" in data else b"\r"
    last = cut = data.rfind(end, 0, -1) + 1
    quotes = _count(data, '"', cut) if b'"' in data else 0
    for _ in range(CELL_LINES):
        if quotes % 2 == 0:
            return cut or last
        previous = data.rfind(end, 0, cut - 1) + 1
        quotes, cut = quotes - data.count(b'"', previous, cut), previous
    return last


def _is_one_column(lines: list[str]) -> bool:
    """A Russian Excel saves a lone column of numbers with no delimiter, and with commas that part decimals."""
    heading, *cells = [line.strip() for line in lines if line.strip()] or [""]
    return (
        not re.search(r"[;\t|]|,\S", heading)
        and all(re.fullmatch(r"-?\d[\d\s]*(,\d+)?", cell) for cell in cells)
        and bool(cells)
    )


def _likely(lines: list[str]) -> list[str]:
    """The delimiters that occur, first the one that most lines hold equally often."""
    if _is_one_column(lines):
        return [";", ","]
    bare = [re.sub(r'"[^"]*"', "", line) if '"' in line else line for line in lines]
    text = "".join(bare)

    def agreement(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in bare)
        return max((times for count, times in counts.items() if count), default=0)

    scores = {delimiter: agreement(delimiter) for delimiter in _DELIMITERS if delimiter in text}
    return sorted(filter(scores.__getitem__, scores), key=lambda delimiter: -scores[delimiter]) or [";"]


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[list[str], int, bool]]:
    """The cells of each row, the number of lines used so far, and whether its quotes are closed."""
    used = 0
    while used < len(lines):
        line = lines[used].rstrip("\r\n")
        if '"' not in line:
            used += 1
            yield line.split(delimiter), used, True
            continue
        cells = next(csv.reader([line + "\n"], delimiter=delimiter, skipinitialspace=True))
        taken, closed = 1, not cells[-1].endswith("\n")
        if not closed:
            reader = csv.reader(
                lines[used : used + CELL_LINES], delimiter=delimiter, skipinitialspace=True, strict=True
            )
            try:
                joined = next(reader)
                # Where the first and the last line are each a whole row, two stray quotes have met.
                ends = (line, lines[used + reader.line_num - 1])
                closed = any(end.count(delimiter) < max(1, len(joined) - 1) for end in ends)
            except csv.Error:
                closed = False
            cells, taken = (joined, reader.line_num) if closed else (line.split(delimiter), 1)
        used += taken
        yield cells, used, closed
