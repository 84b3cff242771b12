"""From unrounded floats to the decimal figures that a certificate prints (EA-4/02 clause 6, ILAC-P14 clause 5)."""

from decimal import ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import cache

from labsys.metrology.noise import as_decimal

# Holds every digit of any float at any place, and does not depend on the caller's decimal context.
EXACT = Context(prec=1000, rounding=ROUND_HALF_UP)

MIN_ROUNDED_FRACTION = Decimal("0.95")
CLEARED = 6
_quantize = EXACT.quantize


def round_to(number: float, place: int) -> Decimal:
    """Rounds to a multiple of 10**place, ties away from zero.

    >>> round_to(2.675, -2)
    Decimal('2.68')
    """
    return _quantize(_cleared(number, place), _step(place))


def round_uncertainty(U: float, floor: float = 0.0, display: float | None = None) -> Decimal:
    """Rounds U to two significant digits, no finer than a `display`; never under `floor`, nor over 5 % under U.

    >>> round_uncertainty(0.1244), round_uncertainty(0.1244, floor=0.124), round_uncertainty(0.548, display=0.1)
    (Decimal('0.12'), Decimal('0.13'), Decimal('0.6'))
    """
    exact = Decimal(repr(U))
    place = exact.adjusted() - 1
    if display:
        place = max(place, as_decimal(display).adjusted())
    step, cleared = _step(place), _quantize(exact, _step(place - CLEARED))
    rounded = _quantize(cleared, step)
    too_low = rounded < cleared and rounded < EXACT.multiply(cleared, MIN_ROUNDED_FRACTION)
    if not rounded or too_low or (floor and rounded < _cleared(floor, place)):
        rounded = max(cleared.quantize(step, ROUND_UP, EXACT), step)
    if rounded.adjusted() > place + 1:  # 0.996 has become 1.00
        rounded = _quantize(rounded, _step(place + 1))
    return rounded


def round_result(value: float, U: float, floor: float = 0.0, display: float | None = None) -> tuple[Decimal, Decimal]:
    """The value and U, to the same place."""
    if not U:
        return as_decimal(value), Decimal(0)
    rounded = round_uncertainty(U, floor, display)
    return round_to(value, place_of(rounded)), rounded


def place_of(number: Decimal) -> int:
    """The power of ten of the last digit."""
    return EXACT.subtract(number, number).adjusted()  # A zero keeps the place, and is quicker to ask than as_tuple.


def printed(number: Decimal) -> str:
    """Prints a number with a point, no exponent, and no minus on a zero."""
    return format(number or number.copy_abs(), "f")


def _cleared(number: float, place: int) -> Decimal:
    """Clears binary noise, which would decide ties, by rounding to a millionth of the last place."""
    return _quantize(Decimal(repr(number)), _step(place - CLEARED))


@cache
def _step(place: int) -> Decimal:
    return Decimal((0, (1,), place))
