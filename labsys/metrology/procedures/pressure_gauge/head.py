"""The column of medium between the standard's level and the gauge's."""

from labsys.metrology.budget import mean
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.units import ATMOSPHERE, convert

OUTSIDE_AIR = 1.2  # kg/m3


def head_per_metre(sheet: GaugeWorksheet, pressure: float) -> float:
    """Returns ρ·g at a pressure, in the worksheet's unit per metre."""
    conditions, medium = sheet.conditions, sheet.conditions.medium
    if not (conditions.height or conditions.height_tolerance) or not medium.density_is_known:
        return 0.0
    density = medium.density_at(_absolute_pascals(sheet, pressure), mean(conditions.temperature or [20.0]))
    if sheet.instrument.mode != "absolute":
        density -= OUTSIDE_AIR  # the air around the two instruments is a column too
    return convert(density * conditions.gravity, "Pa", sheet.unit)


def _absolute_pascals(sheet: GaugeWorksheet, pressure: float) -> float:
    pascals = convert(pressure, sheet.unit, "Pa")
    if sheet.instrument.mode == "absolute":
        return pascals
    ambient = sheet.conditions.barometric_pressure
    return pascals + (convert(ambient, sheet.unit, "Pa") if ambient else ATMOSPHERE)
