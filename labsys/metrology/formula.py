"""One formula for the uncertainty over a range: of a set of gauge blocks, or of a row of the scope."""

from collections.abc import Sequence
from decimal import ROUND_UP, Decimal
from math import fsum, hypot, sqrt
from typing import Literal

from pydantic import BaseModel, Field

from labsys.metrology.noise import as_decimal, exceeds
from labsys.metrology.rounding import EXACT, printed

Form = Literal["linear", "quadratic"]


class UncertaintyFormula(BaseModel):
    """K + R·L, or √(K² + (R·L)²). It is never under any of the U that it was fitted to."""

    form: Form = Field(description="Which of the two.")
    K: str = Field(description="In the result's unit.")
    R: str = Field(description="In millionths of L.")


def fit(points: Sequence[tuple[float, float]], form: Form) -> UncertaintyFormula:
    """Finds the printable formula that is lowest in sum and under no U. `points` are (L, U) in one unit.

    >>> fit([(10_000, 0.11), (100_000, 0.2)], "linear")
    UncertaintyFormula(form='linear', K='0.10', R='1.0')
    """
    sizes = [as_decimal(U) for _length, U in points]
    step = Decimal(1).scaleb(max(min(sizes).adjusted() - 1, max(sizes).adjusted() - 2))
    highest = int(EXACT.divide(max(sizes), step).to_integral_value(ROUND_UP))
    candidates = []
    for multiple in range(highest + 1):
        K = EXACT.multiply(multiple, step)
        fixed = float(K)
        above = [(length, U) for length, U in points if exceeds(U, fixed)]
        if not all(length for length, _U in above):
            continue
        slopes = ((U - fixed if form == "linear" else sqrt(U**2 - fixed**2)) / length for length, U in above)
        R = _rounded_up(1e6 * max(slopes, default=0.0))
        parts = [float(R) * 1e-6 * length for length, _U in points]
        total = fsum(fixed + part if form == "linear" else hypot(fixed, part) for part in parts)
        candidates.append((as_decimal(total), R, K))
    _total, R, K = min(candidates)
    return UncertaintyFormula(form=form, K=printed(K), R=printed(R))


def _rounded_up(number: float) -> Decimal:
    """Rounds up to two significant digits."""
    cleared = as_decimal(number)
    return cleared and cleared.quantize(Decimal(1).scaleb(cleared.adjusted() - 1), ROUND_UP, EXACT)
