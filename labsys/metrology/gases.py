"""The density of nitrogen and of dry air, as real gases, and that of the moist air in a room.

A dry gas's compressibility is Z = 1 + Σ (aₙ + bₙ τ) δⁿ: δ is its molar density over 10 mol/dm³, τ = 293.15 K / T − 1.
The coefficients are a least-squares fit to CoolProp's equations of state from −10 to 50 °C and up to 400 MPa.
"""

from math import exp
from typing import NamedTuple

from labsys.metrology.units import ZERO_CELSIUS

GAS_CONSTANT = 8.314462618  # J/(mol K)
REDUCING_DENSITY = 10_000.0  # mol/m3
FITTED_TEMPERATURES = (263.15, 323.15)
FITTED_PRESSURE = 400e6


class Gas(NamedTuple):
    molar_mass: float  # kg/mol
    virial: tuple[tuple[float, float], ...]


GASES = {
    "nitrogen": Gas(
        0.0280134,
        (
            (-0.06158, -0.606956),
            (0.152165, 0.142662),
            (-0.002931, -0.128409),
            (0.019468, 0.03897),
            (0.003639, 0.002328),
        ),
    ),
    "air": Gas(
        0.02896546,
        (
            (-0.088312, -0.611566),
            (0.141302, 0.125089),
            (-0.003252, -0.097502),
            (0.016031, 0.023511),
            (0.0033, 0.003467),
        ),
    ),
}


def density(name: str, pascals: float, celsius: float) -> float:
    """Returns the kg/m3 at an absolute pressure. Beyond the fitted region, the compressibility is that at its edge."""
    gas = GASES[name]
    kelvins = max(celsius + ZERO_CELSIUS, 1.0)
    pascals = max(pascals, 0.0)
    fitted_kelvins = min(max(kelvins, FITTED_TEMPERATURES[0]), FITTED_TEMPERATURES[1])
    z = _compressibility(gas, min(pascals, FITTED_PRESSURE), fitted_kelvins)
    return pascals * gas.molar_mass / (z * GAS_CONSTANT * kelvins)


def room_air_density(pascals: float, celsius: float, humidity: float) -> float:
    """Returns the kg/m3 by CIPM-2007 (Picard and others, Metrologia 45, 149), at 400 ppm CO₂ and `humidity` %RH.

    >>> round(room_air_density(101_325, 20, 50), 4)
    1.1993
    """
    t, kelvins = celsius, celsius + ZERO_CELSIUS
    saturation = exp(1.2378847e-5 * kelvins**2 - 1.9121316e-2 * kelvins + 33.93711047 - 6.3431645e3 / kelvins)
    enhancement = 1.00062 + 3.14e-8 * pascals + 5.6e-7 * t**2
    vapour = min(humidity / 100 * enhancement * saturation / pascals, 1.0)
    first = (
        (1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2)
        + (5.707e-6 - 2.051e-8 * t) * vapour
        + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    )
    z = 1 - pascals / kelvins * first + (pascals / kelvins) ** 2 * (1.83e-11 - 0.765e-8 * vapour**2)
    molar_mass = (1 - vapour) * 28.96546e-3 + vapour * 18.01528e-3
    return pascals * molar_mass / (z * 8.314472 * kelvins)  # the formula is defined with this gas constant


def _compressibility(gas: Gas, pascals: float, kelvins: float) -> float:
    """Solves δ·Z(δ) = p / (R·T) by Newton's method."""
    terms = [(n, a + b * (293.15 / kelvins - 1)) for n, (a, b) in enumerate(gas.virial, start=1)]
    ideal = pascals / (GAS_CONSTANT * kelvins * REDUCING_DENSITY)
    delta, z = min(ideal, 3.0), 1.0
    for _ in range(50):
        z = 1 + sum(c * delta**n for n, c in terms)
        step = (delta * z - ideal) / (1 + sum((n + 1) * c * delta**n for n, c in terms))
        delta -= step
        if abs(step) <= 1e-14 * delta:
            break
    return z
