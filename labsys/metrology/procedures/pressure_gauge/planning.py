"""Proposes a sequence and its points. The technician may move points or add some."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor

from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import MAX_POINTS
from labsys.metrology.noise import as_decimal
from labsys.metrology.procedures.pressure_gauge.sequences import SEQUENCES, MeasuringSequence
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeInstrument, GaugeMethod, calibrated_range
from labsys.metrology.text import _
from labsys.metrology.units import convert

BAROMETER_GAP_KPA = 5
BAROMETER_POINT_KPA = 100
WIDEST_STRETCH = 2  # without a point, in even steps


@dataclass(frozen=True)
class PlannedPoint:
    nominal: Decimal
    series: tuple[int, ...]


@dataclass(frozen=True)
class Plan:
    points: tuple[PlannedPoint, ...]
    preloads: int
    soak_hours: int
    change_seconds: int = 30
    wait_seconds: int = 30
    top_hold_seconds: int = 300
    cycle_pause_seconds: int = 0


def suggest_sequence(instrument: GaugeInstrument, family: str = "cg17") -> str:
    """The family's shortest sequence that is meant for the gauge's class, and whose floor of U is under it."""
    grade = instrument.grade
    choices = {
        "cg17": "cg17-basic" if grade > 0.2 else "cg17-standard" if grade > 0.05 else "cg17-comprehensive",
        "dkd": "dkd-c" if grade > 0.6 else "dkd-b" if grade >= 0.1 else "dkd-a",
        "ecomet": "ecomet-basic" if grade >= 0.6 else "ecomet-standard" if grade >= 0.1 else "ecomet-comprehensive",
        "en837": "en837",
        "barometer": "barometer",
    }
    if family not in choices:
        raise WorksheetError.at("family", _("Must be one of: {choices}."), choices=", ".join(choices))
    return choices[family]


def plan(instrument: GaugeInstrument, method: GaugeMethod, unit: str) -> Plan:
    """Proposes points in rising order, evenly spread on the dial's marks, each with the series to measure at it."""
    grade = instrument.grade
    sequence = SEQUENCES[method.sequence or suggest_sequence(instrument)].for_class(grade)
    nominals = _nominals(instrument, calibrated_range(instrument, method), sequence, unit)
    series = dict.fromkeys(nominals, sequence.series)
    series.update(dict.fromkeys(_repeated(nominals, sequence.repeated_at), sequence.repeated_series))
    if method.remounted and not any(5 in numbers for numbers in series.values()):
        series = {nominal: (*numbers, 5, 6) for nominal, numbers in series.items()}
    return Plan(
        points=tuple(PlannedPoint(_decimal(nominal), numbers) for nominal, numbers in series.items()),
        preloads=sequence.preloads(grade),
        soak_hours=sequence.soak_hours,
        cycle_pause_seconds=300 if sequence.family == "barometer" and grade <= 0.02 else 0,
    )


def _nominals(
    instrument: GaugeInstrument, ends: tuple[float, float], sequence: MeasuringSequence, unit: str
) -> list[Fraction]:
    low, high = map(_exact, ends)
    dial_low, dial_high = map(_exact, instrument.range)
    step = _exact(instrument.division) if instrument.division else Fraction(10) ** (_decimal(high - low).adjusted() - 2)
    # Marks are counted from zero if the dial has one. A stretch with too few of them is read between the marks.
    origin = Fraction(0) if dial_low <= 0 <= dial_high or not instrument.division else dial_low
    while floor((high - origin) / step) - ceil((low - origin) / step) < sequence.points - 1:
        step /= 2
    while low < 0 < high and step > min(-low, high):
        step /= 2
    first, last = ceil((low - origin) / step), floor((high - origin) / step)

    if sequence.family == "barometer":
        gap, middle = (_exact(convert(kpa, "kPa", unit)) for kpa in (BAROMETER_GAP_KPA, BAROMETER_POINT_KPA))
        marks = _barometer_marks(first, last, round((middle - origin) / step), floor(gap / step), sequence.points)
    elif origin == 0 and first < 0 < last:
        marks = _compound_marks(first, last, sequence.points)
    else:
        marks = _spread(first, last, sequence.points - 1)

    nominals = [origin + mark * step for mark in marks]
    if high == dial_high:
        nominals[-1] = high
    if instrument.pointer_stop and low == dial_low == 0:
        lowest = _exact(instrument.lowest_mark) if instrument.lowest_mark else step
        if lowest >= nominals[1]:
            return _nominals(instrument, (float(min(lowest, high / 2)), ends[1]), sequence, unit)
        nominals[0] = lowest
    return nominals


def _spread(first: int | Fraction, last: int | Fraction, intervals: int) -> list[Fraction]:
    """Picks marks at even intervals. Where those fall between marks, every fifth or tenth mark is preferred."""
    gap = Fraction(last - first, intervals)
    grid = Fraction(1) if gap >= 1 else Fraction(1, 2)
    if gap.denominator > 1:
        grid = next((Fraction(size) for size in (10, 5) if 3 * size <= gap), grid)
    inner = (floor((first + index * gap) / grid + Fraction(1, 2)) * grid for index in range(1, intervals))
    return [Fraction(first), *inner, Fraction(last)]


def _compound_marks(first: int, last: int, points: int) -> list[Fraction]:
    """Picks zero, and at least two points on each side of it."""
    below = max(2, min(-first, round((points - 1) * -first / (last - first))))
    above = max(2, points - 1 - below)
    widest = Fraction(WIDEST_STRETCH * (last - first), points - 1)
    return _no_wider(first, 0, below, widest)[:-1] + _no_wider(0, last, above, widest)


def _no_wider(first: int, last: int, intervals: int, widest: Fraction) -> list[Fraction]:
    marks = _spread(first, last, intervals)
    too_wide = any(end - start > widest for start, end in pairwise(marks))
    return _no_wider(first, last, intervals + 1, widest) if too_wide else marks


def _barometer_marks(first: int, last: int, middle: int, widest: int, points: int) -> list[Fraction]:
    """Picks marks no further apart than `widest`, with `middle` among them if it is in range."""
    corners = [first, middle, last] if first < middle < last else [first, last]
    widest = max(1, min(widest, (last - first) // (points - 1)))
    if (last - first) / widest > MAX_POINTS - 3:
        raise WorksheetError.at("method.sequence", _("The range is too wide for a barometer's sequence."))
    marks = [Fraction(first)]
    for start, end in pairwise(corners):
        intervals = ceil(Fraction(end - start, widest))
        marks += [Fraction(start + index * (end - start) // intervals) for index in range(1, intervals + 1)]
    return marks


def _repeated(nominals: list[Fraction], percentages: tuple[int, ...]) -> Iterator[Fraction]:
    """Picks a different point for each percentage of the range. 0 % is zero itself, where that is a point."""
    free = list(nominals)
    for percentage in percentages:
        target = nominals[0] + (nominals[-1] - nominals[0]) * percentage / 100
        if percentage == 0 and 0 in nominals:
            target = Fraction(0)
        nearest = min((abs(nominal - target), nominal) for nominal in free)[1]
        free.remove(nearest)
        yield nearest


def _exact(number: float) -> Fraction:
    return Fraction(as_decimal(number))


def _decimal(number: Fraction) -> Decimal:
    return Decimal(number.numerator) / number.denominator
