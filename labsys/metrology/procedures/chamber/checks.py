"""What a chamber's worksheet lacks, and where it departs from the method."""

from collections.abc import Iterator
from math import dist

from labsys.metrology.budget import combine
from labsys.metrology.findings import Finding, block, departure, incomplete, warning
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.procedures.chamber.places import sensors_needed
from labsys.metrology.procedures.chamber.points import Survey
from labsys.metrology.procedures.chamber.worksheet import DIFFERENCES, ChamberWorksheet, Display
from labsys.metrology.text import _, figure

LEAST_READINGS = 30
LEAST_SECONDS = 1800
LEAST_DUMMY_PERCENT = 40
SECOND_SENSOR_METRES = (0.02, 0.05)
RESPONSE_SECONDS = (10, 40)
COARSEST_DIGIT = 0.1
COARSEST_HYGROMETER = 3.0
SHARE_OF_LIMIT = {"temperature": 1 / 3, "humidity": 1 / 2}
# A change is systematic if it is over this, and over so many standard deviations of the readings about it.
DRIFT = {"temperature": 0.2, "humidity": 1.0}
DRIFT_DEVIATIONS = 3


def method_findings(sheet: ChamberWorksheet) -> Iterator[Finding]:
    method = sheet.method
    if method.kind is None:
        yield incomplete(_("Choose the method: A, B or C."), ["method.kind"])
    if method.reference_sensor is None:
        yield incomplete(_("Name the reference sensor."), ["method.reference_sensor"])
    if not sheet.readings:
        yield incomplete(_("There is no set point yet."))
    if method.kind in ("A", "B") and sheet.instrument.cubic_metres is None:
        template = _("The chamber's volume is not given, so the number of sensors cannot be checked.")
        yield warning("volume-unknown", template, ["instrument.volume"])
    load = method.load
    if method.kind == "A" and (load.description or load.dummy_percent or load.gives_off_heat):
        yield departure("load-in-method-a", _("Method A is for an empty chamber, and this one has a load."))
    if method.kind == "B" and load.dummy_percent is None and not load.description:
        yield warning("load-not-described", _("Method B needs a load. Describe it for the certificate."))
    if method.kind == "B" and load.dummy_percent is not None and load.dummy_percent < LEAST_DUMMY_PERCENT:
        template = _("The dummy load fills {percent} % of the space, and the method asks for 40 %.")
        yield departure("load-too-small", template, percent=load.dummy_percent)
    if method.kind == "C":
        yield from _distance_findings(sheet)


def _distance_findings(sheet: ChamberWorksheet) -> Iterator[Finding]:
    method = sheet.method
    positions = {place.name: place.position for place in method.places if place.position}
    reference = positions.pop(method.reference_sensor or "", None)
    if reference is None or not positions:
        return
    nearest = min(dist(reference, other) for other in positions.values())
    if method.homogeneity_fraction < 1 and not exceeds(nearest, SECOND_SENSOR_METRES[1]):
        template = _("A fraction of the homogeneity is taken, although a sensor is within 5 cm of the reference.")
        yield departure("sensor-distance", template)
    elif exceeds(SECOND_SENSOR_METRES[0], max(dist(reference, other) for other in positions.values())):
        yield departure("sensor-distance", _("The second sensor is less than 2 cm from the reference."))


