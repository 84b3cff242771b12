"""The column of medium between the standard's level and the gauge's."""

from labsys.metrology import gases
from labsys.metrology.budget import mean
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeMedium, GaugeWorksheet
from labsys.metrology.units import convert

OUTSIDE_AIR = 1.2  # kg/m3
STANDARD_ATMOSPHERE = 101_325.0  # Pa


def density_is_known(medium: GaugeMedium) -> bool:
    return medium.density is not None or _gas(medium) in gases.GASES


def head_per_metre(sheet: GaugeWorksheet, pressure: float) -> float:
    """ρ·g at a pressure, in the worksheet's unit per metre."""
    conditions, medium = sheet.conditions, sheet.conditions.medium
    if not (conditions.height or conditions.height_tolerance) or not density_is_known(medium):
        return 0.0
    density = medium.density or gases.density(
        _gas(medium), _absolute_pascals(sheet, pressure), mean(conditions.temperature or [20.0])
    )
    if sheet.instrument.mode != "absolute":
        density -= OUTSIDE_AIR  # the air around the two instruments is a column too
    return convert(density * conditions.gravity, "Pa", sheet.unit)


def _gas(medium: GaugeMedium) -> str:
    return (medium.name or "").strip().lower()


def _absolute_pascals(sheet: GaugeWorksheet, pressure: float) -> float:
    pascals = convert(pressure, sheet.unit, "Pa")
    if sheet.instrument.mode == "absolute":
        return pascals
    ambient = sheet.conditions.barometric_pressure
    return pascals + (convert(ambient, sheet.unit, "Pa") if ambient else STANDARD_ATMOSPHERE)
