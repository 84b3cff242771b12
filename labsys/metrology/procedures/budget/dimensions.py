"""Checks that a formula adds only like to like, and gives a quantity of the result's kind."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import isclose
from typing import NamedTuple

from labsys.metrology.errors import WorksheetError
from labsys.metrology.procedures.budget.formula import Formula, Step
from labsys.metrology.procedures.budget.inputs import Input
from labsys.metrology.text import _
from labsys.metrology.units import quantities
from labsys.metrology.units.quantities import PURE, RADIANS, Quantity, TurnAs, UnclearError, power_of_pi
from labsys.metrology.units.scales import NUMBER, TIME, Dimension, dimension, multiplied, scale, spelt

LIKE_WITH_LIKE = ("+", "-", "min", "max", "hypot", "atan2")
POWERS = {"negative": Fraction(1), "abs": Fraction(1), "sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
OF_AN_ANGLE = ("sin", "cos", "tan")
GIVING_AN_ANGLE = ("asin", "acos", "atan", "atan2")
TRAVEL = (dimension(m=1), dimension(m=1, s=-1))
HIGHEST_POWER = 100


class _DimensionTerm(NamedTuple):
    dimension: Dimension
    quantity: Quantity
    number: float | None = None


def check_dimensions(formula: Formula, inputs: Mapping[str, Input], unit: str) -> frozenset[TurnAs]:
    """Returns the readings of a revolution that suit the formula: both, unless it matters."""
    check, result = _Check(inputs), scale(unit)
    try:
        top = formula.walk(check.leaf, check.join)
        if top.dimension != result.dimension:
            template = _(
                "The model gives a quantity of dimension {found}, which cannot be converted to the unit {unit}."
            )
            raise WorksheetError.at("unit", template, found=spelt(top.dimension), unit=unit)
        check.meet(top, result.quantity)
    except UnclearError as error:
        raise WorksheetError.at("model", error.template, units=error.units) from None
    return check.turn_as


class _Check:
    def __init__(self, inputs: Mapping[str, Input]) -> None:
        self.inputs = inputs
        self.turn_as = quantities.EITHER

    def leaf(self, step: Step) -> _DimensionTerm:
        if step.operation == "number":
            return _DimensionTerm(NUMBER, _of_number(step.number), step.number)
        each = self.inputs[step.token.text]
        own = scale(each.unit or "1")
        if own.quantity.power_of("number") and not each.sizes and power_of_pi(abs(each.value or 0)):
            return _DimensionTerm(NUMBER, _of_number(each.value or 0))
        return _DimensionTerm(own.dimension, own.quantity)

    def join(self, step: Step, terms: list[_DimensionTerm]) -> _DimensionTerm:
        return _DimensionTerm(_dimension(step, terms), self._quantity(step.operation, terms[0], terms[-1]))

    def meet(self, term: _DimensionTerm, other: Quantity) -> None:
        self.turn_as &= quantities.meet(term.quantity, other, is_travel=term.dimension in TRAVEL)
        if not self.turn_as:
            raise UnclearError(quantities.TURNS, term.quantity.units + other.units)

    def _quantity(self, operation: str, a: _DimensionTerm, b: _DimensionTerm) -> Quantity:
        if operation in ("*", "/"):
            return _product(a, b, 1 if operation == "*" else -1)
        if operation in ("negative", "abs"):
            return a.quantity
        if operation in POWERS:
            return PURE.times(a.quantity, POWERS[operation])
        if operation == "^" and b.number is not None and abs(b.number) <= HIGHEST_POWER:
            return PURE.times(_as_factor(a), Fraction(b.number).limit_denominator(1000))
        if operation in LIKE_WITH_LIKE:
            whole = self._sum(a, b)
            return replace(RADIANS, units=("rad",), bare=True) if operation == "atan2" else whole
        for term in (a, b):
            # Inside a sine, 1/s is an angular frequency.
            kinds = {kind: power for kind, power in term.quantity.kinds.items() if kind != "rate"}
            argument = term._replace(quantity=replace(term.quantity, kinds=kinds))
            self.meet(argument, RADIANS if operation in OF_AN_ANGLE else PURE)
        return replace(RADIANS, units=("rad",), bare=True) if operation in GIVING_AN_ANGLE else PURE

    def _sum(self, a: _DimensionTerm, b: _DimensionTerm) -> Quantity:
        for term, other in ((a, b), (b, a)):
            if term.number == 0:
                return other.quantity
            is_pi = not term.quantity.kinds and not term.dimension and power_of_pi(term.quantity.coefficient) == 1
            if is_pi and other.quantity.power_of(*quantities.ANGLES, "turn") == 1:
                self.meet(other, RADIANS)
                return other.quantity
        self.meet(a, b.quantity)
        return quantities.joined(a.quantity, b.quantity)


def _of_number(number: float) -> Quantity:
    size = abs(number) or 1.0
    return Quantity(coefficient=size) if power_of_pi(size) else replace(scale("1").quantity, coefficient=size)


def _as_factor(term: _DimensionTerm) -> Quantity:
    """Returns a term's quantity in a product: a pure number is a kind only in a sum."""
    return Quantity(coefficient=term.quantity.coefficient) if term.quantity.power_of("number") else term.quantity


def _product(a: _DimensionTerm, b: _DimensionTerm, power: int) -> Quantity:
    product = _as_factor(a).times(_as_factor(b), power)
    for term, factor, exponent in ((a, b, power), *([(b, a, 1)] if power == 1 else [])):
        if term.quantity.bare and _keeps_its_kind(term.quantity, factor, exponent):
            return replace(product, bare=True)
    return product


def _keeps_its_kind(quantity: Quantity, factor: _DimensionTerm, power: int) -> bool:
    """Whether a kind survives a factor: a time, or a number that holds no π and can be no weighting factor."""
    if factor.number is None:
        return factor.dimension == TIME
    if power_of_pi(factor.quantity.coefficient):
        return False
    count = factor.quantity.coefficient**-power
    return not quantity.kinds.keys() & quantities.WEIGHTED or (1 < count < 100 and isclose(count, round(count)))


def _dimension(step: Step, terms: list[_DimensionTerm]) -> Dimension:
    a, b = terms[0], terms[-1]
    if step.operation in ("*", "/"):
        return multiplied(a.dimension, b.dimension, 1 if step.operation == "*" else -1)
    if step.operation in POWERS:
        return multiplied(NUMBER, a.dimension, POWERS[step.operation])
    if step.operation in LIKE_WITH_LIKE:
        if a.dimension != b.dimension and 0 not in (a.number, b.number):
            template = _(
                "“{text}” at character {position} joins units of different dimensions, {left} and {right}. "
                "A number, or an input without a unit, has the dimension 1."
            )
            raise step.token.refusal(template, left=spelt(a.dimension), right=spelt(b.dimension))
        return NUMBER if step.operation == "atan2" else a.dimension or b.dimension
    if step.operation in ("radians", "degrees"):
        raise step.token.refusal(_("Leave out “{text}” at character {position}: give the angle its unit, deg or rad."))
    if b.dimension:
        template = _("“{text}” at character {position} needs a pure number, and gets a unit of dimension {found}.")
        raise step.token.refusal(template, found=spelt(b.dimension))
    if not a.dimension:
        return NUMBER
    if b.number is None or abs(b.number) > HIGHEST_POWER:
        template = _("The power at character {position} must be a plain number up to {most}, as its base has a unit.")
        raise step.token.refusal(template, most=HIGHEST_POWER)
    return multiplied(NUMBER, a.dimension, Fraction(b.number).limit_denominator(1000))
