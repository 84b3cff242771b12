"""Any unit, as its size in SI units. The text is taken apart here: Pint only ever looks up one plain name."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, lru_cache
from math import isclose, tau
from typing import Any

from labsys.metrology.errors import WorksheetError
from labsys.metrology.text import _
from labsys.metrology.units.quantities import KIND_BY_NAME, PURE, Quantity, TurnAs, UnclearError, meet
from labsys.metrology.units.tables import LENGTH_UNITS, PRESSURE_UNITS, ZERO_CELSIUS

MAX_UNIT_LENGTH = 60
DIFFERENCE = "delta_"

Dimension = frozenset[tuple[str, Fraction]]


def dimension(**powers: int) -> Dimension:
    return frozenset((name, Fraction(power)) for name, power in powers.items())


def multiplied(a: Dimension, b: Dimension, power: Fraction | int = 1) -> Dimension:
    """Returns a × b ** power."""
    powers = dict(a)
    for name, exponent in b:
        powers[name] = powers.get(name, Fraction(0)) + exponent * power
    return frozenset(item for item in powers.items() if item[1])


def spelt(powers: Dimension) -> str:
    return "·".join(name if power == 1 else f"{name}^{power}" for name, power in sorted(powers)) or "1"


NUMBER = dimension()
TEMPERATURE = dimension(K=1)
TIME = dimension(s=1)
PRESSURE, FORCE = dimension(kg=1, m=-1, s=-2), dimension(kg=1, m=1, s=-2)
_RATE, _LENGTH = dimension(s=-1), dimension(m=1)


@dataclass(frozen=True)
class Scale:
    """A value x is x × size + zero in SI units. Only °C and °F have a zero of their own. A revolution is 1."""

    size: float = 1.0
    dimension: Dimension = NUMBER
    zero: float = 0.0
    difference: bool = False
    quantity: Quantity = field(default=PURE, compare=False)

    def taking(self, turn_as: frozenset[TurnAs]) -> "Scale":
        """Returns the scale with a revolution as 2π, if it cannot be counted."""
        turns = self.quantity.power_of("turn")
        return replace(self, size=self.size * tau ** float(turns)) if turns and "count" not in turn_as else self


def _of_kind(kind: str) -> Quantity:
    return Quantity({kind: Fraction(1)})


_BASES = {"[length]": "m", "[mass]": "kg", "[time]": "s", "[current]": "A", "[temperature]": "K"}
_BASES |= {"[substance]": "mol", "[luminosity]": "cd"}
_CELSIUS, _FAHRENHEIT = Scale(1.0, TEMPERATURE, ZERO_CELSIUS), Scale(5 / 9, TEMPERATURE, 459.67 * 5 / 9)
_OWN = {
    **{name: Scale(float(unit.size), PRESSURE) for name, unit in PRESSURE_UNITS.items()},
    **{name: Scale(float(unit.size), _LENGTH) for name, unit in LENGTH_UNITS.items()},
    **dict.fromkeys(("degC", "°C", "ºC", "℃", "degree_Celsius"), _CELSIUS),
    **dict.fromkeys(("degF", "°F", "ºF", "℉", "degree_Fahrenheit"), _FAHRENHEIT),
    "K": Scale(1.0, TEMPERATURE),
    "1": Scale(),
    **{name: Scale(size, quantity=_of_kind("ratio")) for name, size in {"%": 0.01, "‰": 0.001, "ppb": 1e-9}.items()},
    **dict.fromkeys(("rpm", "RPM"), Scale(1 / 60, _RATE, quantity=_of_kind("turn"))),
    **dict.fromkeys(("rev", "r"), Scale(quantity=_of_kind("turn"))),
    "mil": Scale(float(LENGTH_UNITS["inch"].size / 1000), _LENGTH),  # To Pint it is an angle.
    # A dimension of its own, or a humidity would pass for any percentage.
    "%RH": Scale(0.01, dimension(RH=1)),
}
_SPELLINGS = {"°": "degree", "′": "arcminute", "″": "arcsecond"}
# Units of torque that are written as one word. In them, a pound or an ounce is a force.
_TORQUES = {
    **{f"{prefix}N{arm}": (f"{prefix}N", arm) for prefix in ("", "da", *"uµμmcdkM") for arm in ("m", "cm", "mm")},
    **{force + arm: (force, arm) for force in ("gf", "kgf") for arm in ("m", "cm")},
    **{
        word: (f"{force}f", arm)
        for force in ("lb", "oz")
        for arm in ("in", "ft")
        for word in (force + arm, f"{force}f{arm}", arm + force, f"{arm}{force}f")
    },
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−₂·⋅×\u2126", "0123456789--2***\u03a9")
_COLUMNS = "|".join(re.escape(name) for name in sorted(PRESSURE_UNITS, key=len, reverse=True) if "H2O" in name)
_FACTOR = re.compile(rf"({_COLUMNS}|1|(?:[^\W\d]|[%‰°′″℃℉])+)(?:(?:\^|\*\*)?(-?[1-9]))?(?:\s*\*\s*|\s+|$)")


@lru_cache(maxsize=1024)
def scale(unit: str) -> Scale:
    """Reads a unit, or refuses it.

    >>> scale("g/cm3").size, spelt(scale("J/(kg K)").dimension)
    (1000.0, 'K^-1·m^2·s^-2')
    """
    named = [(_named(name), power) for name, power in factors_of(unit)]
    if not named or any(each is None for each, _power in named):
        template = _("“{unit}” is not a unit that can be converted. Write it like mm, degC, kg/m3 or W/(m K).")
        raise WorksheetError.at("unit", template, unit=unit[:MAX_UNIT_LENGTH])
    factors = [(each, power) for each, power in named if each]
    size, powers = Fraction(1), NUMBER
    for each, power in factors:
        if len(factors) == 1 and power == 1:
            return replace(each, quantity=_quantity(unit, factors, each.size, each.dimension))
        size, powers = size * Fraction(repr(each.size)) ** power, multiplied(powers, each.dimension, power)
    if not 1e-60 < size < 1e60:
        raise WorksheetError.at("unit", _("“{unit}” is too large or too small a unit."), unit=unit)
    return Scale(float(size), powers, quantity=_quantity(unit, factors, float(size), powers))


def _quantity(unit: str, factors: list[tuple[Scale, int]], size: float, powers: Dimension) -> Quantity:
    """Finds the kinds that show in how a unit is built: N m is a torque, mm/m a slope, and 1/min counts cycles."""
    whole, parts = PURE, {(each.dimension, power) for each, power in factors}
    for each, power in factors:
        whole = whole.times(each.quantity, power)
    for power in (1, -1):
        if {(FORCE, power), (_LENGTH, power)} <= parts:
            whole = whole.times(_of_kind("torque"), power)
    if not whole.kinds:
        if parts - {(NUMBER, 1)} == {(TIME, -1)}:
            whole = _of_kind("rate" if size >= 1 else "cycle")
        elif parts == {(_LENGTH, 1), (_LENGTH, -1)}:
            whole = _of_kind("slope")
        elif parts == {(NUMBER, 1)} and size == 1:
            whole = _of_kind("number")
    return replace(
        whole,
        units=(unit,) if whole.kinds else (),
        bare=True,
        timely=all(base == "s" for each, _power in factors for base, _exponent in each.dimension),
        per_minute=bool(whole.power_of("turn", "cycle")) and any(_is_of_minutes(each) for each, _power in factors),
    )


def _is_of_minutes(factor: Scale) -> bool:
    seconds = {TIME: factor.size, _RATE: 1 / factor.size}.get(factor.dimension, 1)
    return isclose(seconds, 60) or isclose(seconds, 0.06)  # The second is krpm.


def factors_of(unit: str) -> list[tuple[str, int]]:
    """The names in a unit, with their powers. Empty if it cannot be read."""
    text = _SPELLINGS.get(unit.strip(), unit.strip()).translate(_SUPERSCRIPTS)
    return (_factors(text) if len(text) <= MAX_UNIT_LENGTH else None) or []


def alike(unit: str, other: str) -> bool:
    """Are they two spellings of one unit?"""
    try:
        return unit == other or (scale(unit) == scale(other) and "count" in turns_between(unit, other))
    except WorksheetError:
        return False


def convertible(unit: str, other: str) -> bool:
    try:
        return unit == other or bool(turns_between(unit, other))
    except WorksheetError:
        return False


@lru_cache(maxsize=1024)
def turns_between(unit: str, other: str) -> frozenset[TurnAs]:
    """How a revolution is read in converting one to the other. Refuses units of different quantities."""
    source, target = scale(unit), scale(other)
    if source.dimension != target.dimension:
        raise WorksheetError.at("unit", _("{unit} cannot be converted to {other}."), unit=unit, other=other)
    try:
        return meet(source.quantity, target.quantity)
    except UnclearError:
        template = _("{unit} cannot be converted to {other}: they have one dimension, but are different quantities.")
        raise WorksheetError.at("unit", template, unit=unit, other=other) from None


def as_difference(unit: str) -> str:
    return DIFFERENCE + unit.strip() if scale(unit).dimension == TEMPERATURE and not scale(unit).difference else unit


def printed_unit(unit: str) -> str:
    return unit.removeprefix(DIFFERENCE)


def _factors(text: str) -> list[tuple[str, int]] | None:
    """Names with their powers. A product under a stroke needs its brackets: W/m K could be read in two ways."""
    factors = []
    for index, part in enumerate(part.strip() for part in text.split("/")):
        bracketed = part.startswith("(") and part.endswith(")")
        part = part[1:-1].strip() if bracketed else part
        found = list(_FACTOR.finditer(part))
        if not found or "".join(match[0] for match in found) != part or (index and len(found) > 1 and not bracketed):
            return None
        if any(match[1] == "1" and match[2] for match in found):
            return None
        for match in found:
            names = (match[1],) if match[2] else _TORQUES.get(match[1], (match[1],))  # Nm3 is a volume of gas.
            factors += [(name, int(match[2] or 1) * (-1 if index else 1)) for name in names]
    return factors


def _named(name: str) -> Scale | None:
    if name.startswith(DIFFERENCE):
        whole = _named(name.removeprefix(DIFFERENCE))
        return Scale(whole.size, TEMPERATURE, difference=True) if whole and whole.dimension == TEMPERATURE else None
    if name in _OWN:
        return _OWN[name]
    import pint  # Slow to import, and slower to load its units.

    registry = _registry()
    try:
        name = registry.get_name(_SPELLINGS.get(name, name))
        if name in _OWN:
            return _OWN[name]
        units = registry.Unit(pint.util.UnitsContainer({name: 1} if name else {}))
        one, nought = (registry.Quantity(number, units).to_base_units() for number in (1.0, 0.0))
    except (pint.PintError, ValueError, KeyError):
        return None
    if nought.magnitude or one.magnitude <= 0:  # Decibels and their like are no multiples of a unit.
        return None
    powers = frozenset((_BASES.get(base, base), Fraction(power)) for base, power in one.dimensionality.items())
    kind = next((kind for ending, kind in KIND_BY_NAME.items() if name.endswith(ending)), None)
    size = one.magnitude / tau if kind == "turn" else one.magnitude
    return Scale(float(f"{size:.15g}"), powers, quantity=_of_kind(kind) if kind else PURE)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
