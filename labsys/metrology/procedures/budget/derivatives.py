"""Sensitivities, and the second-order terms of JCGM 100, 5.1.2, by automatic differentiation.

Write the inputs as a linear function of independent variables of unit variance. The terms of 5.1.2 then add up to
½ ‖H‖² + g · ∇(trace H), with g the gradient and H the Hessian in those variables. So the third derivatives are
needed only as one vector, and correlated inputs are covered too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from labsys.metrology.procedures.budget.formula import Formula, Step, calculate
from labsys.metrology.procedures.budget.operations import OPERATIONS, power_slopes
from labsys.metrology.text import _


class Expansion(NamedTuple):
    """`second_order` is a variance. It may be negative, and is not finite where the formula has a corner."""

    value: float
    sensitivities: list[float]
    second_order: float


@dataclass(slots=True)
class _Jet:
    """`slope` is by the inputs; g, H and t = ∇(trace H) are by the unit variables. A linear value has H = t = 0."""

    value: Any
    slope: Any
    g: Any
    H: Any = 0.0
    t: Any = 0.0

    @property
    def curved(self) -> bool:
        return isinstance(self.H, np.ndarray)

    @property
    def exact(self) -> bool:
        return not (self.curved or self.g.any())

    def trace(self) -> Any:
        return self.H.trace() if self.curved else 0.0

    def bend(self, direction: Any) -> Any:
        return self.H @ direction if self.curved else 0.0


def expand(formula: Formula, values: Mapping[str, float], spread: Any) -> Expansion:
    """Expands a formula around `values`. Row i of `spread` is how far input i moves with each unit variable."""
    places, identity = {name: index for index, name in enumerate(values)}, np.eye(len(values))
    uncertain, nowhere = spread.any(axis=1), np.zeros(len(values))

    def leaf(step: Step) -> _Jet:
        if step.operation == "number":
            return _Jet(np.float64(step.number), nowhere, np.zeros(spread.shape[1]))
        index = places[step.token.text]
        return _Jet(np.float64(values[step.token.text]), identity[index], spread[index])

    def join(step: Step, arguments: list[_Jet]) -> _Jet:
        value = calculate(step, [each.value for each in arguments])
        jet = replace(_differentiate(step.operation, value, arguments), value=value)
        if not np.isfinite(jet.slope[uncertain]).all():
            raise step.token.refusal(_("“{text}” at character {position} has no finite slope at these values."))
        return jet

    top = formula.walk(leaf, join)
    with np.errstate(all="ignore"):
        second_order = np.sum(np.square(top.H)) / 2 + np.sum(top.g * top.t)
    sensitivities = np.where(np.isfinite(top.slope), top.slope, 0.0) + 0.0
    return Expansion(float(top.value), sensitivities.tolist(), float(second_order))


def _differentiate(operation: str, value: Any, arguments: Sequence[_Jet]) -> _Jet:
    if len(arguments) == 1:
        return _function(operation, arguments[0])
    a, b = arguments
    match operation:
        case "+" | "-":
            return _sum(a, b if operation == "+" else _function("negative", b))
        case "*":
            return _product(a, b)
        case "/":
            return _product(a, _power(b, -1.0))
        case "^" if b.exact:
            jet = _power(a, b.value)
            return replace(jet, slope=jet.slope + _times(value * np.log(a.value), b.slope))
        case "^" if a.exact and not a.value and b.value > 0:  # It is zero whatever the power.
            return _power(a, b.value)
        case "^":
            return _chain(_product(b, _function("log", a)), value, (value, value, value))
        case "hypot":
            return _power(_sum(_product(a, a), _product(b, b)), 0.5)
        case "atan2" if abs(a.value) <= abs(b.value):
            return _function("atan", _product(a, _power(b, -1.0)))
        case "atan2":
            return _function("negative", _function("atan", _product(b, _power(a, -1.0))))
    # The least or the greatest. In a tie, the one that has an uncertainty.
    return b if b.value == value and (a.value != value or a.exact) else a


def _times(factor: Any, vector: Any) -> Any:
    """Multiplies, so that an infinite factor touches only the inputs on which the argument depends."""
    return factor * vector if np.isfinite(factor) else np.where(vector != 0, factor * vector, 0.0)


def _function(name: str, a: _Jet) -> _Jet:
    operation = OPERATIONS[name]
    assert operation.slopes is not None
    value = operation.apply(a.value)
    return _chain(a, value, operation.slopes(a.value, value))


def _power(a: _Jet, exponent: float) -> _Jet:
    return _chain(a, np.power(a.value, exponent), power_slopes(a.value, exponent))


def _chain(a: _Jet, value: Any, slopes: tuple[Any, Any, Any]) -> _Jet:
    first, second, third = slopes
    if a.exact:
        return _Jet(value, _times(first, a.slope), a.g)
    jet = _Jet(value, _times(first, a.slope), _times(first, a.g), first * a.H, first * a.t)
    if second or third:
        jet.H = jet.H + np.outer(second * a.g, a.g)
        jet.t = jet.t + (second * a.trace() + third * (a.g @ a.g)) * a.g + 2 * second * a.bend(a.g)
    return jet


def _sum(a: _Jet, b: _Jet) -> _Jet:
    return _Jet(a.value + b.value, a.slope + b.slope, a.g + b.g, a.H + b.H, a.t + b.t)


def _product(a: _Jet, b: _Jet) -> _Jet:
    x, y = a.value, b.value
    jet = _Jet(x * y, x * b.slope + y * a.slope, x * b.g + y * a.g, x * b.H + y * a.H, x * b.t + y * a.t)
    if not (a.exact or b.exact):
        cross = np.outer(a.g, b.g)
        jet.H = jet.H + cross + cross.T
        jet.t = jet.t + b.trace() * a.g + a.trace() * b.g + 2 * (a.bend(b.g) + b.bend(a.g))
    return jet
