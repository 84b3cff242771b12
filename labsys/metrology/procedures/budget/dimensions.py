"""Checks that a formula adds only like to like, and gives a quantity of the result's kind."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from labsys.metrology.errors import WorksheetError
from labsys.metrology.procedures.budget.formula import Formula, Step
from labsys.metrology.procedures.budget.scales import NUMBER, Dimension, Scale, multiplied, scale, spelt
from labsys.metrology.text import _

LIKE_WITH_LIKE = ("+", "-", "min", "max", "hypot", "atan2")
POWERS = {"negative": Fraction(1), "abs": Fraction(1), "sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
HIGHEST_POWER = 100


class _Term(NamedTuple):
    dimension: Dimension
    number: float | None = None


def check_dimensions(formula: Formula, scales: Mapping[str, Scale], unit: str) -> None:
    def leaf(step: Step) -> _Term:
        return _Term(scales[step.token.text].dimension) if step.operation == "input" else _Term(NUMBER, step.number)

    found = formula.walk(leaf, lambda step, terms: _Term(_dimension(step, terms))).dimension
    if found != scale(unit).dimension:
        template = _("The model gives a quantity of dimension {found}, which cannot be converted to the unit {unit}.")
        raise WorksheetError.at("unit", template, found=spelt(found), unit=unit)


def _dimension(step: Step, terms: list[_Term]) -> Dimension:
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
