"""What a half-filled worksheet still lacks. Points and series are counted, wherever they lie."""

from collections.abc import Iterator
from itertools import zip_longest

from labsys.metrology.findings import Finding, block, departure, incomplete, warning
from labsys.metrology.noise import exceeds
from labsys.metrology.procedures.pressure_gauge.placement import placement_findings
from labsys.metrology.procedures.pressure_gauge.readings import MeasuredRow
from labsys.metrology.procedures.pressure_gauge.sequences import ONE_CYCLE, MeasuringSequence
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet, calibrated_range
from labsys.metrology.text import _
from labsys.metrology.units import symbol

POINTS_BEFORE_ADJUSTMENT = 3
NEAR_THE_TOP = 0.05  # of the range to be calibrated


def completeness_findings(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    yield from _missing_fields(sheet)
    sequence = sheet.sequence
    if sheet.before_adjustment:
        missing = list(_missing_before_adjustment(rows))
    elif sequence:
        missing = list(_missing_series(sequence, rows))
    else:
        missing = [incomplete(_("No measuring sequence is chosen."), ["method.sequence"])]
        if not any(row.readings for row in rows):
            missing.append(incomplete(_("There are no readings."), ["readings"]))
    yield from missing
    yield from _unpaired(sheet, rows)
    # While readings are still to come, it is the planned points that are judged.
    yield from placement_findings(sheet, {row.nominal for row in rows if missing or _has_a_result(sheet, row)})
    if not missing and not sheet.before_adjustment:
        yield from _unfinished(sheet, rows)
        yield from _short_of_the_top(sheet, rows)


def _has_a_result(sheet: GaugeWorksheet, row: MeasuredRow) -> bool:
    return len(row.sides) >= (2 if sheet.method.report == "mean" and not sheet.before_adjustment else 1)


def _missing_fields(sheet: GaugeWorksheet) -> Iterator[Finding]:
    instrument, conditions = sheet.instrument, sheet.conditions
    roles = {standard.role for standard in sheet.standards}
    if "reference" not in roles:
        yield incomplete(_("No reference standard is chosen."), ["standards"])
    if instrument.division is None:
        yield incomplete(_("The gauge's scale division is missing."), ["instrument.division"])
    if instrument.coefficient is None:
        yield incomplete(
            _("The gauge's sensing element or its temperature coefficient is missing."), ["instrument.element"]
        )
    if sheet.method.subdivisions is None:
        yield incomplete(_("The number of parts that a division is read to is missing."), ["method.subdivisions"])
    if conditions.temperature is None:
        yield incomplete(_("The room's lowest and highest temperature are missing."), ["conditions.temperature"])
    if "barometer" in roles and instrument.mode == "absolute" and conditions.barometric_pressure is None:
        yield incomplete(
            _("The barometric pressure is missing. It is needed because a barometer is among the standards."),
            ["conditions.barometric_pressure"],
        )
    yield from conditions.medium.findings(has_head=bool(conditions.height or conditions.height_tolerance))


def _missing_before_adjustment(rows: list[MeasuredRow]) -> Iterator[Finding]:
    found = len({row.nominal for row in rows if row.readings})
    if found < POINTS_BEFORE_ADJUSTMENT:
        yield incomplete(
            _("Points with a reading before adjustment: {found} of the {needed} needed."),
            found=found,
            needed=POINTS_BEFORE_ADJUSTMENT,
        )


def _missing_series(sequence: MeasuringSequence, rows: list[MeasuredRow]) -> Iterator[Finding]:
    found = _count(rows, sequence.series)
    if found < sequence.points:
        yield incomplete(
            _("Points with readings in series {series}: {found} of the {needed} that the sequence needs."),
            _empty_cells(rows, sequence.series),
            series=_names(sequence.series),
            found=found,
            needed=sequence.points,
        )
    repeats = tuple(number for number in sequence.repeated_series if number not in sequence.series)
    found = _count(rows, sequence.repeated_series)
    if found < len(sequence.repeated_at):
        begun = [row for row in rows if any(number in row.readings for number in repeats)]
        yield incomplete(
            _("Repeated points, with readings in series {series}: {found} of the {needed} that the sequence needs."),
            _empty_cells(begun, sequence.repeated_series),
            series=_names(sequence.repeated_series),
            found=found,
            needed=len(sequence.repeated_at),
        )


def _unpaired(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    for row in rows:
        if row.typed.indication is None or row.typed.reference is None or row.typed.load is not None:
            continue
        lacking = {
            number: "indication" if indication is None else "reference"
            for number, (indication, reference) in enumerate(zip_longest(row.typed.indication, row.typed.reference), 1)
            if (indication is None) != (reference is None)
        }
        if lacking:
            yield departure(
                "unpaired-reading",
                _("At {nominal} {unit}, only the gauge or only the standard was read in {series}. It is left out."),
                [row.cell(column, number) for number, column in lacking.items()],
                nominal=row.nominal,
                series=_names(tuple(lacking)),
                unit=symbol(sheet.unit),
            )


def _unfinished(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    """Warns where there are enough readings, but a further point lacks a direction."""
    unfinished = [row for row in rows if len(row.sides) < 2]
    left_out = [row for row in unfinished if row.readings and sheet.method.report == "mean"]
    for row in left_out:
        errors = [abs(reading.error) for reading in row.readings.values()]
        if sheet.decision_rule and row.limit is not None and exceeds(max(errors), row.limit):
            found = block
            template = _(
                "At {nominal} {unit}, the error is over the limit, and has no mean to enter. Read the other direction."
            )
        else:
            found = departure
            template = _("At {nominal} {unit}, only one direction was read ({series}). That point is left out.")
        cells, series = _empty_cells([row], ONE_CYCLE), _names(tuple(row.readings))
        yield found("reading-left-out", template, cells, nominal=row.nominal, series=series, unit=symbol(sheet.unit))
    if others := [row for row in unfinished if not (row.readings and sheet.method.report == "mean")]:
        yield warning(
            "unfinished-point",
            _("A rising or a falling reading is missing at {count} of the points, first at {nominal} {unit}."),
            _empty_cells(others, ONE_CYCLE),
            count=len(others),
            nominal=others[0].nominal,
            unit=symbol(sheet.unit),
        )


def _short_of_the_top(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    low, high = calibrated_range(sheet.instrument, sheet.method)
    highest = max(row.nominal for row in rows if len(row.sides) == 2)
    # The top of a vacuum gauge's scale is its lower end.
    lowest = min(row.nominal for row in rows if len(row.sides) == 2)
    reached, top = (lowest, low) if high <= 0 else (highest, high)
    short = lowest - low if high <= 0 else high - highest
    if exceeds(short, max(NEAR_THE_TOP * (high - low), sheet.instrument.division or 0.0)):
        yield departure(
            "range-not-reached",
            _("The points reach {reached} {unit}, short of the end of the range to be calibrated, {top} {unit}."),
            ["method.calibrated_range"],
            reached=reached,
            top=top,
            unit=symbol(sheet.unit),
        )


def _count(rows: list[MeasuredRow], series: tuple[int, ...]) -> int:
    return len({row.nominal for row in rows if row.has(series)})


def _names(series: tuple[int, ...]) -> str:
    return ", ".join(f"M{number}" for number in series)


def _empty_cells(rows: list[MeasuredRow], series: tuple[int, ...]) -> Iterator[str]:
    for row in rows:
        for column in row.columns:
            values = getattr(row.typed, column)
            yield from (row.cell(column, n) for n in series if n > len(values) or values[n - 1] is None)
