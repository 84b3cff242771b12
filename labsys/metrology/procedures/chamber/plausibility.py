"""Readings that are probably wrong: one far from its series, or a series far from its set point."""

from collections.abc import Collection, Iterator, Mapping
from statistics import median_high, median_low

import numpy as np

from labsys.metrology.findings import Finding, warning
from labsys.metrology.noise import NOISE, exceeds
from labsys.metrology.procedures.chamber.points import Survey
from labsys.metrology.procedures.chamber.series import AnySeries, Array, ObservedSeries
from labsys.metrology.procedures.chamber.worksheet import HUMIDITY_SOURCES, ChamberWorksheet, Quantity
from labsys.metrology.text import _, figure

# In K and %RH: how near its set point a chamber is expected, and a reading to its like.
NEAR_SET_POINT = {"temperature": 5.0, "humidity": 10.0}
NEAR_OTHERS = {"temperature": 2.0, "humidity": 5.0}
# Of a set temperature's distance from the room's: how far a hot or a cold chamber may really be off.
NEAR_SHARE, ROOM = 0.1, 20.0
NEAR_DIGITS = 3
OUTLIER_DEVIATIONS = 5.0
# The standard deviation of a normal distribution, in median absolute deviations.
ROBUST = 1.4826


def _far_from_median(values: Array, least: float) -> dict[int, float]:
    """By index, the distances from the median that are over `least` and over five robust standard deviations."""
    distances = np.abs(values - np.median(values))
    scatter = ROBUST * float(np.median(distances)) if len(values) > 2 else 0.0
    far = distances * (1 - NOISE) > max(least, OUTLIER_DEVIATIONS * scatter)
    return {int(index): float(distances[index]) for index in np.flatnonzero(far)}


def outliers(means: dict[str, float]) -> dict[str, float]:
    """The places that stand far off the others, with their distances from the median."""
    if len(means) < 3:
        return {}
    places, far = list(means), _far_from_median(np.array(list(means.values())), NEAR_OTHERS["temperature"])
    return {places[index]: distance for index, distance in far.items()}


def _near(setpoint: float, quantity: Quantity = "temperature") -> float:
    """How far from its set point a standard may find a chamber without raising a doubt."""
    return max(NEAR_SET_POINT[quantity], NEAR_SHARE * abs(setpoint - ROOM) if quantity == "temperature" else 0.0)


def level_off_set_point(levels: Collection[float], setpoint: float, near: float | None = None) -> float | None:
    """The median of some channels' levels, if it is far from the set point. Of two in the middle, the further counts.

    >>> level_off_set_point([40.1, 40.2, 793.8], 40), level_off_set_point([40.1, 40.2, 40.3], 4)
    (None, 40.2)
    """
    level = max(median_low(levels), median_high(levels), key=lambda each: abs(each - setpoint))
    return level if exceeds(abs(level - setpoint), near or _near(setpoint)) else None


def slips(observed: ObservedSeries, quantity: Quantity, resolution: float | None, expected: float) -> dict[int, float]:
    """By index, the readings that stand far off their series, with the furthest from `expected` first."""
    if (values := observed.values) is None:
        return {}
    far = _far_from_median(values, max(NEAR_OTHERS[quantity], NEAR_DIGITS * (resolution or 0)))
    ordered = sorted(far, key=lambda index: -abs(values[index] - expected))
    # Of only two, each is as far from the other.
    return {index: float(values[index]) for index in (ordered[:1] if len(values) == 2 else ordered)}


def slip_findings(sheet: ChamberWorksheet, index: int, places: Collection[str]) -> Iterator[Finding]:
    """Names the worst stray reading of each of a row's series, as it was typed."""
    row, chamber = sheet.readings[index], sheet.instrument

    def of(path: str, typed: AnySeries | None, quantity: Quantity, template: str, **facts: str) -> Iterator[Finding]:
        digit = getattr(chamber, quantity).resolution if path.startswith("indication") else None
        given = ObservedSeries.of(typed)
        if given and (found := slips(given, quantity, digit, getattr(row.setpoint, quantity) or 0.0)):
            position, value = next(iter(found.items()))
            cells = [f"readings.{index}.{path}"]
            yield warning("suspect-reading", template, cells, point=row.title, n=position + 1, value=value, **facts)

    template = _("At {point}, reading {n} of the display is {value} {unit}, far from the others. Look for a slip.")
    yield from of("indication.temperature", row.indication.temperature, "temperature", template, unit="°C")
    yield from of("indication.humidity", row.indication.humidity, "humidity", template, unit="%RH")
    template = _("At {point}, reading {n} of {place} is {value} °C, far from the others. Look for a slip.")
    for place in places:
        yield from of(f"temperature.{place}", row.temperature[place], "temperature", template, place=place)
    template = _("At {point}, reading {n} of the hygrometer is {value} {unit}, far from the others. Look for a slip.")
    for source in HUMIDITY_SOURCES:
        if source == "humidity":
            yield from of(source, row.humidity, "humidity", template, unit="%RH")
        else:
            yield from of(source, getattr(row, source), "temperature", template, unit="°C")


def level_findings(sheet: ChamberWorksheet, survey: Survey) -> Iterator[Finding]:
    """Compares the display and the standard with the set point, whether they were typed or read from a file."""
    row, quantity, setpoint = sheet.readings[survey.row], survey.quantity, survey.setpoint
    if setpoint is None:
        return

    def of(series: Mapping[str, ObservedSeries], near: float, template: str) -> Iterator[Finding]:
        levels = {path: each.median for path, each in series.items()}
        if (level := level_off_set_point(levels.values(), setpoint, near)) is not None:
            far = [path for path, each in levels.items() if exceeds(abs(each - setpoint), near)]
            cells = [f"readings.{survey.row}.{path}" for path in (f"setpoint.{quantity}", *far)]
            unit = "°C" if quantity == "temperature" else "%RH"
            yield warning("far-from-set-point", template, cells, point=row.title, level=figure(level, 4), unit=unit)

    template = _("At {point}, the display shows about {level} {unit}, far from the set point. Check both.")
    yield from of({f"indication.{quantity}": survey.indication}, NEAR_SET_POINT[quantity], template)
    if quantity == "temperature":
        measured = {f"temperature.{name}": each.observed for name, each in survey.stations.items() if each.observed}
    else:
        measured = {source: survey.reference for source in HUMIDITY_SOURCES if ObservedSeries.of(getattr(row, source))}
    display = getattr(sheet.instrument, quantity)
    limits = [limit.at(setpoint, display.span) for limit in (display.mpe, display.tolerance) if limit]
    template = _("At {point}, the standard reads about {level} {unit}, far from the set point. Check both.")
    yield from of(measured, max([_near(setpoint, quantity), *limits]), template)
