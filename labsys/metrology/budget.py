"""Budget lines, and how they combine (JCGM 100, clauses 4 and 5, and G.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, hypot, inf, sqrt
from typing import Any, Literal, NamedTuple

Distribution = Literal["normal", "student", "rectangular", "triangular", "arcsine", "product"]

HALF_WIDTH_DIVISORS = {"rectangular": sqrt(3), "triangular": sqrt(6), "arcsine": sqrt(2)}


@dataclass(slots=True)
class UncertaintyLine:
    """One source of uncertainty. A `product` of two uncertain quantities never counts as rectangular."""

    key: str
    label: str
    u: float
    distribution: Distribution = "normal"
    dof: float = inf
    estimate: float = 0.0
    sensitivity: float = 1.0
    standard: str | None = None
    note: str | None = None

    @property
    def contribution(self) -> float:
        return abs(self.sensitivity * self.u)


def bounded(
    key: str, label: str, half_width: float, distribution: Distribution = "rectangular", **rest: Any
) -> UncertaintyLine:
    """Makes a Type B line from the half-width of its distribution."""
    return UncertaintyLine(key, label, abs(half_width) / HALF_WIDTH_DIVISORS[distribution], distribution, **rest)


def neglected(key: str, label: str, reason: str, **rest: Any) -> UncertaintyLine:
    """Makes the line of a source that adds nothing, and stays in the budget to say why."""
    return UncertaintyLine(key, label, 0.0, note=reason, **rest)


def mean(values: Sequence[float]) -> float:
    return fsum(values) / len(values)


def type_a(values: Sequence[float]) -> tuple[float, int]:
    """Returns s / √n and its degrees of freedom. One reading gives none.

    >>> type_a([1.0, 3.0])
    (1.0, 1)
    """
    n = len(values)
    if min(values) == max(values):
        return 0.0, n - 1
    centre = mean(values)
    return hypot(*(value - centre for value in values)) / sqrt(n * (n - 1)), n - 1


class Combined(NamedTuple):
    u: float
    dof: float


def combine(lines: Sequence[UncertaintyLine]) -> Combined:
    """The root sum of squares of independent lines, with Welch–Satterthwaite degrees of freedom."""
    u = hypot(*[line.sensitivity * line.u for line in lines])
    weight = sum([(size / u) ** 4 / line.dof for line in lines if line.dof < inf and (size := line.contribution)])
    return Combined(u, 1 / weight if weight else inf)
