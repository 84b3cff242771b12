r"""Units in D-SI's spelling, such as \kilo\pascal, and back."""

import re
from dataclasses import dataclass
from decimal import Context, Decimal

from labsys.metrology.errors import WorksheetError
from labsys.metrology.units import LENGTH_UNITS, PRESSURE_UNITS, scales

PREFIXES = {
    **{"T": "tera", "G": "giga", "M": "mega", "k": "kilo", "h": "hecto", "da": "deca", "d": "deci", "c": "centi"},
    **{"m": "milli", "μ": "micro", "µ": "micro", "u": "micro", "n": "nano", "p": "pico", "f": "femto"},
}
SI = {
    **{"m": "metre", "g": "gram", "s": "second", "A": "ampere", "K": "kelvin", "mol": "mole", "cd": "candela"},
    **{"Hz": "hertz", "N": "newton", "Pa": "pascal", "J": "joule", "W": "watt", "C": "coulomb", "V": "volt"},
    **{"F": "farad", "Ω": "ohm", "ohm": "ohm", "S": "siemens", "Wb": "weber", "T": "tesla", "H": "henry"},
    **{"lm": "lumen", "lx": "lux", "Bq": "becquerel", "Gy": "gray", "Sv": "sievert", "kat": "katal"},
    **{"rad": "radian", "sr": "steradian"},
}
# D-SI has names for these too, but wants the SI value beside them.
ACCEPTED = {"bar": "bar", "l": "litre", "L": "litre"}
UNPREFIXED = {
    **{"%RH": "percent", "%": "percent", "ppm": "ppm", "min": "minute", "h": "hour", "d": "day", "t": "tonne"},
    **{"°C": "degreecelsius", "degC": "degreecelsius", "deg": "degree", "degree": "degree"},
    **{"arcminute": "arcminute", "arcsecond": "arcsecond"},
}
ONE, KELVIN, NOT_SI = r"\one", r"\kelvin", "|"


def _prefixed(names: dict[str, str]) -> dict[str, str]:
    prefixes = {"": "", **{short: f"\\{name}" for short, name in PREFIXES.items()}}
    return {first + last: f"{prefix}\\{name}" for first, prefix in prefixes.items() for last, name in names.items()}


_SI = _prefixed(SI) | {"kg": r"\kilogram", "1": ONE}
_NAMES = _prefixed(ACCEPTED) | {short: f"\\{name}" for short, name in UNPREFIXED.items()} | _SI
_SYMBOLS = {name: short for short, name in _NAMES.items()} | {r"\kilo\gram": "kg"}
# Pint finds a meaning in almost any letters. Only these are converted on its word.
_CUSTOMARY = {
    *PRESSURE_UNITS,
    *LENGTH_UNITS,
    *("degF", "°F", "in", "ft", "yd", "lb", "oz", "lbf", "ozf", "kgf", "gf", "atm", "rpm", "ppb", "‰"),
}
# In a laboratory these are seldom the picohenry, the coulomb and the farad.
_DOUBTFUL = ("pH", "C", "F")
_COHERENT = {scales.PRESSURE: r"\pascal", scales.FORCE: r"\newton"}
_ANGLES = (r"\degree", r"\arcminute", r"\arcsecond")
_FACTOR = re.compile(rf"(\\per)?((?:\\(?:{'|'.join(PREFIXES.values())}))?\\[a-z]+)(?:\\tothe\{{([-+]?[1-9])\}})?")
# A unit's size is known to fifteen digits.
_DIGITS = Context(prec=15)


@dataclass(frozen=True)
class Unit:
    """Where `name` is no SI unit, a value x is x × size + zero in the unit `si`, if that is known."""

    name: str
    si: str = ""
    size: Decimal = Decimal(1)
    zero: Decimal = Decimal(0)

    @property
    def is_unknown(self) -> bool:
        return self.name.startswith(NOT_SI) and not self.si

    def in_si(self, figure: str, *, difference: bool = False) -> str:
        if figure == "NaN":
            return figure
        value = _DIGITS.fma(Decimal(figure), self.size, Decimal(0) if difference else self.zero)
        return f"{value:f}" if value else "0"


UNSTATED = Unit(f"{NOT_SI}unstated")


def written(unit: str, *, difference: bool) -> Unit:
    r"""
    >>> print(written("kN m", difference=False).name, written("degC", difference=True).name)
    \kilo\newton\metre \kelvin
    """
    factors = scales.factors_of(unit or "1")
    if (
        not factors
        or unit.strip() in _DOUBTFUL
        or any(name not in _NAMES and name not in _CUSTOMARY for name, _power in factors)
    ):
        return Unit(own_name(unit))
    if all(name in _SI for name, _power in factors):
        return Unit(_spelt(factors))
    name = _spelt(factors) if all(name in _NAMES for name, _power in factors) else own_name(unit)
    try:
        scale = scales.scale(unit)
    except WorksheetError:
        return Unit(name)
    if scale.dimension == scales.TEMPERATURE and scale.size == 1 and difference:
        return Unit(KELVIN)
    bases = sorted((base, int(power)) for base, power in scale.dimension if base in _SI)
    si = r"\radian" if name in _ANGLES else _COHERENT.get(scale.dimension) or _spelt(bases) or ONE
    size, zero = (_DIGITS.create_decimal(repr(each)).normalize() for each in (scale.size, scale.zero))
    return Unit(name, si, size, Decimal(0) if difference else zero)


def own_name(unit: str) -> str:
    """Names a unit that D-SI has no name for."""
    return NOT_SI + "_".join(unit.split())


def _spelt(factors: list[tuple[str, int]]) -> str:
    if len(factors) > 1:
        factors = [factor for factor in factors if factor[0] != "1"]
    return "".join(_NAMES[name] + ("" if power == 1 else f"\\tothe{{{power}}}") for name, power in factors)


def read(name: str) -> str | None:
    r"""Translates a DCC's unit into the engine's spelling.

    >>> read(r"\metre\per\second\tothe{2}"), read(r"\furlong")
    ('m*s^-2', None)
    """
    found = list(_FACTOR.finditer(name[:200]))
    if not found or "".join(match[0] for match in found) != name or any(match[2] not in _SYMBOLS for match in found):
        return None
    factors, sign = [], 1
    for match in found:
        sign = -1 if match[1] else sign
        power = sign * int(match[3] or 1)
        factors.append(_SYMBOLS[match[2]] + ("" if power == 1 else f"^{power}"))
    return "*".join(factors)
