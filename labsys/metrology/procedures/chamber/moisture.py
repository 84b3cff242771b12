"""The humidity of one set point: from a capacitive sensor, a dew-point mirror or a psychrometer, to every place."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from labsys.metrology import humidity
from labsys.metrology.budget import Line
from labsys.metrology.findings import Finding, block, incomplete, warning
from labsys.metrology.noise import outside
from labsys.metrology.procedures.chamber.points import Station, Survey
from labsys.metrology.procedures.chamber.series import Observed
from labsys.metrology.procedures.chamber.standards import ChamberStandard
from labsys.metrology.procedures.chamber.worksheet import HUMIDITY_SOURCES, ChamberRow, ChamberWorksheet
from labsys.metrology.text import _, figure

STEP = 1e-3


def survey_humidity(
    sheet: ChamberWorksheet, index: int, temperatures: dict[str, Station], findings: list[Finding]
) -> Survey | None:
    row, method = sheet.readings[index], sheet.method
    place = method.humidity_sensor or method.reference_sensor
    indication = Observed.of(row.indication.humidity)
    sources = {name: observed for name in HUMIDITY_SOURCES if (observed := Observed.of(getattr(row, name)))}
    if not sources and not indication:
        if row.setpoint.humidity is not None and temperatures:
            findings.append(
                warning("humidity-not-measured", _("{point} has no readings of humidity."), point=row.title)
            )
        return None
    if lack := _lack(sheet, sources, indication, place in temperatures):
        findings.append(incomplete(lack, point=row.title, place=place or "?"))
        return None
    assert place and indication
    ((source, observed),) = sources.items()
    air, ice = temperatures[place], method.humidity_over == "ice"
    reference, lines = _relative(sheet, row, source, observed, air, findings)
    if outside(reference.mean, 0, 100):
        template = _("At {point}, the reference gives {humidity} %RH, which air cannot have.")
        findings.append(warning("humidity-implausible", template, point=row.title, humidity=figure(reference.mean, 4)))

    same_pressure = method.humidity_constant == "vapour-pressure"
    stations = {
        name: Station(
            humidity.carried(reference.mean, air.mean, each.mean, ice=ice, same_pressure=same_pressure), None, lines
        )
        for name, each in temperatures.items()
    }
    stations[place] = Station(reference.mean, reference, lines, row.channels.get("humidity"))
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


def _lack(sheet: ChamberWorksheet, sources: dict[str, Observed], indication: Observed | None, has_air: bool) -> str:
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
    sheet: ChamberWorksheet, row: ChamberRow, source: str, findings: list[Finding]
) -> ChamberStandard | None:
    """One that is calibrated in the unit of the readings wins. One in %RH also serves after conversion."""
    offered = sheet.playing("hygrometer")
    fitting = [each for each in offered if (each.unit == "degC") == (source != "humidity")]
    fitting = fitting or [each for each in offered if each.unit != "degC"]
    channel = row.channels.get("humidity", "humidity")
    fitting = [found for each in fitting if (found := each.on_channel(channel))] or fitting
    if len(fitting) != 1:
        template = _("Choose one hygrometer.")
        if offered and not fitting:
            template = _("The hygrometer is calibrated in °C, and the readings are in %RH.")
        findings.append(incomplete(template, ["standards"]))
        return None
    if fitting[0].channel_errors and not fitting[0].errors:
        findings.append(block("channel-unknown", _("The hygrometer has no errors for “{channel}”."), channel=channel))
    return fitting[0]


def _relative(
    sheet: ChamberWorksheet, row: ChamberRow, source: str, observed: Observed, air: Station, findings: list[Finding]
) -> tuple[Observed, list[Line]]:
    """The corrected relative humidity, and the lines of the standards behind it."""
    hygrometer, lines = _hygrometer(sheet, row, source, findings), []
    if source != "humidity":
        formula = _formula(sheet, source)
        in_degrees = hygrometer if hygrometer and hygrometer.unit == "degC" else None
        if in_degrees:
            findings += in_degrees.range_findings(observed.ends, row.title)
            observed = in_degrees.corrected(observed)
        read = observed.mean
        by_reading = (formula(read, air.mean) - formula(read - STEP, air.mean)) / STEP
        by_air = (formula(read, air.mean + STEP) - formula(read, air.mean)) / STEP
        if read >= 0 > read - STEP:  # the formulae for water and ice do not quite meet
            by_reading = (formula(read + STEP, air.mean) - formula(read, air.mean)) / STEP
        if air.mean < 0 <= air.mean + STEP:
            by_air = (formula(read, air.mean) - formula(read, air.mean - STEP)) / STEP
        assert air.observed
        airs = air.observed.beside(observed).tolist()
        observed = observed.mapped(lambda values: np.array(list(map(formula, values.tolist(), airs))), by_reading)
        lines = [replace(line, sensitivity=-by_air, note=_("The air's temperature, in K.")) for line in air.lines]
        if in_degrees:
            return observed, [*in_degrees.budget(read, sheet.conditions, -by_reading), *lines]
    if hygrometer is None:
        return observed, lines
    findings += hygrometer.range_findings(observed.ends, row.title)
    nominal = observed.mean if row.setpoint.humidity is None else row.setpoint.humidity
    return hygrometer.corrected(observed), [*hygrometer.budget(nominal, sheet.conditions), *lines]


def _formula(sheet: ChamberWorksheet, source: str) -> Callable[[float, float], float]:
    """Relative humidity from a reading and the air's temperature."""
    kilopascals = sheet.conditions.barometric_pressure
    pressure, ice = 1000 * kilopascals if kilopascals else humidity.ATMOSPHERE, sheet.method.humidity_over == "ice"

    def percent(reading: float, air: float) -> float:
        if source == "wet_bulb":
            vapour = humidity.psychrometer_vapour(air, reading, pressure, bool(sheet.method.frozen_bulb))
        else:
            vapour = humidity.saturation_in_air(reading, pressure, source == "frost_point")
        return humidity.relative_humidity(vapour, air, pressure, ice)

    return percent
