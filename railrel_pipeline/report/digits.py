"""Enough digits for figures that are compared, so that none reads "0.95 > 0.95"."""

from collections.abc import Callable, Iterable
from decimal import ROUND_HALF_UP, Context, Decimal

_MOST_DIGITS = 14
"""Values that agree to so many significant digits differ only by the noise of arithmetic."""
_ROOMY = Context(prec=400)


def fixed(value: float, digits: int) -> str:
    """To so many decimal places, as a cell of Excel shows it."""
    return f"{Decimal(f'{value:.15g}').quantize(Decimal(10) ** -digits, ROUND_HALF_UP, _ROOMY):f}"


def significant(value: float, digits: int) -> str:
    return f"{value:.{digits}g}"


def digits_apart(values: Iterable[float | None], digits: int, shown: Callable[[float, int], str] = fixed) -> int:
    """The fewest digits, from `digits` up, at which the values that differ also read differently."""
    distinct = {significant(value, _MOST_DIGITS): value for value in values if value is not None}.values()
    while len({shown(value, digits) for value in distinct}) < len(distinct):
        digits += 1
    return digits


def told_apart(values: Iterable[float], digits: int = 6) -> list[str]:
    """Each to so many significant digits, or to as many more as it takes."""
    listed = list(values)
    digits = digits_apart(listed, digits, significant)
    return [significant(value, digits) for value in listed]
