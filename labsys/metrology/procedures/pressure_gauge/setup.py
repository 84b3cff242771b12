"""Findings on the standards, the head and the pressures that were set."""

from collections.abc import Iterator
from itertools import pairwise
from math import hypot

from labsys.metrology.findings import Finding, block, departure, warning
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.procedures.pressure_gauge.planning import BAROMETER_GAP_KPA
from labsys.metrology.procedures.pressure_gauge.readings import SERIES, MeasuredRow
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeStandard, GaugeWorksheet
from labsys.metrology.text import _, figure
from labsys.metrology.units import convert, symbol

UNCORRECTED_HEAD = 0.1  # of the limit
REPEAT_DISTANCE = 0.01  # of the span
LOAD_DISTANCE = 0.05  # of the span

ROLES = {"reference": _("Reference standard"), "barometer": _("Barometer")}


def setup_findings(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    rows = [row for row in rows if row.readings]
    for index, standard in enumerate(sheet.standards):
        yield from _standard(sheet, rows, standard, f"standards.{index}")
    for check in (_too_coarse, _uncorrected_head, _repeats_apart, _loads_off_point, _beyond_the_dial, _barometer_gaps):
        yield from check(sheet, rows)
    if sheet.decision_rule and sheet.instrument.limit(0.0) is None:
        yield warning(
            "no-limit",
            _("Conformity cannot be stated, because the gauge has neither a class nor a permissible error."),
            ["instrument.accuracy_class"],
        )


def _standard(sheet: GaugeWorksheet, rows: list[MeasuredRow], standard: GaugeStandard, path: str) -> Iterator[Finding]:
    name, unit = standard.name or ROLES[standard.role], standard.unit or sheet.unit
    uses = {row.index: use for row in rows for use in row.uses if use.standard is standard}
    if standard.role == "barometer" and sheet.instrument.mode != "absolute":
        yield block(
            "barometer-not-absolute",
            _("{standard} serves as a barometer, which makes the pressures absolute, but the gauge is not absolute."),
            [path],
            standard=name,
        )
    if beyond := {index: use for index, use in uses.items() if not use.in_range}:
        seen = [convert(value, sheet.unit, unit) for use in beyond.values() for value in use.seen]
        low, high = standard.usable_range(unit)
        yield block(
            "standard-out-of-range",
            _("{standard} is used at {value} {unit}, but its range and calibration cover only {low} to {high} {unit}."),
            [f"readings.{index}.nominal" for index in beyond],
            standard=name,
            value=max(seen, key=lambda value: max(low - value, value - high)),
            low=low,
            high=high,
            unit=symbol(unit),
        )
    if count := sum(use.assumed for use in uses.values()):
        yield warning(
            "standard-assumed",
            _("Several standards of equal range cover {count} of the points. {standard} was taken, as the first."),
            [path],
            standard=name,
            count=count,
        )
    if standard.uncertainty is None and standard.mpe is None and standard.piston is None:
        yield warning(
            "standard-without-uncertainty",
            _("{standard} has neither an uncertainty nor a permissible error."),
            [path],
            standard=name,
        )


def _too_coarse(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    ratio = sheet.method.standard_ratio
    excesses = []
    for row in rows:
        twice = 2 * hypot(*(line.contribution for use in row.uses for line in use.lines))
        if row.limit is not None and exceeds(twice, ratio * row.limit):
            excesses.append((twice - ratio * row.limit, row.nominal, twice, row.limit))
    if excesses:
        _excess, nominal, twice, limit = max(excesses)
        yield departure(
            "standard-too-coarse",
            _(
                "The standards' uncertainty, {uncertainty} {unit} at {nominal} {unit}, is over {percent} % of the "
                "gauge's permissible error of {limit} {unit}."
            ),
            uncertainty=figure(twice, 3),
            nominal=nominal,
            percent=100 * ratio,
            limit=figure(limit, 6),
            unit=symbol(sheet.unit),
        )


def _uncorrected_head(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    heads = [(abs(row.head_per_metre) * sheet.conditions.height_tolerance, row.limit) for row in rows]
    if over := [head for head, limit in heads if limit is not None and exceeds(head, UNCORRECTED_HEAD * limit)]:
        yield departure(
            "uncorrected-head",
            _("The uncorrected difference in height amounts to {head} {unit}, over a tenth of the permissible error."),
            ["conditions.height_tolerance"],
            head=figure(max(over), 3),
            unit=symbol(sheet.unit),
        )


def _repeats_apart(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    """The instrument that was set is the one that moved less between the two readings."""
    cells, distances = [], []
    for row in rows:
        for series in SERIES.values():
            numbers = [number for number in series if number in row.readings]
            for number in numbers[1:]:
                first, repeat = row.readings[numbers[0]], row.readings[number]
                distance = min(abs(repeat.indication - first.indication), abs(repeat.reference - first.reference))
                if distance and exceeds(distance, REPEAT_DISTANCE * sheet.instrument.span):
                    cells.append(row.cell("reference", number))
                    distances.append((distance, row.nominal))
    if cells:
        distance, nominal = max(distances)
        yield departure(
            "repeat-off-point",
            _("At {nominal} {unit}, a repeat was set {distance} {unit} from the first, over a hundredth of the span."),
            cells,
            nominal=nominal,
            distance=figure(distance, 4),
            unit=symbol(sheet.unit),
        )


def _loads_off_point(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    for row in rows:
        pressure = next(iter(row.readings.values())).true
        if row.typed.load is not None and exceeds(abs(pressure - row.nominal), LOAD_DISTANCE * sheet.instrument.span):
            yield warning(
                "load-off-point",
                _("The load at {nominal} {unit} makes {pressure} {unit}. Check the weights."),
                [f"readings.{row.index}.load"],
                nominal=row.nominal,
                pressure=figure(pressure, 5),
                unit=symbol(sheet.unit),
            )


def _beyond_the_dial(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    dial, unit = sheet.instrument.range, symbol(sheet.unit)
    if beyond := [row for row in rows if outside(row.nominal, *dial)]:
        yield warning(
            "point-outside-range",
            _("The point at {nominal} {unit} lies outside the gauge's range."),
            [f"readings.{row.index}.nominal" for row in beyond],
            nominal=beyond[0].nominal,
            unit=unit,
        )
    low, high = sheet.method.calibrated_range or dial
    if beyond := [row for row in rows if outside(row.nominal, low, high) and not outside(row.nominal, *dial)]:
        yield departure(
            "point-outside-calibrated-range",
            _("The point at {nominal} {unit} lies outside the range to be calibrated, {low} to {high} {unit}."),
            [f"readings.{row.index}.nominal" for row in beyond],
            nominal=beyond[0].nominal,
            low=low,
            high=high,
            unit=unit,
        )


def _barometer_gaps(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    if sheet.method.sequence != "barometer" or sheet.before_adjustment or not rows:
        return
    nominals = sorted(row.nominal for row in sheet.readings)
    gap = convert(max((high - low for low, high in pairwise(nominals)), default=0.0), sheet.unit, "kPa")
    if exceeds(gap, BAROMETER_GAP_KPA):
        yield departure(
            "points-far-apart",
            _("Two neighbouring points are {gap} kPa apart. A barometer's may be {widest} kPa apart at most."),
            gap=figure(gap, 4),
            widest=BAROMETER_GAP_KPA,
        )
