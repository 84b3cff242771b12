"""The results of one row: one for each direction, or one for their mean."""

from labsys.metrology.budget import mean
from labsys.metrology.conformity import Limits
from labsys.metrology.noise import as_decimal
from labsys.metrology.point import work_out
from labsys.metrology.procedures.pressure_gauge.budget import budget_lines
from labsys.metrology.procedures.pressure_gauge.readings import Direction, MeasuredRow, Side
from labsys.metrology.procedures.pressure_gauge.result import GaugePoint
from labsys.metrology.procedures.pressure_gauge.scatter import Scatter
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.rounding import place_of, printed, round_result, round_to


def row_points(sheet: GaugeWorksheet, row: MeasuredRow, scatter: Scatter) -> list[GaugePoint]:
    span, sequence = sheet.instrument.span, sheet.sequence
    method_floor = sequence.floor * span / 100 if sequence else 0.0
    cmc = sheet.cmc.at(row.nominal, span) if sheet.cmc else 0.0
    limits = None if row.limit is None else Limits.within(row.limit)

    outcomes = []
    for directions in _groups(sheet, row):
        sides = [row.sides[direction] for direction in directions]
        _errors, indication, true, error = sides[0] if len(sides) == 1 else _midway(*sides)
        lines = list(budget_lines(sheet, row, directions, scatter, indication, true))
        point, shown_value = work_out(
            sheet, error, lines, limits=limits, method_floor=method_floor, cmc=cmc, reading=row.nominal, span=span
        )
        point.update(direction=directions[0] if len(sides) == 1 else "mean", indication=indication, reference=true)
        outcomes.append((point, place_of(shown_value)))

    hysteresis, shown_hysteresis = scatter.hysteresis(row), None
    if hysteresis is not None:
        shown_hysteresis = printed(round_to(hysteresis, min([place for _point, place in outcomes])))
    nominal = printed(as_decimal(row.nominal))

    points = []
    for point, place in outcomes:
        floor = max(method_floor, point["cmc"] or 0.0)
        value_percent, U_percent = round_result(
            100 * point["value"] / span, 100 * point["U"] / span, 100 * floor / span
        )
        point["reported"].update(
            nominal=nominal,
            indication=printed(round_to(point["indication"], place)),
            reference=printed(round_to(point["reference"], place)),
            hysteresis=shown_hysteresis,
            value_percent=printed(value_percent),
            U_percent=printed(U_percent),
        )
        if point["direction"] == "mean":
            worse = max([side.error for side in row.sides.values()], key=abs)
            point["reported"]["direction_error"] = printed(round_to(worse, place))
        point.update(row=row.index, nominal=row.nominal, hysteresis=hysteresis)
        points.append(GaugePoint.model_validate(point))
    return points


def _midway(up: Side, down: Side) -> Side:
    return Side((), mean([up.indication, down.indication]), mean([up.true, down.true]), mean([up.error, down.error]))


def _groups(sheet: GaugeWorksheet, row: MeasuredRow) -> list[tuple[Direction, ...]]:
    """The directions of each result. A mean needs both, but a reading before adjustment is shown even alone."""
    measured = tuple(row.sides)
    if sheet.method.report == "mean" and len(measured) == 2:
        return [measured]
    if sheet.method.report == "mean" and not sheet.before_adjustment:
        return []
    return [(direction,) for direction in measured]
