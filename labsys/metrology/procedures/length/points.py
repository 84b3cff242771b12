"""One row's value and budget (VII/05/19, the common budget)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from math import fsum, sqrt

from labsys.metrology.budget import UncertaintyLine, bounded, neglected
from labsys.metrology.conformity import NO_LIMITS, Limits
from labsys.metrology.noise import as_decimal
from labsys.metrology.point import finish
from labsys.metrology.procedures.length import temperature
from labsys.metrology.procedures.length.influences import LABELS, Ledger
from labsys.metrology.procedures.length.references import Comparison, References, standard_lines
from labsys.metrology.procedures.length.result import LengthPoint, LengthReported
from labsys.metrology.procedures.length.sheets import GaugeBlockWorksheet
from labsys.metrology.procedures.length.stacks import Piece
from labsys.metrology.procedures.length.worksheet import LengthRow, LengthWorksheet
from labsys.metrology.result import Point
from labsys.metrology.rounding import EXACT, place_of, printed, round_to
from labsys.metrology.series import Series
from labsys.metrology.text import _
from labsys.metrology.units import convert

# From this length in mm, a gauge block lies on a length machine, on supports this far from its ends.
LYING_FROM = 125
AIRY = 0.211

NOT_REPEATED = _("{name}: take at least two readings at each point, or give it a value or a reason to neglect it.")


@dataclass(frozen=True)
class Measured:
    """A finished point, with what the checks need to know of it. `hertz` is in the worksheet's unit."""

    row: LengthRow
    series: Series
    comparison: Comparison
    hertz: float | None
    point: LengthPoint


def measure(
    sheet: LengthWorksheet, index: int, series: Series, stack: list[Piece], references: References, ledger: Ledger
) -> Measured:
    row, scale = sheet.readings[index], convert(1, sheet.unit, sheet.result_unit)
    length, mean = row.nominal, convert(series.mean, sheet.result_unit, sheet.unit)
    comparison = references.compare(index, row, stack, mean)
    reading, reference = comparison.reading, comparison.reference
    hertz, sign = None, 1.0 if sheet.is_measure else -1.0

    if isinstance(sheet, GaugeBlockWorksheet):
        value, hertz = reading + (reference - length), _hertz(sheet, length, comparison)
    elif sheet.standard_is_read and not sheet.is_measure:
        value = reference - reading
    else:
        value = reading - reference
    alphas = temperature.expansions(sheet, comparison.expanding)
    warmth = temperature.correction(sheet, length, alphas)
    deformation = hertz if sheet.method.correct_deformation else None
    value += (warmth or 0.0) + (deformation or 0.0)

    lines = [
        *_resolution(sheet),
        *standard_lines(sheet, comparison.uses, length, ledger, sign),
        *(temperature.temperature_lines(sheet, length, alphas, ledger) if length else ()),
        *influence_lines(sheet, row, ledger),
    ]
    lines = [_repeatability(sheet, series, length, ledger, scale), *(_scaled(line, scale) for line in lines)]
    span = sheet.instrument.span
    point = finish(
        _with_band_scaled(sheet, scale),
        value * scale,
        lines,
        limits=_limits(sheet, row, scale),
        cmc=sheet.cmc.at(length, span) * scale if sheet.cmc else 0.0,
        reading=length * scale,
        span=span * scale,
        scale=scale,
    )
    finished = LengthPoint(
        **{**dict(point), "reported": _reported(sheet, point, length, mean, comparison, warmth)},
        **row.model_dump(include={"nominal", "label", "group", "direction", "repositionings"}),
        row=index,
        blocks=[piece.name for piece in stack],
        temperature_correction=None if warmth is None else warmth * scale,
        deformation_correction=None if deformation is None else deformation * scale,
    )
    return Measured(row, series, comparison, hertz, finished)


def pooled(first: Series | None, second: Series | None) -> Series | None:
    """Pools two measurements as one sample, so that a disagreement between them widens the scatter."""
    if first is None or second is None:
        return first or second
    both, n = (first, second), first.n + second.n
    mean = fsum(each.n * each.mean for each in both) / n
    squares = fsum((each.n - 1) * each.s**2 + each.n * (each.mean - mean) ** 2 for each in both)
    farthest = max(abs(each.mean - mean) + (each.max_deviation or 0.0) for each in both)
    return Series.model_construct(mean=mean, s=sqrt(squares / (n - 1)), n=n, max_deviation=farthest)


