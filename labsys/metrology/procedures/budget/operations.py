"""All that a formula may do: each operation on numbers or arrays, with its first three derivatives."""

from collections.abc import Callable
from dataclasses import dataclass
from math import e, log, pi
from typing import Any

import numpy as np

CONSTANTS = {"pi": pi, "π": pi, "e": e}


@dataclass(frozen=True)
class Operation:
    """`slopes` gives, from the argument x and the value y, the first three derivatives of a function of one."""

    apply: Callable[..., Any]
    slopes: Callable[[Any, Any], tuple[Any, Any, Any]] | None = None

    @property
    def arguments(self) -> int:
        return 1 if self.slopes else 2


def power_slopes(x: Any, p: float) -> tuple[Any, Any, Any]:
    """Returns three derivatives of x ** p. A whole power's derivatives end, and so exist at zero."""
    first, second, third = (
        factor * np.power(x, p - order) if factor else 0.0
        for order, factor in enumerate((p, p * (p - 1), p * (p - 1) * (p - 2)), 1)
    )
    return first, second, third


def _logarithm(x: Any, of_base: float = 1.0) -> tuple[Any, Any, Any]:
    return 1 / (of_base * x), -1 / (of_base * x**2), 2 / (of_base * x**3)


def _inverse_root(x: Any, square: Any, sign: int, outer: int = 1) -> tuple[Any, Any, Any]:
    """The first derivative is outer / √square, where square is a constant + sign × x²."""
    first = outer / np.sqrt(square)
    return first, -sign * x * first / square, (3 * x**2 / square - sign) * first / square


def _inverse_square(x: Any, sign: int) -> tuple[Any, Any, Any]:
    """The first derivative is 1 / (1 + sign × x²)."""
    first = 1 / (1 + sign * x**2)
    return first, -2 * sign * x * first**2, (6 * x**2 - 2 * sign) * first**3


OPERATORS = {
    "+": Operation(np.add),
    "-": Operation(np.subtract),
    "*": Operation(np.multiply),
    "/": Operation(np.divide),
    "^": Operation(np.power),
    "negative": Operation(np.negative, lambda x, y: (-1.0, 0.0, 0.0)),
}

FUNCTIONS = {
    "sqrt": Operation(np.sqrt, lambda x, y: power_slopes(x, 0.5)),
    "cbrt": Operation(np.cbrt, lambda x, y: (1 / (3 * y**2), -2 / (9 * y**5), 10 / (27 * y**8))),
    "exp": Operation(np.exp, lambda x, y: (y, y, y)),
    "expm1": Operation(np.expm1, lambda x, y: (np.exp(x), np.exp(x), np.exp(x))),
    "log": Operation(np.log, lambda x, y: _logarithm(x)),
    "log1p": Operation(np.log1p, lambda x, y: _logarithm(1 + x)),
    "log2": Operation(np.log2, lambda x, y: _logarithm(x, log(2))),
    "log10": Operation(np.log10, lambda x, y: _logarithm(x, log(10))),
    "sin": Operation(np.sin, lambda x, y: (np.cos(x), -y, -np.cos(x))),
    "cos": Operation(np.cos, lambda x, y: (-np.sin(x), -y, np.sin(x))),
    "tan": Operation(np.tan, lambda x, y: (1 + y**2, 2 * y * (1 + y**2), (2 + 6 * y**2) * (1 + y**2))),
    "asin": Operation(np.arcsin, lambda x, y: _inverse_root(x, (1 - x) * (1 + x), -1)),
    "acos": Operation(np.arccos, lambda x, y: _inverse_root(x, (1 - x) * (1 + x), -1, -1)),
    "atan": Operation(np.arctan, lambda x, y: _inverse_square(x, 1)),
    "sinh": Operation(np.sinh, lambda x, y: (np.cosh(x), y, np.cosh(x))),
    "cosh": Operation(np.cosh, lambda x, y: (np.sinh(x), y, np.sinh(x))),
    "tanh": Operation(np.tanh, lambda x, y: ((s := np.cosh(x) ** -2), -2 * y * s, (6 * y**2 - 2) * s)),
    "asinh": Operation(np.arcsinh, lambda x, y: _inverse_root(x, 1 + x**2, 1)),
    "acosh": Operation(np.arccosh, lambda x, y: _inverse_root(x, (x - 1) * (x + 1), 1)),
    "atanh": Operation(np.arctanh, lambda x, y: _inverse_square(x, -1)),
    "radians": Operation(np.radians, lambda x, y: (pi / 180, 0.0, 0.0)),
    "degrees": Operation(np.degrees, lambda x, y: (180 / pi, 0.0, 0.0)),
    # At its corner the slope of one side is taken, so that the input's uncertainty is not lost.
    "abs": Operation(np.abs, lambda x, y: (-1.0 if x < 0 else 1.0, 0.0, 0.0)),
    "atan2": Operation(np.arctan2),
    "hypot": Operation(np.hypot),
    "min": Operation(np.minimum),
    "max": Operation(np.maximum),
}
SPELLINGS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "pow": "^"}
OF_ANY_NUMBER = ("hypot", "min", "max")

OPERATIONS = OPERATORS | FUNCTIONS
