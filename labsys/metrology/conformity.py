"""Statements of conformity (ILAC-G8, JCGM 106), judged in decimal on the figures that the certificate prints."""

from collections.abc import Iterable
from decimal import Decimal
from math import erfc, sqrt
from typing import Literal, NamedTuple, Self, get_args

from labsys.metrology.noise import as_decimal
from labsys.metrology.rounding import EXACT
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
        """T, where the limits are ± T."""
        return self.upper if self.lower is not None and self.upper == -self.lower else None


def guard_band(rule: DecisionRule, U: Decimal, reading: float, span: float) -> Decimal:
    if rule.kind == "simple":
        return Decimal(0)
    if rule.width is not None:
        return as_decimal(rule.width.at(reading, span))
    return EXACT.multiply(as_decimal(rule.factor), U)


def decide(value: Decimal, limits: Limits, rule: DecisionRule, band: Decimal) -> Decision:
    margins = []
    if limits.lower is not None:
        margins.append(EXACT.subtract(value, as_decimal(limits.lower)))
    if limits.upper is not None:
        margins.append(EXACT.subtract(as_decimal(limits.upper), value))
    margin = min(margins, default=band)
    if margin >= band:
        return "pass"
    if rule.kind != "non-binary":
        return "fail"
    if margin >= 0:
        return "conditional-pass"
    return "conditional-fail" if margin.copy_negate() <= band else "fail"


def conformance_probability(value: float, deviation: float, limits: Limits) -> float:
    """The share of a normal distribution around the value that lies within the limits."""

    def beyond(margin: float) -> float:
        return erfc(margin / deviation / sqrt(2)) / 2 if deviation else float(margin < 0)

    below = 0.0 if limits.lower is None else beyond(value - limits.lower)
    above = 0.0 if limits.upper is None else beyond(limits.upper - value)
    return max(0.0, 1 - below - above)


def leaves_no_room(U: Decimal, limits: Limits) -> bool:
    """Is U at or over the limit, or over half the interval between unequal limits?"""
    if limits.lower is None or limits.upper is None:
        return False
    return EXACT.add(U, U) >= EXACT.subtract(as_decimal(limits.upper), as_decimal(limits.lower))


def worst(decisions: Iterable[Decision | None]) -> Decision | None:
    return max((decision for decision in decisions if decision), key=BEST_TO_WORST.index, default=None)
