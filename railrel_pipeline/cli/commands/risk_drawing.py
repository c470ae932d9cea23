"""The risk matrix of `railrel risk`, as text and as SVG."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import pairwise

from railrel_pipeline.cli.commands.planning import Row, figure
from railrel_pipeline.core.messages import tr
from railrel_pipeline.method.risk_matrix import ROW_LETTERS, Scales, cell_name
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.report.words import LEVELS

_FILLS = {"negligible": "#cfe8cf", "tolerable": "#fbf0b2", "undesirable": "#f9c98d", "intolerable": "#ef9a93"}
_TOP_DOWN = range(len(ROW_LETTERS) - 1, -1, -1)
_LEFT, _TOP, _WIDTH, _HEIGHT = 200, 40, 240, 60


@dataclass(frozen=True)
class Matrix:
    scales: Scales
    levels: dict[str, str]
    points: list[Row]
    """The assessed kinds of event, each with its `cell`; they are numbered from 1."""

    def level(self, cell: str) -> str:
        return tr(*LEVELS[self.levels[cell]])

    def mark(self, cell: str) -> str:
        numbers = [str(number) for number, point in enumerate(self.points, 1) if point["cell"] == cell]
        return "" if not numbers else "●" if len(self.points) == 1 else "●" + ",".join(numbers)

    def frequency_bands(self) -> list[str]:
        return self._bands(self.scales.frequency, "f")

    def damage_bands(self) -> list[str]:
        return self._bands(self.scales.damage, "C")

    def _bands(self, bounds: Reals, name: str) -> list[str]:
        edges = [figure(bound) for bound in bounds]
        from_low, to_high, above = ("≤", "<", "≥") if self.scales.closed_below else ("<", "≤", ">")
        between = (f"{low} {from_low} {name} {to_high} {high}" for low, high in pairwise(edges))
        return [f"{name} {to_high} {edges[0]}", *between, f"{name} {above} {edges[-1]}"]


def as_text(matrix: Matrix) -> list[str]:
    grid = [["f \\ C", *matrix.damage_bands()]]
    for row in _TOP_DOWN:
        cells = [cell_name(row, column) for column in range(matrix.scales.columns)]
        grid.append([matrix.frequency_bands()[row], *(f"{c} {matrix.level(c)} {matrix.mark(c)}" for c in cells)])
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    head, *body = (" | ".join(map(str.ljust, line, widths)).rstrip() for line in grid)
    key = [f"●{number} {point['kind']}" for number, point in enumerate(matrix.points, 1) if len(matrix.points) > 1]
    return [head, "-+-".join("-" * width for width in widths), *body, *key]


def _text(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x}" y="{y}" {style}>{escape("".join(filter(str.isprintable, words)))}</text>'


def _shapes(matrix: Matrix, bottom: int) -> Iterator[str]:
    yield _text(_LEFT - 10, _TOP - 12, tr("Frequency f, per year", "Частота f, в год"), 'text-anchor="end"')
    for down, row in enumerate(_TOP_DOWN):
        y = _TOP + down * _HEIGHT
        yield _text(_LEFT - 10, y + 35, matrix.frequency_bands()[row], 'text-anchor="end"')
        for column in range(matrix.scales.columns):
            x, cell = _LEFT + column * _WIDTH, cell_name(row, column)
            fill, mark = _FILLS[matrix.levels[cell]], matrix.mark(cell)
            yield (
                f'<rect x="{x + 2}" y="{y + 2}" width="{_WIDTH - 4}" height="{_HEIGHT - 4}" fill="{fill}" '
                f'stroke="{"#000" if mark else "none"}" stroke-width="3"/>'
            )
            yield _text(x + _WIDTH / 2, y + (24 if mark else 35), f"{cell} {matrix.level(cell)}")
            if mark:
                yield _text(x + _WIDTH / 2, y + 46, mark, 'text-anchor="middle" font-weight="bold" font-size="17"')
    for column, band in enumerate(matrix.damage_bands()):
        yield _text(_LEFT + (column + 0.5) * _WIDTH, bottom + 20, band)
    yield _text(_LEFT + matrix.scales.columns / 2 * _WIDTH, bottom + 44, tr("Mean damage C", "Средний ущерб C"))
    for number, point in enumerate(matrix.points, 1):
        f, c, r = (figure(point[name]) for name in ("frequency", "mean_damage", "risk"))
        words = f"●{number if len(matrix.points) > 1 else ''} {point['kind'][:50]}: f = {f}, C = {c}, R = {r}"
        yield _text(20, bottom + 54 + 22 * number, f"{words}; {point['cell']}", "")


def as_svg(matrix: Matrix) -> str:
    bottom = _TOP + len(ROW_LETTERS) * _HEIGHT
    width, height = _LEFT + matrix.scales.columns * _WIDTH + 20, bottom + 74 + 22 * len(matrix.points)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="Arial, sans-serif" font-size="14">',
            f"<title>{tr('Risk matrix', 'Матрица рисков')}</title>",
            '<rect width="100%" height="100%" fill="#fff"/>',
            *_shapes(matrix, bottom),
            "</svg>\n",
        ]
    )
