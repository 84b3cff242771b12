"""Figures that are more likely a slip in typing than a fault of the item."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from labsys.metrology.findings import Finding, warning
from labsys.metrology.procedures.length.checks import where
from labsys.metrology.procedures.length.points import Measured
from labsys.metrology.procedures.length.sheets import GaugeBlockWorksheet
from labsys.metrology.procedures.length.worksheet import SERIES, Ends, LengthWorksheet
from labsys.metrology.text import _
from labsys.metrology.units import convert, symbol

# For each unit of deviations, that in which people know the lengths.
UNIT_OF_LENGTHS = {"nm": "mm", "um": "mm", "uin": "inch"}
# The last digit of a comparator, in the unit of deviations.
FINEST_DIGIT = 0.001
# In µm: a block that is this far off, by the very figure of its length, is no coincidence.
NOTABLE_DEVIATION = 0.45
# In K, between a measured temperature and the room's.
FAR_FROM_ROOM = 10

FAR = _("A reading at {points} {unit} is far from what is expected. Look for a slip in typing, or in the unit.")
LENGTH = _("A reading at {points} {unit} looks like the block's length. Type its difference from the standard.")
TINY = _("A reading at {points} {unit} is too small for a difference in {fine}. Look for a slip in the unit.")
WIDE = _("The limits at {points} {unit} are too large to be right. They are deviations from the nominal, in {unit}.")


def slip_findings(sheet: LengthWorksheet, done: Sequence[Measured]) -> Iterator[Finding]:
    yield from _of_readings(sheet, done)
    yield from _of_temperatures(sheet)
    if sheet.is_measure and (wide := [each for each in done if _has_wide_limits(sheet, each)]):
        cells = [f"readings.{each.point.row}.limits" for each in wide]
        yield warning("suspect-limit", WIDE, cells, **where(sheet, wide))


def is_too_fine(deviation: float) -> bool:
    """Whether a figure in the unit of deviations has digits that no comparator shows."""
    digits = deviation / FINEST_DIGIT
    return abs(digits - round(digits)) > 1e-6


def could_be_length(deviation: float, nominal: float, unit: str) -> bool:
    """Whether a deviation's figure, read in `unit`, is about the block's length."""
    return abs(deviation - nominal) <= _gross(GaugeBlockWorksheet, nominal, unit)


def could_be_in_unit_of_lengths(deviation: float, unit: str) -> bool:
    """Whether a deviation's figure, read in `unit`, is a plausible deviation."""
    return abs(deviation) <= _gross(GaugeBlockWorksheet, 0.0, unit)


def limits_are_lengths(ends: Ends, nominal: float) -> bool:
    """Whether limits of a deviation are as large as the size itself."""
    return nominal > 0 and all(end >= 0.8 * nominal for end in ends if end is not None)


def width_of(ends: Ends) -> float:
    """The width of a tolerance. An open end counts as zero."""
    return abs((ends[1] or 0.0) - (ends[0] or 0.0))


def _gross(sheet: type[LengthWorksheet], nominal: float, unit: str, least: float = 0.0) -> float:
    fixed, relative = sheet.gross
    return max(convert(fixed, "mm", unit), least) + relative * abs(nominal)


def _of_readings(sheet: LengthWorksheet, done: Sequence[Measured]) -> Iterator[Finding]:
    in_fine_unit = isinstance(sheet, GaugeBlockWorksheet) and sheet.result_unit in UNIT_OF_LENGTHS
    finely_read = in_fine_unit and _is_finely_read(sheet, done)
    points: dict[str, list[Measured]] = defaultdict(list)
    cells: dict[str, list[str]] = defaultdict(list)
    for each in done:
        for name in SERIES:
            readings = each.row.readings_of(name)
            slips = dict.fromkeys(_far(sheet, each, name), FAR)
            if in_fine_unit:
                slips |= _in_wrong_unit(sheet, each, readings, finely_read=finely_read)
            # Where all are off, the slip may be in what they are compared with.
            if slips and slips == dict.fromkeys(readings, FAR):
                slips |= {key: FAR for key in ("reference", "setting_reading") if getattr(each.row, key) is not None}
            for path, template in slips.items():
                points[template].append(each)
                cells[template] += [f"readings.{each.point.row}.{part}" for part in (name, path)]
    for template, found in points.items():
        facts = {**where(sheet, found), "fine": symbol(sheet.result_unit)}
        yield warning("suspect-reading", template, dict.fromkeys(cells[template]), **facts)


