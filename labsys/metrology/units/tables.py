"""Units of pressure and length, each defined by an exact ratio to the SI unit."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

from labsys.metrology.fields import one_of
from labsys.metrology.text import _


@dataclass(frozen=True)
class Unit:
    symbol: str
    size: Fraction
    convention: str = ""


ZERO_CELSIUS = 273.15  # K
ATMOSPHERE = 101_325.0  # Pa

_GRAVITY = Fraction("9.80665")
_MILLIMETRE = Fraction("0.001")
_INCH = Fraction("0.0254")
_POUND = Fraction("0.45359237")
_MERCURY = Fraction("13595.1") * _GRAVITY
_WATER = 1000 * _GRAVITY

_OF_MERCURY = _("Conventional column of mercury: 13 595.1 kg/m³ (0 °C) under standard gravity, 9.806 65 m/s².")
_OF_WATER = _("Conventional column of water: 1000 kg/m³ (about 4 °C) under standard gravity, 9.806 65 m/s².")

PRESSURE_UNITS = {
    "Pa": Unit("Pa", Fraction(1)),
    "hPa": Unit("hPa", Fraction(100)),
    "kPa": Unit("kPa", Fraction(1000)),
    "MPa": Unit("MPa", Fraction(1_000_000)),
    "mbar": Unit("mbar", Fraction(100)),
    "bar": Unit("bar", Fraction(100_000)),
    "psi": Unit("psi", _POUND * _GRAVITY / _INCH**2),
    "kgf/cm2": Unit("kgf/cm²", 10_000 * _GRAVITY, _("Kilogram-force under standard gravity, 9.806 65 m/s².")),
    "mmHg": Unit("mmHg", _MERCURY * _MILLIMETRE, _OF_MERCURY),
    "inHg": Unit("inHg", _MERCURY * _INCH, _OF_MERCURY),
    "Torr": Unit("Torr", Fraction(ATMOSPHERE) / 760),
    "mmH2O": Unit("mmH₂O", _WATER * _MILLIMETRE, _OF_WATER),
    "cmH2O": Unit("cmH₂O", _WATER / 100, _OF_WATER),
    "mH2O": Unit("mH₂O", _WATER, _OF_WATER),
    "inH2O": Unit("inH₂O", _WATER * _INCH, _OF_WATER),
    "inH2O@20C": Unit(
        "inH₂O (20 °C)",
        Fraction("998.2067") * _GRAVITY * _INCH,
        _("Column of water at 20 °C: 998.2067 kg/m³ under standard gravity, 9.806 65 m/s²."),
    ),
}

LENGTH_UNITS = {
    "nm": Unit("nm", Fraction(1, 10**9)),
    "um": Unit("µm", Fraction(1, 10**6)),
    "mm": Unit("mm", _MILLIMETRE),
    "cm": Unit("cm", Fraction(1, 100)),
    "m": Unit("m", Fraction(1)),
    "uin": Unit("µin", _INCH / 10**6),
    "inch": Unit("in", _INCH),
}

PressureUnit = Annotated[str, one_of(PRESSURE_UNITS)]

_SYMBOLS = {name: unit.symbol for name, unit in (PRESSURE_UNITS | LENGTH_UNITS).items()} | {
    "degC": "°C",
    "degF": "°F",
    "ohm": "Ω",
}


def symbol(unit: str) -> str:
    """How a unit is printed."""
    return _SYMBOLS.get(unit, unit)
