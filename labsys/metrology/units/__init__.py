"""The one unit converter. `tables` lists the units of pressure and length, and `scales` reads any other."""

from functools import lru_cache

from labsys.metrology.units.scales import alike, scale, turns_between
from labsys.metrology.units.tables import ATMOSPHERE, LENGTH_UNITS, PRESSURE_UNITS, ZERO_CELSIUS, PressureUnit, symbol

__all__ = ["ATMOSPHERE", "LENGTH_UNITS", "PRESSURE_UNITS", "ZERO_CELSIUS", "PressureUnit", "convert", "symbol"]


def convert(value: float, from_unit: str, to_unit: str, *, difference: bool = False, rounded: bool = False) -> float:
    """Converts between any two units of one quantity. A `difference` ignores the zeros of °C and °F.

    The result is rounded clear of binary noise, so that 100 °C is 212 °F at the end of a range. Only listed units of
    pressure and length go unrounded, by their exact ratio, unless `rounded` asks that they be treated as the rest.

    >>> convert(100, "degC", "degF"), convert(1, "degC", "degF", difference=True)
    (212.0, 1.8)
    >>> convert(1.1, "bar", "kPa"), convert(1.1, "bar", "kPa", rounded=True)
    (110.00000000000001, 110.0)
    """
    if from_unit == to_unit:
        return value if rounded else float(value)
    if not rounded and (ratio := _exact_ratio(from_unit, to_unit)):
        return float(value) * ratio[0] / ratio[1]
    if alike(from_unit, to_unit):
        return value
    turn_as = turns_between(from_unit, to_unit)
    source, target = scale(from_unit).taking(turn_as), scale(to_unit).taking(turn_as)
    if difference or source.difference or target.difference or source.zero == target.zero:
        return float(f"{value * source.size / target.size:.15g}")
    return round((value * source.size + source.zero - target.zero) / target.size, 11) + 0.0


@lru_cache(maxsize=1024)
def _exact_ratio(from_unit: str, to_unit: str) -> tuple[float, float] | None:
    """Returns a multiplier and a divisor: 1000 is exact in binary, and 0.001 is not."""
    for table in (PRESSURE_UNITS, LENGTH_UNITS):
        if from_unit in table and to_unit in table:
            ratio = table[from_unit].size / table[to_unit].size
            return (float(ratio), 1.0) if ratio > 1 else (1.0, float(1 / ratio))
    return None
