"""The temperatures of one set point: every channel corrected, with radiation and loading."""

from collections.abc import Iterator

from labsys.metrology.budget import bounded
from labsys.metrology.findings import Finding, block, departure, incomplete, warning
from labsys.metrology.procedures.chamber.plausibility import outliers
from labsys.metrology.procedures.chamber.points import Station, Survey
from labsys.metrology.procedures.chamber.series import ObservedSeries
from labsys.metrology.procedures.chamber.standards import ChamberStandard, serving
from labsys.metrology.procedures.chamber.worksheet import ChamberRow, ChamberWorksheet
from labsys.metrology.text import _, figure

ASSUMED_RADIATION = 0.3
ASSUMED_BETWEEN = (0, 50)
RADIATION_SHARES = {"emissivity": 0.2, "shield": 1.0, "wall": 0.1}


def stations_of(sheet: ChamberWorksheet, index: int, findings: list[Finding]) -> dict[str, Station]:
    row, stations, beyond = sheet.readings[index], {}, {}
    excluded = {each.place for each in row.excluded}
    read = {
        place: observed
        for place, given in row.temperature.items()
        if place not in excluded and (observed := ObservedSeries.of(given))
    }
    whole = [end for observed in read.values() for end in observed.ends]
    for place, observed in read.items():
        what, cell, lines = f"{row.title}, {place}", f"readings.{index}.temperature.{place}", []
        offered, channel = _thermometers(sheet, index, place, findings)
        chosen = serving(offered, sheet.unit, whole, observed.ends, [row.setpoint.temperature or 0.0])
        if len(chosen) > 1:
            template = _("Several thermometers are chosen. Exactly one must list the channel “{channel}” of {place}.")
            findings.append(block("channel-unknown", template, [cell], place=place, channel=channel or place))
        for thermometer in chosen[:1]:
            beyond[place] = list(thermometer.range_findings(observed.ends, what, [cell]))
            findings += _channel_findings(thermometer, place, channel or place, cell)
            observed = thermometer.corrected(observed)
            lines = thermometer.budget(row.setpoint.temperature or 0.0, sheet.conditions)
        stations[place] = Station(observed.mean, observed, lines, channel)

    for place, distance in outliers({place: each.mean for place, each in stations.items()}).items():
        template = _("At {point}, {place} is {distance} K from the median of the sensors. Exclude it if it is broken.")
        cells = [f"readings.{index}.temperature.{place}"]
        facts = {"point": row.title, "place": place}
        findings.append(warning("sensor-outlier", template, cells, distance=figure(distance, 3), **facts))
        # A broken sensor's figure is often out of range as well. That blocks only where an error rests on it.
        if place not in (sheet.method.reference_sensor, sheet.method.humidity_sensor) and beyond.pop(place, []):
            template = _("At {point}, {place} was read outside the thermometer's calibrated range.")
            findings.append(departure("sensor-out-of-range", template, cells, **facts))
    findings += [finding for each in beyond.values() for finding in each]
    return stations


def _thermometers(
    sheet: ChamberWorksheet, index: int, place: str, findings: list[Finding]
) -> tuple[list[ChamberStandard], str | None]:
    """The thermometers that may have measured a place, with the errors of its channel, and that channel's name."""
    thermometers = sheet.playing("thermometer")
    stated = next((each.channel for each in sheet.method.places if each.name == place), None)
    names = [name for name in (sheet.readings[index].channels.get(place), stated) if name]
    listing = {name: [found for each in thermometers if (found := each.on_channel(name))] for name in names or [place]}
    if known := [name for name, listed in listing.items() if listed]:
        name = min(known, key=lambda each: len(listing[each]))
        return listing[name], name if names else None
    if not thermometers:
        findings.append(incomplete(_("Choose a thermometer."), ["standards"]))
    with_errors = [each for each in thermometers if each.errors or not each.channel_errors]
    return with_errors or thermometers, names[0] if names else None


def _channel_findings(thermometer: ChamberStandard, place: str, channel: str, cell: str) -> Iterator[Finding]:
    if not thermometer.channel_errors or thermometer.on_channel(channel):
        return
    facts = {"place": place, "channel": channel}
    if thermometer.errors:
        template = _("The thermometer lists no channel “{channel}”, so {place} is corrected by its common errors.")
        yield warning("channel-common-errors", template, **facts)
    else:
        template = _("The thermometer has no errors for “{channel}”. Name the channel of {place}: one of {channels}.")
        yield block("channel-unknown", template, [cell], channels=", ".join(thermometer.channel_errors), **facts)


def survey_temperature(
    sheet: ChamberWorksheet, index: int, stations: dict[str, Station], findings: list[Finding]
) -> Survey | None:
    row, place = sheet.readings[index], sheet.method.reference_sensor
    indication = ObservedSeries.of(row.indication.temperature)
    reference = stations[place].observed if place in stations else None
    if not stations and not indication:
        findings.append(incomplete(_("{point} has no readings."), point=row.title))
        return None
    if indication is None:
        findings.append(incomplete(_("{point} lacks the temperature on the chamber's display."), point=row.title))
    if place and reference is None:
        template = _("{point} lacks readings at the reference place, {place}.")
        findings.append(incomplete(template, point=row.title, place=place))
    if not place or reference is None or indication is None:
        return None

    radiation = _radiation(row, index, reference.mean, findings)
    further = [] if radiation is None else [bounded("radiation", _("Radiation"), radiation)]
    if row.loading is not None:
        further.append(bounded("loading", _("Loading"), row.loading))
    elif sheet.method.loading_requested or sheet.method.load.gives_off_heat:
        template = _("{point} lacks the effect of loading: loaded minus empty at the reference place.")
        findings.append(block("loading-missing", template, [f"readings.{index}.loading"], point=row.title))
    return Survey(
        index,
        "temperature",
        row.setpoint.temperature,
        indication,
        place,
        reference,
        stations,
        radiation=radiation,
        loading=row.loading,
        further=further,
    )


def radiation_is_assumed(setpoint: float) -> bool:
    return ASSUMED_BETWEEN[0] <= setpoint <= ASSUMED_BETWEEN[1]


def _radiation(row: ChamberRow, index: int, air: float, findings: list[Finding]) -> float | None:
    """Returns the effect of radiation. A measured one wins over the assumed one."""
    method, difference = (row.radiation.method, row.radiation.difference) if row.radiation else (None, None)
    if difference is None and method == "wall" and row.radiation and row.radiation.wall_temperature is not None:
        difference = row.radiation.wall_temperature - air
    if method and difference is not None:
        return RADIATION_SHARES[method] * abs(difference)
    if method or difference is not None:
        template = _("At {point}, the radiation needs exactly one method, with its difference.")
    elif radiation_is_assumed(row.setpoint.temperature or 0):
        return ASSUMED_RADIATION
    else:
        template = _("At {point}, the effect of radiation must be measured: it is assumed only from 0 to 50 °C.")
    findings.append(block("radiation-missing", template, [f"readings.{index}.radiation"], point=row.title))
    return None
