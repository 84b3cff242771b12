"""From unrounded floats to the decimal figures that a certificate prints (EA-4/02 clause 6, ILAC-P14 clause 5)."""

from decimal import ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import cache

from labsys.metrology.noise import as_decimal

# Holds every digit of any float at any place, and does not depend on the caller's decimal context.
EXACT = Context(prec=1000, rounding=ROUND_HALF_UP)

MOST_ROUNDED_DOWN = Decimal("0.95")


def round_to(number: float, place: int) -> Decimal:
    """Rounds to a multiple of 10**place, ties away from zero.

    >>> round_to(2.675, -2)
    Decimal('2.68')
    """
    return EXACT.quantize(_cleared(number, place), _step(place))


def round_uncertainty(U: float, floor: float = 0.0, display: float | None = None) -> Decimal:
    """U to two significant digits, and no finer than a `display`; never under `floor`, nor over 5 % under U.

    >>> round_uncertainty(0.1244), round_uncertainty(0.1244, floor=0.124), round_uncertainty(0.548, display=0.1)
    (Decimal('0.12'), Decimal('0.13'), Decimal('0.6'))
    """
    place = Decimal(repr(U)).adjusted() - 1
    if display:
        place = max(place, as_decimal(display).adjusted())
    cleared = _cleared(U, place)
    rounded = EXACT.quantize(cleared, _step(place))
    if not rounded or rounded < _cleared(floor, place) or rounded < EXACT.multiply(cleared, MOST_ROUNDED_DOWN):
        rounded = max(cleared.quantize(_step(place), ROUND_UP, EXACT), _step(place))
    if rounded.adjusted() > place + 1:  # 0.996 has become 1.00
        rounded = EXACT.quantize(rounded, _step(place + 1))
    return rounded


def round_result(value: float, U: float, floor: float = 0.0, display: float | None = None) -> tuple[Decimal, Decimal]:
    """The value and U, to the same place."""
    if not U:
        return as_decimal(value), Decimal(0)
    rounded = round_uncertainty(U, floor, display)
    return round_to(value, place_of(rounded)), rounded


def place_of(number: Decimal) -> int:
    """The power of ten of the last digit."""
    return int(number.as_tuple().exponent)


def printed(number: Decimal) -> str:
    """With a point, no exponent, and no minus on a zero."""
    return format(number or number.copy_abs(), "f")


def _cleared(number: float, place: int) -> Decimal:
    """Without binary noise, which would decide ties: rounded to a millionth of the last place."""
    return EXACT.quantize(Decimal(repr(number)), _step(place - 6))


@cache
def _step(place: int) -> Decimal:
    return Decimal((0, (1,), place))
