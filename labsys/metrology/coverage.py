"""The coverage factor for about 95 % (EA-4/02, clause 5, annex E and supplement 2)."""

from collections.abc import Sequence
from math import floor, hypot, inf, sqrt
from operator import itemgetter
from statistics import NormalDist
from typing import Literal, NamedTuple

from labsys.metrology.budget import UncertaintyLine
from labsys.metrology.noise import NOISE, exceeds
from labsys.metrology.rounding import round_to
from labsys.metrology.worksheet import CoverageChoice

Shape = Literal["normal", "student", "rectangular", "trapezoidal", "monte-carlo"]

TWO_SIGMA = 0.9545
DOMINANCE = 0.3
# What counts as a coverage probability of about 95 %.
ABOUT_95 = (0.94, 0.97)

# Student's t at 95.45 %, by degrees of freedom.
STUDENT = {
    **{1: 13.97, 2: 4.53, 3: 3.31, 4: 2.87, 5: 2.65, 6: 2.52, 7: 2.43, 8: 2.37, 9: 2.32, 10: 2.28},
    **{11: 2.25, 12: 2.23, 13: 2.21, 14: 2.20, 15: 2.18, 16: 2.17, 17: 2.16, 18: 2.15, 19: 2.14, 20: 2.13},
    **{25: 2.11, 30: 2.09, 35: 2.07, 40: 2.06, 45: 2.06, 50: 2.05},
}


class Coverage(NamedTuple):
    k: float
    shape: Shape
    probability: float


def coverage(
    lines: Sequence[UncertaintyLine],
    dof: float,
    choice: CoverageChoice | None = None,
    *,
    dominant_rectangles: bool = True,
) -> Coverage:
    """The worksheet's own choice, or else the first rule that fits."""
    if choice is not None and choice.k is None:
        return _chosen(choice, dof)
    bounded = _of_rectangles(lines) if dominant_rectangles else None
    if choice is not None and choice.k is not None:
        return bounded if bounded and bounded.k == _two_decimals(choice.k) else _fixed(choice.k, lines, dof)
    if bounded:
        return bounded
    if _is_reliable(lines, dof):
        return Coverage(2.0, "normal", TWO_SIGMA)
    whole = _truncated(dof)
    return Coverage(STUDENT[whole if whole <= 20 else whole - whole % 5], "student", TWO_SIGMA)


def _of_rectangles(lines: Sequence[UncertaintyLine]) -> Coverage | None:
    """Finds k where one or two rectangular lines outweigh the rest."""
    sized = sorted([(size, line) for line in lines if (size := line.contribution)], key=itemgetter(0), reverse=True)
    sizes, shapes = [size for size, _line in sized], [line.distribution for _size, line in sized[:2]]
    if shapes[:1] == ["rectangular"] and _dominate(sizes, 1):
        return Coverage(1.65, "rectangular", 0.95)
    if shapes == ["rectangular"] * 2 and _dominate(sizes, 2):
        return Coverage(_trapezoid(sizes[0], sizes[1]), "trapezoidal", 0.95)
    return None


def is_about_95(probability: float) -> bool:
    return ABOUT_95[0] <= probability < ABOUT_95[1]


def _is_reliable(lines: Sequence[UncertaintyLine], dof: float) -> bool:
    """Whether u is known well enough for a normal distribution."""
    return dof == inf or exceeds(dof, 50) or all(line.dof >= 9 for line in lines if line.contribution)


def _fixed(k: float, lines: Sequence[UncertaintyLine], dof: float) -> Coverage:
    """The probability that a given k covers."""
    k = _two_decimals(k)
    if _is_reliable(lines, dof):
        return Coverage(k, "normal", round(2 * NormalDist().cdf(k) - 1, 6))
    from scipy.special import stdtr  # slow to import, and seldom needed

    return Coverage(k, "student", round(2 * float(stdtr(_truncated(dof), k)) - 1, 6))


def _dominate(sizes: Sequence[float], count: int) -> bool:
    """Are the others small beside the `count` largest?"""
    return not exceeds(hypot(*sizes[count:]), DOMINANCE * hypot(*sizes[:count]))


def _trapezoid(a1: float, a2: float, p: float = 0.95) -> float:
    beta = abs(a1 - a2) / (a1 + a2)
    return _two_decimals((1 - sqrt((1 - p) * (1 - beta**2))) / sqrt((1 + beta**2) / 6))


def _chosen(choice: CoverageChoice, dof: float) -> Coverage:
    probability = choice.probability or TWO_SIGMA
    return Coverage(_two_decimals(student_factor(dof, probability)), "normal" if dof == inf else "student", probability)


def student_factor(dof: float, probability: float) -> float:
    quantile = (1 + probability) / 2
    if dof == inf:
        return NormalDist().inv_cdf(quantile)
    from scipy.special import stdtrit  # slow to import, and seldom needed

    return float(stdtrit(_truncated(dof), quantile))


def _truncated(dof: float) -> int:
    return max(1, floor(min(dof, 1e9) * (1 + NOISE)))


def _two_decimals(k: float) -> float:
    """Rounds k before it multiplies u, so that the printed k is the one used."""
    return float(round_to(k, -2))
