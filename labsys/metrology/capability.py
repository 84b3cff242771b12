"""From the results of a best existing instrument to a formula for the scope."""

from collections.abc import Sequence
from decimal import Decimal
from math import fsum, hypot, sqrt
from typing import NamedTuple

from pydantic import BaseModel, Field

from labsys.metrology.amount import Amount
from labsys.metrology.formula import Form, fit


class Sample(NamedTuple):
    """`point` is its index in a result. Its nominal and its U are in one unit."""

    point: int
    nominal: float
    U: float


class FittedPoint(BaseModel):
    point: int = Field(description="Its index in the result.")
    nominal: float
    U: float
    cmc: float = Field(description="The formula's value here.")


class Fitted(BaseModel):
    cmc: Amount
    points: list[FittedPoint]


def fit_capability(samples: Sequence[Sample], form: Form) -> Fitted:
    """Fits a formula that is under no sample. Of several samples at one nominal, the largest is listed."""
    largest = {sample.nominal: sample for sample in sorted(samples, key=lambda sample: (sample.nominal, sample.U))}
    formula = fit([(abs(nominal), sample.U) for nominal, sample in largest.items()], form)
    cmc = Amount(
        absolute=float(formula.K),
        of_reading=float(Decimal(formula.R).scaleb(-6)),
        combine="sum" if form == "linear" else "rss",
    )
    points = [FittedPoint(point=index, nominal=x, U=U, cmc=cmc.at(x, 0.0)) for index, x, U in largest.values()]
    return Fitted(cmc=cmc, points=points)


def with_scatter(readings: Sequence[float], s: float) -> list[float]:
    """Scales readings about their mean to the standard deviation `s`. Equal readings become a ramp.

    >>> with_scatter([5, 5, 5], 0.5), with_scatter([7, 3, 5], 1)
    ([4.5, 5.0, 5.5], [6.0, 4.0, 5.0])
    """
    n = len(readings)
    if n < 2:
        return list(readings)
    steady = min(readings) == max(readings)
    centre = readings[0] if steady else fsum(readings) / n
    distances = [index - (n - 1) / 2 if steady else reading - centre for index, reading in enumerate(readings)]
    factor = s * sqrt(n - 1) / hypot(*distances)
    return [centre + factor * distance for distance in distances]