def is_upright(length: float, unit: str) -> bool:
    return convert(length, unit, "mm") < LYING_FROM


def influence_lines(sheet: LengthWorksheet, row: LengthRow, ledger: Ledger) -> Iterator[UncertaintyLine]:
    own = [key for key, given in sheet.influences.items() if given and key not in (*sheet.listed, *sheet.common)]
    for key in (*sheet.listed, *own):
        line = ledger.line(key, row.nominal)
        if key != "repositioning" or key in own or line.note:
            yield line
        elif row.repositionings:
            yield from [line] * row.repositionings
        else:
            yield neglected(key, line.label, _("It was not repositioned for this point."))


def _repeatability(
    sheet: LengthWorksheet, series: Series, length: float, ledger: Ledger, scale: float
) -> UncertaintyLine:
    key = "repeatability"
    # While readings that the method asks for are still to come, the worksheet is only incomplete.
    if series.n > 1 or ((sheet.method.repeats or 1) > 1 and not sheet.before_adjustment):
        return series.line(key, LABELS[key])
    return replace(_scaled(ledger.line(key, length, NOT_REPEATED), scale), estimate=series.mean)


def _resolution(sheet: LengthWorksheet) -> Iterator[UncertaintyLine]:
    if sheet.has_resolution_line and sheet.instrument.resolution:
        yield bounded("resolution", _("Resolution"), sheet.instrument.resolution * sheet.method.resolution_factor)


def _hertz(sheet: LengthWorksheet, length: float, comparison: Comparison) -> float | None:
    """The softer of two upright blocks is found too short. None where the materials are not known well enough."""
    probes = sheet.method.probes
    standards = {probes.indentation(use.standard) for use in comparison.of_role("reference")}
    item, standard = probes.indentation(sheet.instrument), standards.pop() if len(standards) == 1 else None
    if item is None or standard is None or not is_upright(length, sheet.unit):
        return None
    return convert(item - standard, "m", sheet.unit)


def _scaled(line: UncertaintyLine, scale: float) -> UncertaintyLine:
    """Puts a line in the result's unit. One whose input is no length has the unit in its sensitivity."""
    if abs(line.sensitivity) != 1:
        return replace(line, sensitivity=line.sensitivity * scale)
    return replace(line, u=line.u * scale, estimate=line.estimate * scale)


def _with_band_scaled(sheet: LengthWorksheet, scale: float) -> LengthWorksheet:
    rule = sheet.decision_rule
    if rule is None or rule.width is None:
        return sheet
    width = rule.width.model_copy(update={"absolute": rule.width.absolute * scale})
    return sheet.model_copy(update={"decision_rule": rule.model_copy(update={"width": width})})


def _limits(sheet: LengthWorksheet, row: LengthRow, scale: float) -> Limits | None:
    if row.possible_sizes:
        return None
    for owner in (row, sheet.instrument):
        if owner.limits:
            return Limits(*(None if end is None else end * scale for end in owner.limits))
        if owner.mpe:
            return Limits.within(owner.mpe.at(row.nominal, sheet.instrument.span) * scale)
    return None


def _reported(
    sheet: LengthWorksheet, point: Point, length: float, mean: float, comparison: Comparison, warmth: float | None
) -> LengthReported:
    """Rounds the lengths behind a value to its last place. Beside a finer nominal, they take that one's place."""
    scale = convert(1, sheet.unit, sheet.result_unit)
    shown = Decimal(point.reported.value).scaleb(-as_decimal(scale).adjusted(), EXACT)
    given = as_decimal(length if isinstance(sheet, GaugeBlockWorksheet) else comparison.reference)
    place = place_of(shown)
    finer = min(place, place_of(given))
    if isinstance(sheet, GaugeBlockWorksheet):  # What is read is the deviation, so that decides a tie.
        reference, measured = given, EXACT.add(given, round_to(point.value / scale, finer))
    elif sheet.is_measure:
        reference, measured = given, round_to(comparison.reference + point.value, finer)
    elif sheet.standard_is_read:
        reference, measured = round_to(comparison.reading, finer), given
    else:
        reference, measured = round_to(comparison.reference + (mean - comparison.reading), place), round_to(mean, place)
    return LengthReported(
        **dict(point.reported),
        **Limits(*point.limits or NO_LIMITS).reported,
        nominal=printed(as_decimal(length)),
        reference=printed(reference),
        measured=printed(measured),
        correction=None if warmth is None or sheet.is_measure else printed(round_to(warmth, place)),
    )
