"""The humidity of one set point: from a capacitive sensor, a dew-point mirror or a psychrometer, to every place."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from labsys.metrology import humidity
from labsys.metrology.budget import UncertaintyLine
from labsys.metrology.findings import Finding, block, departure, incomplete, omission, warning
from labsys.metrology.noise import outside
from labsys.metrology.procedures.chamber.points import Station, Survey
from labsys.metrology.procedures.chamber.series import ObservedSeries
from labsys.metrology.procedures.chamber.standards import ChamberStandard, ambiguous, serving
from labsys.metrology.procedures.chamber.worksheet import HUMIDITY_SOURCES, ChamberWorksheet
from labsys.metrology.text import _, figure
from labsys.metrology.units import ATMOSPHERE

STEP = 1e-3


def survey_humidity(
    sheet: ChamberWorksheet, index: int, temperatures: dict[str, Station], findings: list[Finding]
) -> Survey | None:
    row, method = sheet.readings[index], sheet.method
    place = method.humidity_sensor or method.reference_sensor
    indication = ObservedSeries.of(row.indication.humidity)
    sources = {name: observed for name in HUMIDITY_SOURCES if (observed := ObservedSeries.of(getattr(row, name)))}
    if not sources and not indication:
        if row.setpoint.humidity is not None and temperatures:
            findings.append(
                departure("humidity-not-measured", _("{point} has no readings of humidity."), point=row.title)
            )
        return None
    if lack := _lack(sheet, sources, indication, place in temperatures):
        findings.append(incomplete(lack, point=row.title, place=place or "?"))
        return None
    assert place and indication
    ((source, observed),) = sources.items()
    air, ice = temperatures[place], method.humidity_over == "ice"
    reference, lines, by_air = _relative(sheet, index, source, observed, air, findings)
    if sheet.conditions.barometric_pressure is None and (method.kind != "C" or source != "humidity"):
        template = _("The barometric pressure was not recorded with the humidity.")
        findings.append(omission("barometric-pressure-missing", template, ["conditions.barometric_pressure"]))
    if outside(reference.mean, 0, 100):
        template = _("At {point}, the reference gives {humidity} %RH, which air cannot have.")
        findings.append(warning("humidity-implausible", template, point=row.title, humidity=figure(reference.mean, 4)))

    measured = Station(reference.mean, reference, lines, row.channels.get("humidity"))
    stations = {name: _carried(sheet, measured, by_air, air, each) for name, each in temperatures.items()}
    if source != "humidity":
        note = _("The air's temperature, in K.")
        lines = [*lines, *(replace(line, sensitivity=-by_air, note=note) for line in air.lines)]
    stations[place] = replace(measured, lines=lines)
    return Survey(
        index,
        "humidity",
        row.setpoint.humidity,
        indication,
        place,
        reference,
        stations,
        homogeneity=row.humidity_homogeneity,
        absolute_humidity=humidity.absolute_humidity(reference.mean, air.mean, ice),
    )


def _carried(sheet: ChamberWorksheet, measured: Station, by_air: float, air: Station, there: Station) -> Station:
    """The humidity at another place, with the lines of the hygrometer and of both temperatures, as independent.

    `by_air` is how `measured` itself changes with `air`. For a dew point, that nearly cancels the slope of carrying it.
    """
    ice, same_pressure = sheet.method.humidity_over == "ice", sheet.method.humidity_constant == "vapour-pressure"
    carry = partial(humidity.carried, ice=ice, same_pressure=same_pressure)
    ratio = carry(1, air.mean, there.mean)
    from_air = _slope(lambda celsius: carry(measured.mean, celsius, there.mean), air.mean) + ratio * by_air
    slope = _slope(lambda celsius: carry(measured.mean, air.mean, celsius), there.mean)
    lines = [*measured.budget_times(ratio), *air.budget_times(from_air), *there.budget_times(slope)]
    return Station(carry(measured.mean, air.mean, there.mean), None, lines, slope=slope)


def _slope(function: Callable[[float], float], celsius: float, step: float = STEP) -> float:
    """Differentiates, with no step across 0 °C, where the formulae for water and ice do not quite meet."""
    if (celsius < 0) != (celsius + step < 0):
        step = -step
    return (function(celsius + step) - function(celsius)) / step


def _lack(
    sheet: ChamberWorksheet, sources: dict[str, ObservedSeries], indication: ObservedSeries | None, has_air: bool
) -> str:
    if not sources:
        return _("{point} lacks the hygrometer's readings.")
    if len(sources) > 1:
        return _("{point} has humidity in more than one form. Keep one: %RH, dew point, frost point or wet bulb.")
    if indication is None:
        return _("{point} lacks the humidity on the chamber's display.")
    if not has_air:
        return _("{point} lacks the temperature at {place}, beside the hygrometer.")
    if wet := sources.get("wet_bulb"):
        if sheet.conditions.barometric_pressure is None:
            return _("A psychrometer needs the barometric pressure.")
        if min(wet.ends) < 0 and sheet.method.frozen_bulb is None:
            return _("At {point} the wet bulb is below 0 °C. Say whether it was frozen.")
    if "frost_point" in sources and sources["frost_point"].mean > 0:
        return _("At {point} the frost point is above 0 °C. Give it as a dew point.")
    return ""


def _hygrometer(
    sheet: ChamberWorksheet, index: int, source: str, unit: str, observed: ObservedSeries, findings: list[Finding]
) -> ChamberStandard | None:
    """The narrowest of those calibrated in `unit` that covers the readings."""
    row, cell = sheet.readings[index], f"readings.{index}.{source}"
    offered = sheet.playing("hygrometer")
    fitting = [each for each in offered if (each.unit or "%RH") == unit]
    channel = row.channels.get("humidity", "humidity")
    fitting = [found for each in fitting if (found := each.on_channel(channel))] or fitting
    if not fitting:
        template = _("Choose one hygrometer.")
        if offered:
            template = _("The hygrometer is calibrated in °C, and the readings are in %RH.")
        findings.append(incomplete(template, ["standards"]))
        return None
    hygrometer, *others = chosen = serving(fitting, unit, observed.ends)
    if others:
        findings.append(ambiguous(chosen, row.title, cell))
    if hygrometer.channel_errors and not hygrometer.errors:
        template = _("The hygrometer has no errors for “{channel}”.")
        findings.append(block("channel-unknown", template, [cell], channel=channel))
    findings += hygrometer.range_findings(observed.ends, row.title, [cell])
    return hygrometer


def _relative(
    sheet: ChamberWorksheet, index: int, source: str, observed: ObservedSeries, air: Station, findings: list[Finding]
) -> tuple[ObservedSeries, list[UncertaintyLine], float]:
    """The corrected relative humidity, the hygrometer's lines, and the humidity's change with the air's temperature.

    A hygrometer that is calibrated in the unit of the readings wins. One in %RH also serves after conversion.
    """
    by_air, setpoint = 0.0, sheet.readings[index].setpoint.humidity
    if source != "humidity":
        formula, in_degrees = _formula(sheet, source), None
        if any(each.unit == "degC" for each in sheet.playing("hygrometer")):
            in_degrees = _hygrometer(sheet, index, source, "degC", observed, findings)
        if in_degrees:
            observed = in_degrees.corrected(observed)
        read = observed.mean
        by_reading = _slope(lambda celsius: formula(celsius, air.mean), read, -STEP)
        by_air = _slope(lambda celsius: formula(read, celsius), air.mean)
        assert air.observed
        airs = air.observed.beside(observed).tolist()
        observed = observed.mapped(lambda values: np.array(list(map(formula, values.tolist(), airs))), by_reading)
        if in_degrees:
            return observed, in_degrees.budget(read, sheet.conditions, -by_reading), by_air
    if (hygrometer := _hygrometer(sheet, index, source, "%RH", observed, findings)) is None:
        return observed, [], by_air
    lines = hygrometer.budget(observed.mean if setpoint is None else setpoint, sheet.conditions)
    return hygrometer.corrected(observed), lines, by_air


def _formula(sheet: ChamberWorksheet, source: str) -> Callable[[float, float], float]:
    """Returns the function that gives relative humidity from a reading and the air's temperature."""
    kilopascals = sheet.conditions.barometric_pressure
    pressure, ice = 1000 * kilopascals if kilopascals else ATMOSPHERE, sheet.method.humidity_over == "ice"

    def percent(reading: float, air: float) -> float:
        if source == "wet_bulb":
            vapour = humidity.psychrometer_vapour(air, reading, pressure, bool(sheet.method.frozen_bulb))
        else:
            vapour = humidity.saturation_in_air(reading, pressure, source == "frost_point")
        return humidity.relative_humidity(vapour, air, pressure, ice)

    return percent
