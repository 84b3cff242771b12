"""The results of one row: one for each direction, or one for their mean."""

from decimal import Decimal
from typing import NamedTuple

from labsys.metrology.budget import mean
from labsys.metrology.conformity import Limits
from labsys.metrology.noise import as_decimal
from labsys.metrology.point import finish
from labsys.metrology.procedures.pressure_gauge.budget import budget_lines
from labsys.metrology.procedures.pressure_gauge.readings import SERIES, Direction, Row
from labsys.metrology.procedures.pressure_gauge.result import GaugePoint, GaugeReported
from labsys.metrology.procedures.pressure_gauge.scatter import Scatter
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.result import Point
from labsys.metrology.rounding import EXACT, place_of, printed, round_result, round_to


class _Outcome(NamedTuple):
    directions: tuple[Direction, ...]
    indication: float
    true: float
    point: Point
    shown_value: Decimal
    floor: float


def row_points(sheet: GaugeWorksheet, row: Row, scatter: Scatter) -> list[GaugePoint]:
    span, sequence = sheet.instrument.span, sheet.sequence
    method_floor = sequence.floor * span / 100 if sequence else 0.0
    cmc = sheet.cmc.at(row.nominal, span) if sheet.cmc else 0.0
    limits = None if row.limit is None else Limits.within(row.limit)

    outcomes = []
    for directions in _groups(sheet, row):
        sides = [row.along(direction) for direction in directions]
        indication = mean([mean([reading.indication for reading in side]) for side in sides])
        true = mean([mean([reading.true for reading in side]) for side in sides])
        error = mean([mean([reading.error for reading in side]) for side in sides])
        lines = list(budget_lines(sheet, row, directions, scatter, indication, true))
        point = finish(
            sheet, error, lines, limits=limits, method_floor=method_floor, cmc=cmc, reading=row.nominal, span=span
        )
        floor = max(method_floor, point.cmc or 0.0)
        outcomes.append(_Outcome(directions, indication, true, point, round_result(error, point.U, floor)[0], floor))

    hysteresis, shown_hysteresis = scatter.hysteresis(row), None
    if hysteresis is not None:
        shown_hysteresis = printed(round_to(hysteresis, min(place_of(outcome.shown_value) for outcome in outcomes)))

    points = []
    for directions, indication, true, point, shown_value, floor in outcomes:
        shown_indication, shown_true = _adding_up(indication, true, shown_value)
        value_percent, U_percent = round_result(100 * point.value / span, 100 * point.U / span, 100 * floor / span)
        reported = GaugeReported(
            **vars(point.reported),
            nominal=printed(as_decimal(row.nominal)),
            indication=printed(shown_indication),
            reference=printed(shown_true),
            hysteresis=shown_hysteresis,
            value_percent=printed(value_percent),
            U_percent=printed(U_percent),
        )
        points.append(
            GaugePoint(
                **vars(point) | {"reported": reported},
                row=row.index,
                nominal=row.nominal,
                direction=directions[0] if len(directions) == 1 else "mean",
                indication=indication,
                reference=true,
                hysteresis=hysteresis,
            )
        )
    return points


def _groups(sheet: GaugeWorksheet, row: Row) -> list[tuple[Direction, ...]]:
    """The directions of each result. A mean needs both, but a reading before adjustment is shown even alone."""
    measured = tuple(direction for direction in SERIES if row.along(direction))
    if sheet.method.report == "mean" and len(measured) == 2:
        return [measured]
    if sheet.method.report == "mean" and not sheet.before_adjustment:
        return []
    return [(direction,) for direction in measured]


def _adding_up(indication: float, true: float, error: Decimal) -> tuple[Decimal, Decimal]:
    """Indication and true pressure, rounded so that their difference is the printed error.

    Rounding all three alone can leave them a digit apart. The one that rounding moves less is kept, which is usually
    the one that was set, and the other follows from it.
    """
    shown_indication, shown_true = round_to(indication, place_of(error)), round_to(true, place_of(error))
    if abs(float(shown_indication) - indication) <= abs(float(shown_true) - true):
        return shown_indication, EXACT.subtract(shown_indication, error)
    return EXACT.add(shown_true, error), shown_true
