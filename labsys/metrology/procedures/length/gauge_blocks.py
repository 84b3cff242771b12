"""What is said of a set of gauge blocks as a whole: its formula, its order, and the rules for comparing it."""

from collections.abc import Iterable, Iterator, Sequence
from math import fsum
from typing import Any

from labsys.metrology.findings import Finding, departure, incomplete, warning
from labsys.metrology.formula import fit
from labsys.metrology.noise import exceeds
from labsys.metrology.procedures.length.points import Measured, is_upright
from labsys.metrology.procedures.length.sheets import GaugeBlockWorksheet
from labsys.metrology.procedures.length.worksheet import LengthRow
from labsys.metrology.text import _, figure
from labsys.metrology.units import convert

# OIML R 30: the largest U of each order, in µm and in µm per m.
ORDERS = {1: (0.02, 0.2), 2: (0.05, 0.5), 3: (0.1, 1.0), 4: (0.2, 2.0), 5: (0.5, 5.0)}
LAST_MEASURED_TWICE = 2
MIN_READINGS, MAX_READINGS = 6, 12


def order_of(blocks: Iterable[tuple[float, float]], unit: str) -> int | None:
    """The best order whose formula is under no block's U. `blocks` are (L, U) in `unit`."""
    figures = [(convert(abs(length), unit, "m"), convert(U, unit, "um")) for length, U in blocks]
    for order, (fixed, per_metre) in ORDERS.items():
        if not any(exceeds(U, fixed + per_metre * length) for length, U in figures):
            return order
    return None


def set_summary(sheet: GaugeBlockWorksheet, blocks: Sequence[Measured]) -> dict[str, Any]:
    if not blocks or not all(each.point.U for each in blocks):
        return {}
    unit = sheet.result_unit
    lengths = [abs(convert(each.row.nominal, sheet.unit, unit)) for each in blocks]
    stated = [float(each.point.reported.U) for each in blocks]
    twice = all(_by_two_people(each.row) for each in blocks)
    order = order_of(zip(lengths, stated, strict=True), unit)
    largest = [max(U, each.point.U) for U, each in zip(stated, blocks, strict=True)]
    return {
        "formula": fit(list(zip(lengths, largest, strict=True)), sheet.method.formula),
        "order": order and max(order, sheet.method.order or 1, 1 if twice else LAST_MEASURED_TWICE + 1),
        "measured_twice": twice,
    }


def _by_two_people(row: LengthRow) -> bool:
    first, second = set(row.measured_by), set(row.second_measured_by)
    return bool(row.values and row.second_values and first and second and not first & second)


def set_findings(sheet: GaugeBlockWorksheet, blocks: Sequence[Measured], order: int | None) -> Iterator[Finding]:
    if not blocks:
        return
    yield from _of_readings(sheet, blocks)
    yield from _of_materials(sheet, blocks)
    asked = sheet.method.order
    if asked and order != asked:
        yield warning("order-not-reached", _("Order {order} is asked for, and is not reached."), order=asked)
    own = order_of(_standards_uncertainties(sheet, blocks), sheet.unit)
    if order and order > 1 and (own is None or own >= order):
        template = _("By its uncertainty, the standard is not an order better than order {order}.")
        yield departure("standard-order", template, order=order)


def _standards_uncertainties(sheet: GaugeBlockWorksheet, blocks: Sequence[Measured]) -> Iterator[tuple[float, float]]:
    for each in blocks:
        uses = each.comparison.of_role("reference")
        yield each.row.nominal, fsum(2 * use.standard.lines(use.sees, sheet.unit)[0].u for use in uses)


def _of_readings(sheet: GaugeBlockWorksheet, blocks: Sequence[Measured]) -> Iterator[Finding]:
    rows, wanted = [each.row for each in blocks], sheet.method.repeats or 0
    counts = [series.n for row in rows for series in (row.values, row.second_values) if series and series.n >= wanted]
    if count := sum(not MIN_READINGS <= n <= MAX_READINGS for n in counts):
        template = _("The method asks for {least} to {most} readings of a block. Measurements with others: {count}.")
        yield departure("readings-count", template, least=MIN_READINGS, most=MAX_READINGS, count=count)
    twice = [row for row in rows if row.second_values]
    if (sheet.method.order or 5) <= LAST_MEASURED_TWICE and len(twice) < len(rows):
        template = _("Work of this order is measured twice, by two people. Blocks measured only once: {count}.")
        yield departure("second-measurement", template, count=len(rows) - len(twice))
    if count := sum(not _by_two_people(row) for row in twice if row.values):
        template = _(
            "The second measurement must be by another person. Blocks for which it is not shown to be: {count}."
        )
        yield departure("same-person", template, count=count)


def _of_materials(sheet: GaugeBlockWorksheet, blocks: Sequence[Measured]) -> Iterator[Finding]:
    if any(sheet.instrument.is_unlike(use.standard) for each in blocks for use in each.comparison.of_role("reference")):
        yield departure("standard-material", _("The standard is not of the same material as the blocks."))
    upright = [each for each in blocks if is_upright(each.row.nominal, sheet.unit)]
    if sheet.method.correct_deformation:
        if any(each.hertz is None for each in upright):
            template = _("To correct the deformation, give the material of the blocks, and one of their standard.")
            yield incomplete(template, ["method.correct_deformation"])
        return
    allowed, span = sheet.influences.get("deformation"), sheet.instrument.span
    uncovered = [
        abs(each.hertz)
        for each in upright
        if each.hertz and allowed and exceeds(abs(each.hertz), allowed.half_width(each.row.nominal, span, sheet.unit))
    ]
    if uncovered:
        template = _(
            "The probes deform the two materials unequally, by about {size} nm, which is more than the budget allows. "
            "Correct the deformation, or raise its influence."
        )
        yield warning("deformation-uncovered", template, size=figure(convert(max(uncovered), sheet.unit, "nm"), 2))
