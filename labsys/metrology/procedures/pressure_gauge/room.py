"""Findings on the conditions in the room."""

from collections.abc import Iterator

from labsys.metrology.findings import Finding, departure
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.procedures.pressure_gauge.readings import MeasuredRow
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.text import _, figure
from labsys.metrology.units import convert

WANDER = 2.0  # K from lowest to highest: ± 1 K
HARMLESS_WANDER = 0.1  # of the limit
PISTON_HUMIDITY = (20, 80)  # %RH
PISTON_AIR = (80, 110)  # kPa


def room_findings(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    conditions, sequence = sheet.conditions, sheet.sequence
    if conditions.temperature:
        yield from _temperature(sheet, rows, *conditions.temperature)
    if any(standard.piston_gauge or standard.piston for standard in sheet.standards):
        yield from _air_around_a_piston(sheet)
    if sequence and conditions.soak_hours is not None and exceeds(sequence.soak_hours, conditions.soak_hours):
        yield departure(
            "short-soak",
            _("The gauge stood in the room for {hours} h before measuring, not the {needed} h required."),
            ["conditions.soak_hours"],
            hours=conditions.soak_hours,
            needed=sequence.soak_hours,
        )


def _allowed_temperatures(sheet: GaugeWorksheet) -> tuple[float, float]:
    if sheet.method.sequence == "barometer" and sheet.instrument.temperature_range:
        return sheet.instrument.temperature_range
    if sheet.method.sequence == "en837":
        return (18, 22) if sheet.instrument.grade <= 0.6 else (15, 25)
    return (18, 28)


def _temperature(sheet: GaugeWorksheet, rows: list[MeasuredRow], lowest: float, highest: float) -> Iterator[Finding]:
    instrument, allowed = sheet.instrument, _allowed_temperatures(sheet)
    if outside(lowest, *allowed) or outside(highest, *allowed):
        yield departure(
            "ambient-temperature",
            _("The room was at {lowest} to {highest} °C, outside the {low} to {high} °C that the method allows."),
            ["conditions.temperature"],
            lowest=lowest,
            highest=highest,
            low=allowed[0],
            high=allowed[1],
        )
    if exceeds(highest - lowest, WANDER) and instrument.coefficient is not None:
        movement = instrument.coefficient * instrument.span * (highest - lowest)
        limits = [row.limit for row in rows] or [instrument.limit(instrument.range[1])]
        if any(exceeds(movement, HARMLESS_WANDER * (limit or 0.0)) for limit in limits):
            yield departure(
                "ambient-temperature",
                _("The room's temperature wandered by ± {wander} K, where the method allows ± 1 K."),
                ["conditions.temperature"],
                wander=figure((highest - lowest) / 2, 4),
            )


def _air_around_a_piston(sheet: GaugeWorksheet) -> Iterator[Finding]:
    humidities, pressure = sheet.conditions.humidity or (), sheet.conditions.barometric_pressure
    if beyond := [humidity for humidity in humidities if outside(humidity, *PISTON_HUMIDITY)]:
        yield departure(
            "ambient-humidity",
            _("The humidity was {humidity} %RH. A piston gauge needs {low} to {high} %RH."),
            ["conditions.humidity"],
            humidity=beyond[0],
            low=PISTON_HUMIDITY[0],
            high=PISTON_HUMIDITY[1],
        )
    if pressure is not None and outside(kilopascals := convert(pressure, sheet.unit, "kPa"), *PISTON_AIR):
        yield departure(
            "ambient-pressure",
            _("The barometric pressure was {pressure} kPa. A piston gauge needs {low} to {high} kPa."),
            ["conditions.barometric_pressure"],
            pressure=figure(kilopascals, 5),
            low=PISTON_AIR[0],
            high=PISTON_AIR[1],
        )
