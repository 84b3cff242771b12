"""Moist air. Temperatures are in °C, pressures in Pa, relative humidity in %, and `ice` counts only below 0 °C."""

from functools import lru_cache
from math import exp, log

from labsys.metrology.units import ATMOSPHERE, ZERO_CELSIUS

GAS_CONSTANT_OF_VAPOUR = 461.52
# Where the formulae hold. Beyond, the nearer end stands in, so that a broken sensor's figure cannot overflow.
COLDEST, HOTTEST = -100.0, 373.0

# Wagner and Pruss (IAPWS 1992), and the sublimation curve of IAPWS 2011: coefficients with their exponents.
_WATER = (
    *((-7.85951783, 1), (1.84408259, 1.5), (-11.7866497, 3)),
    *((22.6807411, 3.5), (-15.9618719, 4), (1.80122502, 7.5)),
)
_ICE = ((-21.2144006, 0.00333333333), (27.3203819, 1.20666667), (-6.1059813, 1.70333333))

# Greenspan's enhancement factor, with Hardy's coefficients for ITS-90: α and ln β as cubics in °C.
_ENHANCEMENT = {
    "water": (
        (3.53624e-4, 2.9328363e-5, 2.6168979e-7, 8.5813609e-9),
        (-10.7588, 6.3268134e-2, -2.5368934e-4, 6.3405286e-7),
    ),
    "supercooled": (
        (3.62183e-4, 2.6061244e-5, 3.866777e-7, 3.8268958e-9),
        (-10.7604, 6.3987441e-2, -2.6351566e-4, 1.6725084e-6),
    ),
    "ice": (
        (3.64449e-4, 2.9367585e-5, 4.8874766e-7, 4.3669918e-9),
        (-10.7271, 7.6215115e-2, -1.7490155e-4, 2.4668279e-6),
    ),
}


def _held(celsius: float) -> float:
    return min(max(celsius, COLDEST), HOTTEST)


def saturation_pressure(celsius: float, ice: bool = False) -> float:
    """Returns the saturation pressure of pure vapour. Over supercooled water it is Sonntag's (1990).

    >>> round(saturation_pressure(23))
    2811
    """
    kelvin = _held(celsius) + ZERO_CELSIUS
    if celsius >= 0:
        distance = 1 - kelvin / 647.096
        return 22.064e6 * exp(647.096 / kelvin * sum(a * distance**n for a, n in _WATER))
    if ice:
        ratio = kelvin / 273.16
        return 611.657 * exp(sum(a * ratio**n for a, n in _ICE) / ratio)
    return exp(
        -6096.9385 / kelvin + 21.2409642 - 2.711193e-2 * kelvin + 1.673952e-5 * kelvin**2 + 2.433502 * log(kelvin)
    )


@lru_cache(maxsize=8192)
def saturation_in_air(celsius: float, pressure: float = ATMOSPHERE, ice: bool = False) -> float:
    """Returns the saturation pressure in air, which holds about 0.4 % more vapour than an empty space does."""
    pure = saturation_pressure(celsius, ice)
    if pure >= pressure:
        return pure
    t = min(max(celsius, COLDEST if ice else -50.0), 100.0)
    cubics = _ENHANCEMENT["water" if celsius >= 0 else "ice" if ice else "supercooled"]
    alpha, log_beta = (sum(c * t**n for n, c in enumerate(cubic)) for cubic in cubics)
    held = saturation_pressure(t, ice)
    return pure * exp(alpha * (1 - held / pressure) + exp(log_beta) * (pressure / held - 1))


def relative_humidity(vapour: float, celsius: float, pressure: float = ATMOSPHERE, ice: bool = False) -> float:
    return 100 * vapour / saturation_in_air(celsius, pressure, ice)


def psychrometer_vapour(dry: float, wet: float, pressure: float, frozen: bool = False) -> float:
    """The vapour pressure by a ventilated psychrometer (WMO-No. 8, chapter 4)."""
    coefficient = 5.75e-4 if frozen and wet < 0 else 6.53e-4 * (1 + 0.000944 * wet)
    return saturation_in_air(wet, pressure, frozen) - coefficient * pressure * (dry - wet)


def condensation_point(vapour: float, pressure: float = ATMOSPHERE, ice: bool = False) -> float | None:
    """The dew point or, with `ice`, the frost point. None where there is none within the formulae's range."""
    low, high = COLDEST, -1e-9 if ice else HOTTEST
    if not saturation_in_air(low, pressure, ice) <= vapour <= saturation_in_air(high, pressure, ice):
        return None
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if saturation_in_air(middle, pressure, ice) < vapour else (low, middle)
    return low


def absolute_humidity(percent: float, celsius: float, ice: bool = False) -> float:
    """Returns the g/m³ of vapour as an ideal gas, without the enhancement factor, as KP 2.5.2/01/23 has it.

    >>> round(absolute_humidity(45, 23), 3)
    9.255
    """
    return 10 * percent * saturation_pressure(celsius, ice) / (GAS_CONSTANT_OF_VAPOUR * (_held(celsius) + ZERO_CELSIUS))


def carried(percent: float, celsius: float, to: float, *, ice: bool = False, same_pressure: bool = False) -> float:
    """The relative humidity at another temperature, for the same absolute humidity or the same vapour pressure."""
    if same_pressure:
        return percent * saturation_pressure(celsius, ice) / saturation_pressure(to, ice)
    return percent * absolute_humidity(1, celsius, ice) / absolute_humidity(1, to, ice)
