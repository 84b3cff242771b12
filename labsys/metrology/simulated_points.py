"""Simulates the points of any procedure: for their coverage factor, or to add to a finished result."""

from collections.abc import Iterator
from math import inf

from labsys.metrology.budget import Combined, UncertaintyLine
from labsys.metrology.coverage import student_factor
from labsys.metrology.errors import WorksheetError
from labsys.metrology.monte_carlo.model import PROBABILITY, Gum, MeasurementModel, MonteCarlo, Simulated
from labsys.metrology.result import Point, Result
from labsys.metrology.text import _
from labsys.metrology.worksheet import Worksheet


def add_simulations(sheet: Worksheet, result: Result, models: Iterator[MeasurementModel] | None) -> None:
    """Simulates the points asked for. `models` are theirs, in turn; without them, each is linear in its budget."""
    request = sheet.monte_carlo
    assert request is not None
    if request.point is not None and request.point >= len(result.points):
        raise WorksheetError.at("monte_carlo.point", _("The result has only {count} points."), count=len(result.points))
    # A point whose coverage factor came from a simulation has it already.
    wanted = {i for i, point in enumerate(result.points) if request.point in (None, i) and point.monte_carlo is None}
    for index, point in enumerate(result.points[: max(wanted, default=-1) + 1]):
        model = next(models) if models else None
        if index in wanted:
            k = point.k if point.coverage in ("rectangular", "trapezoidal") else 0
            combined = Combined(point.u, point.dof or inf)
            point.monte_carlo = simulate_point(sheet, model or _linear(point), point.value, combined, k)


def _linear(point: Point) -> MeasurementModel:
    return MeasurementModel(
        [
            UncertaintyLine(
                line.key, line.label, line.u, line.distribution, line.dof or inf, sensitivity=line.sensitivity
            )
            for line in point.budget
        ]
    )


def simulate_point(sheet: Worksheet, model: MeasurementModel, value: float, own: Combined, k: float = 0) -> Simulated:
    """Simulates one point. Without `k`, the GUM's interval is Student's for the same probability: k = 2 is 95.45 %."""
    from labsys.metrology.monte_carlo.simulation import simulate

    probability = (sheet.coverage and sheet.coverage.probability) or PROBABILITY
    gum = Gum(value, own.u, (k or student_factor(own.dof, probability)) * own.u, probability)
    return simulate(model, gum, sheet.monte_carlo or MonteCarlo())
