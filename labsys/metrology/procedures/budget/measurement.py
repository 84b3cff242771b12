"""The model at one point: its value, its budget lines and their combination."""

from dataclasses import dataclass, replace
from math import hypot, isfinite, sqrt
from typing import Any

import numpy as np

from labsys.metrology.budget import Combined, UncertaintyLine
from labsys.metrology.errors import WorksheetError
from labsys.metrology.monte_carlo.model import MeasurementModel
from labsys.metrology.procedures.budget import correlation
from labsys.metrology.procedures.budget.derivatives import expand
from labsys.metrology.procedures.budget.observations import ObservedInputs
from labsys.metrology.procedures.budget.sections import ModelSections
from labsys.metrology.procedures.budget.temperatures import result_zero
from labsys.metrology.text import _
from labsys.metrology.units.scales import TEMPERATURE

LARGEST_RESULT = 1e100


@dataclass(frozen=True)
class Measurement:
    """`lines` are each input's own, in order, then the standards', then any of second order.

    `owners` names the input behind each line but that last. `with_second_order` is u with those terms, whether or
    not they are asked for; None where they do not exist.
    """

    value: float
    lines: list[UncertaintyLine]
    owners: list[str]
    independent: list[UncertaintyLine]
    combined: Combined
    with_second_order: float | None
    model: MeasurementModel


def measure(sheet: ModelSections, observed: ObservedInputs) -> Measurement:
    names, scales, result = list(sheet.inputs), sheet.scales, sheet.result_scale
    places = {name: index for index, name in enumerate(names)}
    lines = [sheet.inputs[name].line(name, observed.given[name]) for name in names]
    lines += [line for own in observed.standard_lines.values() for line in own]
    owners = names + [name for name, own in observed.standard_lines.items() for _line in own]
    pairs, groups = _correlations(sheet, observed, places)

    root, spread = correlation.correlation_root(len(lines), pairs), np.zeros((len(names), len(lines)))
    for owner, line, row in zip(owners, lines, root, strict=True):
        spread[places[owner]] += line.u * scales[owner].size * row
    values = {name: lines[places[name]].estimate * scales[name].size + scales[name].zero for name in names}
    zero = result_zero(sheet.formula, scales, values, result)
    expansion = expand(sheet.formula, values, spread)
    for owner, line in zip(owners, lines, strict=True):
        line.sensitivity = expansion.sensitivities[places[owner]] * (scales[owner].size / result.size)
    value = (expansion.value - zero) / result.size + 0.0
    if result.dimension == TEMPERATURE and any(each.zero for each in (result, *scales.values())):
        value = round(value, 11) + 0.0  # The scale's zero leaves noise beyond this place.
    sizes = (value, *(line.contribution for line in lines), *(line.sensitivity for line in lines))
    if not all(abs(size) < LARGEST_RESULT for size in sizes):
        raise WorksheetError.at("model", _("The result or its uncertainty overflows: it is too large."))

    def function(drawn: list[Any]) -> Any:
        inputs: dict[str, Any] = {name: scales[name].zero for name in names}
        for owner, array in zip(owners, drawn, strict=True):
            inputs[owner] = inputs[owner] + array * scales[owner].size
        return np.broadcast_to((sheet.formula.of_arrays(inputs) - zero) / result.size, np.shape(drawn[0]))

    model = MeasurementModel(tuple(lines), function if lines else None, pairs, groups)
    independent = correlation.pool(lines, pairs)
    u = hypot(*(line.contribution for line in independent))
    extra = expansion.second_order / result.size**2
    fuller = _with_variance(u, extra)
    if sheet.second_order:
        if fuller is None:
            template = _("The second-order terms do not hold for this model at these values. Use Monte Carlo.")
            raise WorksheetError.at("second_order", template)
        u, line = fuller, _second_order_line(extra)
        lines, independent = [*lines, line], [*independent, line]
    combined = correlation.effective(u, lines, pairs, groups)
    return Measurement(value, lines, owners, independent, combined, fuller, model)


def _correlations(
    sheet: ModelSections, observed: ObservedInputs, places: dict[str, int]
) -> tuple[list[correlation.Pair], list[list[int]]]:
    pairs, groups = correlation.stated_pairs(list(places), sheet.correlations), []
    for group in sheet.simultaneous:
        series = {places[name]: given for name in group if isinstance(given := observed.given[name], list)}
        if series and len(series[places[group[0]]]) > 1:
            pairs += correlation.observed_pairs(series)
            groups.append(list(series))
    return pairs, groups


def _with_variance(u: float, extra: float) -> float | None:
    if not isfinite(extra) or extra > LARGEST_RESULT**2 or (extra < 0 and u**2 + extra <= 0):
        return None
    return hypot(u, sqrt(extra)) if extra >= 0 else sqrt(u**2 + extra)


def _second_order_line(variance: float) -> UncertaintyLine:
    line = UncertaintyLine("second_order", _("Second-order terms"), sqrt(abs(variance)), "product")
    return line if variance >= 0 else replace(line, sensitivity=-1.0, note=_("They reduce the variance."))
