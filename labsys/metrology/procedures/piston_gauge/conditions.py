"""Findings on what a piston gauge's worksheet lacks, and on conditions that the typical values do not cover."""

from collections.abc import Iterator

from labsys.metrology.findings import Finding, incomplete, warning
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.procedures.piston_gauge.rows import HEAD, ROWS
from labsys.metrology.procedures.piston_gauge.worksheet import PistonWorksheet
from labsys.metrology.text import _, figure

PISTON_DISTANCE = 2  # K from 20 °C

MISSING = {
    "piston_temperature": _("The piston's temperature is missing."),
    "temperature": _("The room's temperature is missing."),
    "humidity": _("The humidity is missing. It is needed for the buoyancy of the weights."),
    "barometric_pressure": _("The air pressure is missing. It is needed for the buoyancy of the weights."),
    "residual_pressure": _("The residual pressure around the weights is missing."),
}
TYPICAL = {
    "temperature": ("ambient-temperature", 19, 23, "°C"),
    "humidity": ("ambient-humidity", 5, 95, "%RH"),
    "barometric_pressure": ("ambient-pressure", 70, 110, "kPa"),
}


def missing_conditions(sheet: PistonWorksheet) -> Iterator[Finding]:
    """Asks for each missing condition without which there is no pressure."""
    conditions = sheet.conditions
    needed = ["residual_pressure"] if sheet.in_vacuum else ["temperature", "humidity", "barometric_pressure"]
    if sheet.in_vacuum and conditions.height and not conditions.medium.density:
        needed.append("temperature")
    for name in ("piston_temperature", *needed):
        if getattr(conditions, name) is None:
            yield incomplete(MISSING[name], [f"conditions.{name}"])
    yield from conditions.medium.findings(has_head=bool(conditions.height or sheet.input_uncertainties.height))


def missing_rows(sheet: PistonWorksheet, keys: list[str]) -> Iterator[Finding]:
    for key in keys:
        if sheet.conditions.medium.liquid and key in HEAD:
            template = _("With a liquid, the piston gauge's budget needs the row “{row}” as a pressure.")
            yield incomplete(template, [f"absolute.{key}"], row=ROWS[key])
        else:
            section = "absolute" if key in ("sensitivity", "vacuum", "barometer") else "relative_ppm"
            template = _("The piston gauge has no preset, and its budget lacks the row “{row}”.")
            yield incomplete(template, [f"{section}.{key}"], row=ROWS[key])


def untypical(name: str, value: float | None) -> Iterator[Finding]:
    code, low, high, unit = TYPICAL[name]
    if value is not None and outside(value, low, high):
        yield warning(
            code,
            _("The room was at {value} {unit}. The piston's typical uncertainties assume {low} to {high} {unit}."),
            [f"conditions.{name}"],
            value=figure(value, 5),
            low=low,
            high=high,
            unit=unit,
        )


def room_warnings(sheet: PistonWorksheet) -> Iterator[Finding]:
    conditions = sheet.conditions
    if sheet.instrument.preset:
        yield from untypical("temperature", conditions.temperature)
        yield from untypical("humidity", conditions.humidity)
        yield from untypical("barometric_pressure", sheet.pascals(conditions.barometric_pressure) / 1000 or None)


def piston_warnings(sheet: PistonWorksheet) -> Iterator[Finding]:
    instrument, temperature = sheet.instrument, sheet.conditions.piston_temperature
    if instrument.preset and temperature is not None and exceeds(abs(temperature - 20), PISTON_DISTANCE):
        yield warning(
            "piston-temperature",
            _("The piston was at {temperature} °C. Its typical uncertainties hold within {distance} K of 20 °C."),
            ["conditions.piston_temperature"],
            temperature=temperature,
            distance=PISTON_DISTANCE,
        )
    if sheet.conditions.medium.liquid and instrument.surface_tension is None:
        yield warning(
            "surface-tension",
            _("The medium is a liquid, and the piston gauge states no surface tension. None was applied."),
            ["instrument.surface_tension"],
        )
