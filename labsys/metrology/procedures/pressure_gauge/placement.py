"""Findings on where the points lie within the calibrated range."""

from collections.abc import Iterator
from itertools import pairwise

from labsys.metrology.findings import Finding, departure
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.procedures.pressure_gauge.planning import BAROMETER_GAP_KPA, BAROMETER_POINT_KPA, WIDEST_STRETCH
from labsys.metrology.procedures.pressure_gauge.sequences import MeasuringSequence
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet, calibrated_range
from labsys.metrology.text import _, figure
from labsys.metrology.units import convert, symbol

CODE = "points-misplaced"
POINTS_BELOW_ZERO = 2
NEAR_100_KPA = 0.05  # kPa, so that 750 mmHg counts
# Before an adjustment, as parts of the range.
PLACES_AS_FOUND = (0.0, 0.5, 1.0)
NEAR_A_PLACE = 0.25


def placement_findings(sheet: GaugeWorksheet, nominals: set[float]) -> Iterator[Finding]:
    if not nominals:
        return
    if sheet.before_adjustment:
        yield from _as_found(sheet, nominals)
    elif sequence := sheet.sequence:
        yield from _stretches(sheet, sequence, nominals)
        yield from (_at_100_kpa if sequence.family == "barometer" else _below_zero)(sheet, nominals)


def _measurable(sheet: GaugeWorksheet) -> tuple[float, float]:
    """The calibrated range, less what lies between a pointer stop and the linear scale."""
    instrument = sheet.instrument
    low, high = calibrated_range(instrument, sheet.method)
    if instrument.pointer_stop and instrument.range[0] == 0:
        low = max(low, min(instrument.lowest_mark or instrument.division or 0.0, high))
    return low, high


def _stretches(sheet: GaugeWorksheet, sequence: MeasuringSequence, nominals: set[float]) -> Iterator[Finding]:
    first, last = calibrated_range(sheet.instrument, sheet.method)
    step = (last - first) / (sequence.points - 1)
    if sequence.family == "barometer":
        step = min(step, convert(BAROMETER_GAP_KPA, "kPa", sheet.unit))
    low, high = _measurable(sheet)
    stops = [low, *sorted(nominal for nominal in nominals if low < nominal < high), high]
    start, end = max(pairwise(stops), key=lambda stretch: stretch[1] - stretch[0])
    if exceeds(end - start, WIDEST_STRETCH * step):
        yield departure(
            CODE,
            _("There is no point between {start} and {end} {unit}, over twice the sequence's step of {step} {unit}."),
            start=start,
            end=end,
            step=figure(step, 4),
            unit=symbol(sheet.unit),
        )


def _below_zero(sheet: GaugeWorksheet, nominals: set[float]) -> Iterator[Finding]:
    compound = calibrated_range(sheet.instrument, sheet.method)[0] < 0 < sheet.instrument.range[1]
    if compound and (found := sum(nominal < 0 for nominal in nominals)) < POINTS_BELOW_ZERO:
        template = _("Points below zero: {found} of the {needed} that a compound gauge needs.")
        yield departure(CODE, template, found=found, needed=POINTS_BELOW_ZERO)


def _at_100_kpa(sheet: GaugeWorksheet, nominals: set[float]) -> Iterator[Finding]:
    """The dial's nearest mark will do."""
    wanted = convert(BAROMETER_POINT_KPA, "kPa", sheet.unit)
    if outside(wanted, *calibrated_range(sheet.instrument, sheet.method)):
        return
    near = max((sheet.instrument.division or 0.0) / 2, convert(NEAR_100_KPA, "kPa", sheet.unit))
    if all(exceeds(abs(nominal - wanted), near) for nominal in nominals):
        yield departure(CODE, _("There is no point at 100 kPa, which a barometer needs."))


def _as_found(sheet: GaugeWorksheet, nominals: set[float]) -> Iterator[Finding]:
    low, high = _measurable(sheet)
    places = [low + part * (high - low) for part in PLACES_AS_FOUND]
    if len(nominals) < len(places):
        return  # which is incomplete
    if any(exceeds(min(abs(each - place) for each in nominals), NEAR_A_PLACE * (high - low)) for place in places):
        yield departure(CODE, _("Before an adjustment, the points must lie at about 0, 50 and 100 % of the range."))
