"""Statements of conformity (ILAC-G8, JCGM 106), judged in decimal on the figures that the certificate prints."""

from collections.abc import Iterable
from decimal import ROUND_FLOOR, Context, Decimal
from functools import lru_cache
from math import erfc, sqrt
from typing import Literal, NamedTuple, Self, get_args

from labsys.metrology.noise import ALL_DIGITS, DIGITS, as_decimal
from labsys.metrology.rounding import EXACT, printed
from labsys.metrology.worksheet import DecisionRule

Decision = Literal["pass", "conditional-pass", "conditional-fail", "fail"]

BEST_TO_WORST = get_args(Decision)


class Limits(NamedTuple):
    """The tolerance interval. Either end may be open."""

    lower: float | None
    upper: float | None

    @classmethod
    def within(cls, mpe: float) -> Self:
        return cls(-mpe, mpe)

    @property
    def mpe(self) -> float | None:
        """Returns T, where the limits are ± T."""
        return self.upper if self.lower is not None and self.upper == -self.lower else None

    @property
    def reported(self) -> dict[str, str | None]:
        lower, upper = (None if end is None else printed(end) for end in _in_decimal(self))
        return {"lower": lower, "upper": upper}


NO_LIMITS = Limits(None, None)


@lru_cache(maxsize=256)  # Most points of a worksheet have the same limits.
def _in_decimal(limits: Limits) -> tuple[Decimal | None, Decimal | None]:
    """Returns the ends as printed and judged. Other ends than ± T may lie far from zero, as in 10 MHz ± 10 µHz."""
    digits = DIGITS if limits.mpe is not None else ALL_DIGITS
    lower, upper = (None if end is None else as_decimal(end, digits) for end in limits)
    return lower, upper


def guard_band(rule: DecisionRule, U: Decimal, reading: float, span: float) -> Decimal:
    if rule.kind == "simple":
        return Decimal(0)
    if rule.width is not None:
        return as_decimal(rule.width.at(reading, span))
    return EXACT.multiply(as_decimal(rule.factor), U)


def decide(value: Decimal, limits: Limits, rule: DecisionRule, band: Decimal) -> Decision:
    (lower, upper), margins = _in_decimal(limits), []
    if lower is not None:
        margins.append(EXACT.subtract(value, lower))
    if upper is not None:
        margins.append(EXACT.subtract(upper, value))
    margin = min(margins, default=band)
    if margin >= band:
        return "pass"
    if rule.kind != "non-binary":
        return "fail"
    if margin >= 0:
        return "conditional-pass"
    return "conditional-fail" if margin.copy_negate() <= band else "fail"


def at_most(shown: str, limit: float) -> Decision:
    """Judges a further requirement, such as hysteresis, which has no guard band."""
    return "pass" if Decimal(shown) <= as_decimal(limit) else "fail"


def conformance_probability(value: float, deviation: float, limits: Limits) -> float:
    """The share of a normal distribution around the value that lies within the limits."""

    def beyond(margin: float) -> float:
        return erfc(margin / deviation / sqrt(2)) / 2 if deviation else float(margin < 0)

    below = 0.0 if limits.lower is None else beyond(value - limits.lower)
    above = 0.0 if limits.upper is None else beyond(limits.upper - value)
    return max(0.0, 1 - below - above)


def leaves_no_room(U: Decimal, limits: Limits) -> bool:
    """Is U at or over the limit, or over half the interval between unequal limits?"""
    lower, upper = _in_decimal(limits)
    return lower is not None and upper is not None and EXACT.add(U, U) >= EXACT.subtract(upper, lower)


def ratio(U: Decimal, limits: Limits) -> Decimal | None:
    """Returns T / U, where T is half the interval between the limits. A one-sided limit has none."""
    lower, upper = _in_decimal(limits)
    if lower is None or upper is None or not U:
        return None
    return Context(rounding=ROUND_FLOOR).divide(EXACT.subtract(upper, lower), EXACT.add(U, U))


def ratio_as_printed(exact: Decimal) -> Decimal:
    """Rounds a ratio down to two digits, so that it never claims more than holds.

    >>> ratio_as_printed(Decimal("2.99"))
    Decimal('2.9')
    """
    return Context(prec=2, rounding=ROUND_FLOOR).plus(exact)


def worst(decisions: Iterable[Decision | None]) -> Decision | None:
    return max((decision for decision in decisions if decision), key=BEST_TO_WORST.index, default=None)
