"""Adds simulations to a finished result, for any procedure."""

from collections.abc import Iterator
from math import inf

from labsys.metrology.budget import UncertaintyLine
from labsys.metrology.coverage import student_factor
from labsys.metrology.errors import WorksheetError
from labsys.metrology.monte_carlo.model import PROBABILITY, Gum, MeasurementModel
from labsys.metrology.result import Point, Result
from labsys.metrology.text import _
from labsys.metrology.worksheet import Worksheet


def add_simulations(sheet: Worksheet, result: Result, models: Iterator[MeasurementModel] | None) -> None:
    """Simulates the points asked for. `models` are theirs, in turn; without them, each is linear in its budget."""
    from labsys.metrology.monte_carlo.simulation import simulate

    request = sheet.monte_carlo
    assert request is not None
    if request.point is not None and request.point >= len(result.points):
        raise WorksheetError.at("monte_carlo.point", _("The result has only {count} points."), count=len(result.points))
    # A point whose coverage factor came from a simulation has it already.
    wanted = {i for i, point in enumerate(result.points) if request.point in (None, i) and point.monte_carlo is None}
    for index, point in enumerate(result.points[: max(wanted, default=-1) + 1]):
        model = next(models) if models else None
        if index in wanted:
            point.monte_carlo = simulate(model or _linear(point), _gum(sheet, point), request)


def _linear(point: Point) -> MeasurementModel:
    return MeasurementModel(
        [
            UncertaintyLine(
                line.key, line.label, line.u, line.distribution, line.dof or inf, sensitivity=line.sensitivity
            )
            for line in point.budget
        ]
    )


def _gum(sheet: Worksheet, point: Point) -> Gum:
    """Works out the GUM's interval anew for the simulation's probability, since k = 2 stands for 95.45 %."""
    probability = (sheet.coverage and sheet.coverage.probability) or PROBABILITY
    bounded = point.coverage in ("rectangular", "trapezoidal")
    k = point.k if bounded else student_factor(point.dof or inf, probability)
    return Gum(point.value, point.u, k * point.u, probability)
