"""Tells apart the quantities that share a dimension, such as Hz and rad/s, Gy and Sv, or degrees and per cent.

Each unit has `kinds` with powers, as it has a dimension. A kind may vanish or appear: a radius times an angle is a
length. It may not turn into a rival, and a cycle becomes radians only by a π that the formula writes.

A revolution is either counted as 1, or is an angle of 2π. Wherever two terms meet, they leave one or both of these
readings open, and a formula must have one that suits it throughout.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import isclose, pi, tau
from typing import Literal

from labsys.metrology.text import _

TurnAs = Literal["count", "angle"]
EITHER: frozenset[TurnAs] = frozenset(("count", "angle"))
COUNT, ANGLE = EITHER - {"angle"}, EITHER - {"count"}

# By the end of Pint's name, which may start with a prefix. The first that fits holds.
KIND_BY_NAME = {
    **dict.fromkeys(("steradian", "square_degree"), "solid angle"),
    **dict.fromkeys(("turn", "revolutions_per_minute", "revolutions_per_second"), "turn"),
    **dict.fromkeys(("hertz", "counts_per_second"), "cycle"),
    **dict.fromkeys(("becquerel", "curie", "rutherford"), "activity"),
    **dict.fromkeys(("percent", "permille", "ppm"), "ratio"),
    **dict.fromkeys(("watt_hour", "calorie", "electron_volt", "thermal_unit"), "heat"),
    **{"radian": "radian", "arcminute": "arc", "arcsecond": "arc", "degree": "degree", "grade": "degree"},
    **{"gray": "absorbed dose", "rads": "absorbed dose", "sievert": "dose equivalent", "rem": "dose equivalent"},
}
ANGLES = ("radian", "arc", "degree")
# A level's seconds of arc are mm/m to its makers, and N m is a joule where it measures work. So those are no rivals.
RIVALS = (
    ({*ANGLES, "turn"}, {"ratio", "solid angle", "activity"}),
    ({"arc", "degree"}, {"number"}),
    ({"degree", "turn"}, {"slope"}),
    ({"solid angle"}, {"ratio"}),
    ({"cycle"}, {"activity"}),
    ({"absorbed dose"}, {"dose equivalent"}),
    ({"torque"}, {"heat"}),
)
# A weighting factor or an efficiency turns each of these into its rival.
WEIGHTED = {"absorbed dose", "dose equivalent", "activity", "cycle"}
# As people type them: 3.14 or 6.28, 0.1047 for π/30, and 57.3 for 180/π.
USUAL_MULTIPLES = (1, 2, 4, 1 / 2, 1 / 4, 30, 1 / 30, 180, 1 / 180)
TYPED_PI = 6e-4
SIMPLE = 12

RIVAL = _("{units} measure different quantities, although their dimension is the same.")
CYCLES = _(
    "Cycles and radians differ by 2π, and with {units} it is not clear which are meant. Give an angular velocity in "
    "rad/s and a frequency in Hz, and write 2*pi where one becomes the other."
)
TWICE = _("An angle in {units} is converted by its unit already. Leave out the factor with π.")
TURNS = _(
    "With {units} it is not clear whether a revolution counts as 1 or as 2π. Write 2*pi for its angle, as in "
    "2*pi*n*M, or give a unit per revolution, such as mm/rev."
)
MINUTES = _("With {units}, minutes are converted to seconds already. Leave out a factor such as 60 or 9550.")


class UnclearError(Exception):
    """`template` has the field {units}."""

    def __init__(self, template: str, units: tuple[str, ...]) -> None:
        self.template, self.units = template, ", ".join(dict.fromkeys(units))


@dataclass(frozen=True)
class Quantity:
    """A unit, or a term of a formula.

    `coefficient` is the product of the numbers in it, and `units` those that gave it its kinds. It is `bare` while it
    is one input but for numbers and times, and `timely` while it holds nothing but times, counts and angles.
    """

    kinds: Mapping[str, Fraction] = field(default_factory=dict)
    units: tuple[str, ...] = ()
    coefficient: float = 1.0
    bare: bool = False
    timely: bool = True
    per_minute: bool = False

    def power_of(self, *kinds: str) -> Fraction:
        return sum((self.kinds.get(kind, Fraction(0)) for kind in kinds), Fraction(0))

    def times(self, other: "Quantity", power: Fraction | int = 1) -> "Quantity":
        """Returns self × other ** power. The product is not bare."""
        kinds = {kind: self.power_of(kind) + other.power_of(kind) * power for kind in {*self.kinds, *other.kinds}}
        try:
            coefficient = self.coefficient * other.coefficient ** float(power)
        except OverflowError:
            coefficient = 1.0
        return Quantity(
            {kind: each for kind, each in kinds.items() if each},
            tuple(dict.fromkeys(self.units + other.units)),
            coefficient if 1e-100 < coefficient < 1e100 else 1.0,
            timely=self.timely and other.timely,
            per_minute=self.per_minute or other.per_minute,
        )


PURE = Quantity()
RADIANS = Quantity({"radian": Fraction(1)})


def power_of_pi(number: float) -> int:
    """Finds the power of π that a typed number holds.

    >>> [power_of_pi(each) for each in (2 * pi / 60, 6.28, 1 / (4 * pi**2), 60, 3.2)]
    [1, 1, -2, 0, 0]
    """
    for power in (1, -1, 2, -2, 3, -3) if 1e-6 < number < 1e6 else ():
        rest = number / pi**power
        if any(isclose(rest, each, rel_tol=TYPED_PI) for each in USUAL_MULTIPLES if abs(power) == 1 or 0.2 < each < 5):
            return power
        if any(isclose(each, Fraction(each).limit_denominator(100), rel_tol=1e-14) for each in (rest, 1 / rest)):
            return power
    return 0


def meet(a: Quantity, b: Quantity, *, is_travel: bool = False) -> frozenset[TurnAs]:
    """The readings of a revolution under which the two are the same quantity. Raises `UnclearError` if there is none.

    `is_travel`: they are lengths or speeds.
    """
    ratio = a.times(b, -1)
    over = {kind for kind, power in ratio.kinds.items() if power > 0}
    under = ratio.kinds.keys() - over
    if a.bare and b.bare and any((x & over and y & under) or (y & over and x & under) for x, y in RIVALS):
        raise UnclearError(RIVAL, ratio.units)
    # A torque is work per radian.
    angles, cycles = ratio.power_of(*ANGLES) - ratio.power_of("torque"), ratio.power_of("cycle")
    if abs(ratio.power_of(*ANGLES)) == 1:
        cycles += ratio.power_of("rate")
    pis = power_of_pi(ratio.coefficient)
    if ratio.power_of("turn"):
        return _of_turns(ratio, angles, cycles, pis, is_travel)
    if angles * cycles < 0 and pis * cycles <= 0:
        raise UnclearError(CYCLES, ratio.units)
    if angles * cycles < 0:
        _check_minutes(ratio, pis)
    is_angular = a.power_of(*ANGLES) or b.power_of(*ANGLES) or (ratio.timely and a.power_of("turn"))
    stays = is_angular and not angles and not ratio.power_of("rate")
    is_arc = ratio.power_of(*ANGLES) == pis == 1 and (
        is_travel or isclose(ratio.coefficient, pi / 180, rel_tol=TYPED_PI)
    )
    if pis and not cycles and (stays or is_arc):
        raise UnclearError(TWICE, ratio.units or ("rad",))
    return EITHER


def _check_minutes(ratio: Quantity, pis: int) -> None:
    rest = ratio.coefficient / pi**pis
    simple = Fraction(rest).limit_denominator(SIMPLE)
    if ratio.per_minute and not (simple.numerator <= SIMPLE and isclose(rest, simple, rel_tol=TYPED_PI)):
        raise UnclearError(MINUTES, ratio.units)


def _of_turns(ratio: Quantity, angles: Fraction, cycles: Fraction, pis: int, is_travel: bool) -> frozenset[TurnAs]:
    turns, coefficient = ratio.power_of("turn"), ratio.coefficient

    def is_written(factor: float) -> bool:
        return pis == turns and isclose(coefficient, factor**pis, rel_tol=TYPED_PI * abs(pis))

    if cycles * turns >= 0 and (is_written(tau) or (is_travel and not angles and is_written(pi))):
        return COUNT
    _check_minutes(ratio, pis)
    if not pis and angles == -turns and not cycles:
        return ANGLE
    if not pis and not angles and (cycles == -turns or ratio.timely):
        return COUNT
    raise UnclearError(TURNS, ratio.units)


def joined(a: Quantity, b: Quantity) -> Quantity:
    """The sum of two that have met. It is named by the one that needed no converting, and says most."""

    def rank(each: Quantity) -> tuple[bool, ...]:
        named = bool(each.kinds.keys() - {"number"})
        return not power_of_pi(each.coefficient), not each.power_of("turn"), named, each.bare, each.coefficient == 1

    return replace(max(a, b, key=rank), per_minute=a.per_minute or b.per_minute)
