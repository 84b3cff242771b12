"""Tells a temperature from a difference of temperatures.

A formula is worked out in kelvins, so each temperature in it brings its scale's zero along. The zeros are counted:
t + dt holds one, and is a temperature; t1 − t2 holds none, and is a difference.
"""

from collections.abc import Mapping
from math import isclose
from typing import NamedTuple

from labsys.metrology.errors import WorksheetError
from labsys.metrology.procedures.budget.formula import Formula, Step
from labsys.metrology.text import _
from labsys.metrology.units.scales import TEMPERATURE, Scale

# Beside another temperature, fewer kelvins than the first are a difference. From the second on, they are not in doubt.
SMALL = 20.0
LARGE = 200.0


class _TemperatureTerm(NamedTuple):
    zeros: float = 0.0
    offset: bool = False  # It holds a temperature in °C or °F.
    stated: bool = False  # It holds an input that is a temperature or a difference of them.
    number: float | None = None
    cancelled: bool = False  # In it, one temperature in °C or °F was taken from another.


def result_zero(formula: Formula, scales: Mapping[str, Scale], values: Mapping[str, float], result: Scale) -> float:
    """The kelvins to take from the formula's value to put it on the result's scale. `values` are in SI units."""
    used = {name: scale for name, scale in scales.items() if name in formula.inputs}
    on_a_scale = {name for name, scale in used.items() if scale.zero}
    if not on_a_scale and not result.zero:
        return 0.0
    kelvins = {n for n, s in used.items() if s.dimension == TEMPERATURE and not s.zero and not s.difference}
    # Near absolute zero, a few kelvins can be a temperature too.
    small = min([SMALL, *(values[name] / 2 for name in on_a_scale)])
    large = {name for name in kelvins if values[name] >= small}
    if not on_a_scale:
        return _zero(formula, used, large or (set() if result.difference else kelvins), result)
    zeros, refusals = [], []
    for temperatures in (on_a_scale | large, on_a_scale):
        try:
            zeros.append(_zero(formula, used, temperatures, result))
        except WorksheetError as refusal:
            refusals.append(refusal)
    if not zeros:
        raise refusals[0]
    if zeros[0] != zeros[-1] and (doubtful := sorted(name for name in large if values[name] < LARGE)):
        template = _("This may be a temperature or a difference. Give its unit as degC or as delta_K.")
        raise WorksheetError.at(f"inputs.{doubtful[0]}.unit", template)
    return zeros[0]


def zeros_held(formula: Formula, scales: Mapping[str, Scale], temperatures: set[str]) -> float | None:
    """How many of the zeros of `temperatures` are in its value. None if they enter in another way than by a sum."""
    try:
        return _counted(formula, scales, temperatures).zeros
    except WorksheetError:
        return None


def _counted(formula: Formula, scales: Mapping[str, Scale], temperatures: set[str]) -> _TemperatureTerm:
    def leaf(step: Step) -> _TemperatureTerm:
        if step.operation == "number":
            return _TemperatureTerm(number=step.number)
        scale = scales[step.token.text]
        return _TemperatureTerm(
            float(step.token.text in temperatures), bool(scale.zero), scale.dimension == TEMPERATURE
        )

    return formula.walk(leaf, _joined)


def _zero(formula: Formula, scales: Mapping[str, Scale], temperatures: set[str], result: Scale) -> float:
    top = _counted(formula, scales, temperatures)
    if result.dimension != TEMPERATURE:
        return 0.0
    if result.zero and not result.difference and not top.stated:
        template = _(
            "The model does not show whether it gives a temperature or a difference. Give the result in K or in "
            "delta_degC, or add the temperature from which it counts."
        )
        raise WorksheetError.at("unit", template)
    # On one scale throughout, plain arithmetic is right, whichever of the inputs are meant as corrections.
    if all(scales[name].zero == result.zero for name in temperatures) and result.zero:
        return top.zeros * result.zero
    if _none(top.zeros) or not (top.offset or result.zero):
        return 0.0
    # In a − b + c, all in °C, c may be a temperature or a correction. On another scale that matters.
    if _none(top.zeros - 1) and not result.difference and not top.cancelled:
        return result.zero
    template = _(
        "The temperatures in the model do not add up to its result. Give each correction or difference the unit "
        "delta_degC, delta_degF or delta_K."
    )
    raise WorksheetError.at("model", template)


def _joined(step: Step, terms: list[_TemperatureTerm]) -> _TemperatureTerm:
    a, b = terms[0], terms[-1]
    offset, stated = a.offset or b.offset, a.stated or b.stated
    match step.operation:
        case "+" | "-":
            added = b.zeros if step.operation == "+" else -b.zeros
            cancelled = a.cancelled or b.cancelled or (a.offset and b.offset and a.zeros * added < 0)
            return _TemperatureTerm(a.zeros + added, offset, stated, cancelled=cancelled)
        case "negative":
            return a._replace(zeros=-a.zeros)
        case "*" if a.number is not None:
            return b._replace(zeros=b.zeros * a.number)
        case "*" | "/" if b.number:
            return a._replace(zeros=a.zeros * (b.number if step.operation == "*" else 1 / b.number))
        case "min" | "max" if _none(a.zeros - b.zeros):
            return _TemperatureTerm(a.zeros, offset, stated)
    if any(term.offset and not _none(term.zeros) for term in terms):
        template = _(
            "“{text}” at character {position} works on a temperature in °C or °F, whose zero is arbitrary. Subtract "
            "a reference temperature first, or give the unit as K, or as delta_degC for a difference."
        )
        raise step.token.refusal(template)
    if all(_none(term.zeros) for term in terms) and step.operation in ("abs", "min", "max", "hypot"):
        return _TemperatureTerm(stated=stated)
    return _TemperatureTerm()


def _none(zeros: float) -> bool:
    return isclose(zeros, 0, abs_tol=1e-12)
