"""The two lines for temperature, and the correction where both temperatures are measured."""

from math import fsum, hypot, sqrt
from typing import NamedTuple

from labsys.metrology.budget import UncertaintyLine, bounded
from labsys.metrology.procedures.length.influences import LABELS, Ledger
from labsys.metrology.procedures.length.references import StandardInUse
from labsys.metrology.procedures.length.worksheet import LengthWorksheet
from labsys.metrology.text import _

NO_EXPANSION = _("{name}: give the material or the expansion of both item and standard, or a reason to neglect it.")
NO_DIFFERENCE = _("{name}: give the most by which item and standard differ, or a written reason to neglect it.")
NO_ROOM = _("{name}: give the room's temperature, or a written reason to neglect it.")


class Expansions(NamedTuple):
    standard: float
    item: float
    tolerances: float


def expansions(sheet: LengthWorksheet, uses: list[StandardInUse]) -> Expansions | None:
    """Finds the coefficients of expansion. A stack of unlike blocks expands as their mean, weighted by length."""
    item = sheet.instrument
    if item.alpha is None or not uses:
        return None
    weights = [abs(use.sees) or 1.0 for use in uses]
    alpha = fsum(weight * (use.standard.alpha or 0) for weight, use in zip(weights, uses, strict=True)) / fsum(weights)
    tolerance = max(use.standard.expansion_tolerance for use in uses)
    return Expansions(alpha, item.alpha, tolerance + item.expansion_tolerance)


def measured(sheet: LengthWorksheet) -> tuple[float, float] | None:
    """How far the standard and the item are from 20 °C, if both are known."""
    standard, item = sheet.conditions.standard_temperature, sheet.conditions.item_temperature
    return None if standard is None or item is None else (standard - 20, item - 20)


def correction(sheet: LengthWorksheet, length: float, alphas: Expansions | None) -> float | None:
    """Returns the correction to 20 °C. A warm gauge is found too long, and a warm caliper reads too short."""
    offsets = measured(sheet)
    if offsets is None or alphas is None:
        return None
    growth = length * (alphas.item * offsets[1] - alphas.standard * offsets[0])
    return -growth if sheet.is_measure else growth


def temperature_lines(
    sheet: LengthWorksheet, length: float, alphas: Expansions | None, ledger: Ledger
) -> list[UncertaintyLine]:
    room, difference = sheet.conditions.temperature, sheet.conditions.temperature_difference
    length, offsets = abs(length), measured(sheet)

    key = "temperature_difference"
    if difference is None or alphas is None:
        first = ledger.line(key, length, NO_DIFFERENCE if difference is None else NO_EXPANSION)
    else:
        first = bounded(key, LABELS[key], difference, sensitivity=length * (alphas.standard + alphas.item) / 2)

    key = "distance_from_20"
    if alphas and offsets:
        # What the correction leaves: the coefficients' tolerances, and the thermometers' error on unlike materials.
        unlike = (alphas.standard - alphas.item) * (difference or 0.0)
        u = length * hypot(alphas.tolerances * max(map(abs, offsets)), unlike) / sqrt(3)
        estimate, note = correction(sheet, length, alphas) or 0.0, _("Corrected to 20 °C.")
        return [first, UncertaintyLine(key, LABELS[key], u, "product", estimate=estimate, note=note)]
    if room is None or alphas is None:
        return [first, ledger.line(key, length, NO_ROOM if room is None else NO_EXPANSION)]
    u_alpha = hypot(alphas.standard - alphas.item, alphas.tolerances / sqrt(3))
    farthest = max(abs(end - 20) for end in room)
    return [first, UncertaintyLine(key, LABELS[key], length * u_alpha * farthest / sqrt(3), "product")]