def row_findings(sheet: ChamberWorksheet, index: int, measured: list[str]) -> Iterator[Finding]:
    row, method, chamber = sheet.readings[index], sheet.method, sheet.instrument
    for name in row.given_twice:
        template = _("At {point}, {what} is both typed and read from a file. Clear one of the two.")
        yield block("given-twice", template, [f"readings.{index}.given_twice"], point=row.title, what=name)
    for each in row.excluded:
        what = " / ".join(filter(None, (each.place, each.channel))) or "?"
        template = _("At {point}, {sensor} is excluded: {reason}")
        yield warning("channel-excluded", template, point=row.title, sensor=what, reason=each.reason)
    places = [place.name for place in method.places]
    if strays := [name for name in measured if places and name not in places]:
        template = _("{point} has readings at {places}, which the list of places lacks.")
        cells = [f"readings.{index}.temperature.{name}" for name in strays]
        yield block("place-unknown", template, cells, point=row.title, places=", ".join(strays))
    if not measured or method.kind is None:
        return
    accounted = {*measured, *(each.place for each in row.excluded)}
    if absent := [name for name in places if name not in accounted]:
        template = _("{point} has no readings at {places}.")
        yield warning("place-not-measured", template, point=row.title, places=", ".join(absent))
    needed = 2 if method.kind == "C" else sensors_needed(chamber.cubic_metres or 1, chamber.sides, method.grid)
    if len(measured) < needed:
        template = _("At {point}, the method asks for {needed} sensors, and the result rests on {count}.")
        yield departure("too-few-sensors", template, point=row.title, needed=needed, count=len(measured))
    if method.kind != "C" and row.settled_seconds is not None and row.settled_seconds < LEAST_SECONDS:
        template = _("At {point}, the chamber was steady for {minutes} min before the readings, and not for 30 min.")
        yield departure("not-settled", template, point=row.title, minutes=int(row.settled_seconds // 60))


def survey_findings(sheet: ChamberWorksheet, survey: Survey) -> Iterator[Finding]:
    display: Display = getattr(sheet.instrument, survey.quantity)
    point, unit = sheet.readings[survey.row].title, DIFFERENCES[survey.quantity]
    measured = [each.observed for each in survey.stations.values() if each.observed]
    if display.resolution is None:
        template = _("Give the resolution of the chamber's display, in {unit}.")
        yield incomplete(template, [f"instrument.{survey.quantity}.resolution"], unit=unit)
    if any(each.stability is None for each in survey.series):
        template = _("At {point}, a summary lacks its largest deviation, for the stability.")
        yield block("stability-missing", template, [f"readings.{survey.row}.{survey.quantity}"], point=point)
    if sheet.decision_rule and display.tolerance and survey.setpoint is None:
        yield incomplete(_("{point} lacks the set humidity, to which the tolerance applies."), point=point)
    if sheet.decision_rule and display.max_fluctuation and any(each.fluctuation is None for each in measured):
        yield incomplete(_("At {point}, the limit of fluctuation needs each sensor's repeated readings."), point=point)
    change, scatter = survey.reference.trend()
    if exceeds(abs(change), max(DRIFT[survey.quantity], DRIFT_DEVIATIONS * scatter)) and survey.reference.summary.n > 4:
        template = _("At {point}, the reference changed steadily by {change} {unit} during the readings.")
        yield departure("not-settled", template, point=point, change=figure(change, 2), unit=unit)
    if sheet.method.kind in ("A", "B"):
        if (count := min(each.summary.n for each in measured)) < LEAST_READINGS:
            template = _("At {point}, the method asks for 30 readings, and a sensor has {count}.")
            yield departure("too-few-readings", template, point=point, count=count)
        timed = [each.seconds for each in measured if each.seconds is not None]
        if timed and exceeds(LEAST_SECONDS, min(timed)):
            template = _("At {point}, the method asks for readings over 30 min, and they cover {minutes} min.")
            yield departure("too-few-readings", template, point=point, minutes=figure(min(timed) // 6 / 10))
        if len(timed) < len(measured):
            template = _("At {point}, the readings have no times, so it is not known whether they cover 30 min.")
            yield warning("duration-unknown", template, point=point)
        if timed and sheet.readings[survey.row].settled_seconds is None:
            template = _("At {point}, nothing shows that the chamber was steady for 30 min before the readings.")
            yield warning("not-settled", template, point=point)
    elif not survey.repeated:
        template = _("At {point}, no reading was repeated, so the uncertainty leaves out the stability.")
        yield departure("too-few-readings", template, point=point)
    yield from _coarseness_findings(display, survey)


def _coarseness_findings(display: Display, survey: Survey) -> Iterator[Finding]:
    limits = [limit.at(survey.nominal, display.span) for limit in (display.mpe, display.tolerance) if limit]
    allowed = [SHARE_OF_LIMIT[survey.quantity] * limit for limit in limits]
    if survey.quantity == "humidity":
        allowed.append(COARSEST_HYGROMETER)
    U = 2 * max(combine(station.lines).u for station in survey.stations.values() if station.observed)
    if allowed and exceeds(U, min(allowed)):
        template = _("The standard's own uncertainty is {U} {unit}, and the method allows {allowed} {unit}.")
        facts = {"U": figure(U, 3), "allowed": figure(min(allowed), 3)}
        yield departure("standard-too-coarse", template, unit=DIFFERENCES[survey.quantity], **facts)


def standard_findings(sheet: ChamberWorksheet) -> Iterator[Finding]:
    display = sheet.instrument.temperature.resolution
    for standard in sheet.standards:
        digit, name = standard.resolution.absolute if standard.resolution else 0.0, standard.title
        if exceeds(digit, COARSEST_DIGIT):
            yield departure("standard-resolution", _("{standard} resolves worse than 0.1."), standard=name)
        elif standard.role == "thermometer" and display and exceeds(10 * digit, display):
            template = _("{standard} does not resolve ten times finer than the chamber's display.")
            yield departure("standard-resolution", template, standard=name)
        if standard.sensor_class in ("B", "C", "2", "3"):
            yield departure("sensor-class", _("The sensors of {standard} are below class A or class 1."), standard=name)
        if standard.response_time and outside(standard.response_time, *RESPONSE_SECONDS):
            template = _("The sensors of {standard} respond in {seconds} s, and the method asks for 10 to 40 s.")
            yield departure("sensor-response", template, standard=name, seconds=standard.response_time)