def _far(sheet: LengthWorksheet, each: Measured, name: str) -> Iterator[str]:
    """The paths of a series' readings that are far from the point's length, or from its other readings."""
    readings, scale = each.row.readings_of(name), convert(1, sheet.unit, sheet.result_unit)
    length, digit = abs(each.row.nominal), sheet.instrument.resolution or 0.0
    limit = max((abs(end) for end in each.point.limits or () if end), default=0.0)
    reach = max(scale * _gross(type(sheet), length, sheet.unit, 3 * digit), 3 * limit)
    if length:  # A thin gauge's whole size is less than a gross error.
        reach = min(reach, max(scale * length / 2, scale * 3 * digit, limit))
    stray = scale * max(convert(sheet.stray, "mm", sheet.unit), 5 * digit)
    sign = -1 if sheet.standard_is_read and not sheet.is_measure else 1
    ordered = sorted(readings.values())
    for path, reading in readings.items():
        unseen = (getattr(each.row, name).max_deviation or 0.0) if path == name else 0.0
        error = each.point.value + sign * (reading - each.series.mean)
        if abs(error) + unseen > reach or _stands_apart(reading, ordered, stray):
            yield path


def _stands_apart(reading: float, ordered: Sequence[float], least: float) -> bool:
    """Whether the gap from a reading to all the others is over `least`, and over five times their own spread."""
    if len(ordered) < 3:
        return False
    below = reading == ordered[0]
    low, high = (ordered[1], ordered[-1]) if below else (ordered[0], ordered[-2])
    return (low - reading if below else reading - high) > max(least, 5 * (high - low))


def _in_wrong_unit(
    sheet: LengthWorksheet, each: Measured, readings: dict[str, float], *, finely_read: bool
) -> dict[str, str]:
    """What is wrong with a block's differences, by their paths."""
    fine, unit = sheet.result_unit, UNIT_OF_LENGTHS[sheet.result_unit]
    nominal, slips = convert(each.row.nominal, sheet.unit, unit), {}
    lost_points = fine == "um" and all(abs(value) >= 2 and value == round(value) for value in readings.values())
    for path, reading in readings.items():
        too_fine = is_too_fine(reading) and not finely_read and path not in SERIES
        if could_be_length(reading, nominal, unit) and (too_fine or convert(reading, fine, "um") > NOTABLE_DEVIATION):
            slips[path] = LENGTH
        elif too_fine and could_be_in_unit_of_lengths(reading, unit):
            slips[path] = TINY
        elif lost_points:
            slips[path] = FAR
    return slips


def _is_finely_read(sheet: LengthWorksheet, done: Sequence[Measured]) -> bool:
    """Whether a reading that can be no slip in the unit has finer digits than usual, as from a program."""
    unit = UNIT_OF_LENGTHS[sheet.result_unit]
    return any(
        is_too_fine(reading)
        and not could_be_in_unit_of_lengths(reading, unit)
        and not could_be_length(reading, convert(each.row.nominal, sheet.unit, unit), unit)
        for each in done
        for name in SERIES
        for reading in each.row.readings_of(name).values()
    )


def _has_wide_limits(sheet: LengthWorksheet, each: Measured) -> bool:
    if not each.point.limits:
        return False
    lower, upper = (end and convert(end, sheet.result_unit, sheet.unit) for end in each.point.limits)
    widest = 2 * _gross(type(sheet), each.row.nominal, sheet.unit, 3 * (sheet.instrument.resolution or 0.0))
    return limits_are_lengths((lower, upper), each.row.nominal) or width_of((lower, upper)) > widest


def _of_temperatures(sheet: LengthWorksheet) -> Iterator[Finding]:
    low, high = sheet.conditions.temperature or (20.0, 20.0)
    for name in ("item_temperature", "standard_temperature"):
        value = getattr(sheet.conditions, name)
        if value is not None and not low - FAR_FROM_ROOM <= value <= high + FAR_FROM_ROOM:
            template = _("A measured temperature of {value} °C is far from the room's. Look for a slip in typing.")
            yield warning("suspect-temperature", template, [f"conditions.{name}"], value=value)
