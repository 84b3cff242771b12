"""Comparisons that binary rounding noise cannot tip: 0.0004 × 100 × 4 is not over 0.16."""

from decimal import Decimal

NOISE = 1e-9


def exceeds(value: float, limit: float) -> bool:
    return value - limit > NOISE * max(abs(value), abs(limit))


def outside(value: float, low: float, high: float) -> bool:
    slack = NOISE * (high - low)
    return not low - slack <= value <= high + slack


def as_decimal(number: float) -> Decimal:
    """The decimal that a float stands for.

    >>> as_decimal(0.1 + 0.2)
    Decimal('0.3')
    """
    return Decimal(f"{number:.12g}")
