"""The density of nitrogen and of dry air, as real gases.

The compressibility is Z = 1 + Σ (aₙ + bₙ τ) δⁿ, with δ the molar density over 10 mol/dm³ and τ = 293.15 K / T − 1.
The coefficients are a least-squares fit to CoolProp's equations of state from −10 to 50 °C and up to 400 MPa.
"""

from typing import NamedTuple

GAS_CONSTANT = 8.314462618  # J/(mol K)
ZERO_CELSIUS = 273.15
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
    """In kg/m3, at an absolute pressure. Beyond the fitted region, the compressibility is that at its edge."""
    gas = GASES[name]
    kelvins = max(celsius + ZERO_CELSIUS, 1.0)
    pascals = max(pascals, 0.0)
    fitted_kelvins = min(max(kelvins, FITTED_TEMPERATURES[0]), FITTED_TEMPERATURES[1])
    z = _compressibility(gas, min(pascals, FITTED_PRESSURE), fitted_kelvins)
    return pascals * gas.molar_mass / (z * GAS_CONSTANT * kelvins)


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
