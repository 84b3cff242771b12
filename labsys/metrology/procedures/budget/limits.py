"""A point's limits as the certificate prints them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from labsys.metrology import conformity
from labsys.metrology.conformity import NO_LIMITS, Decision, Limits
from labsys.metrology.noise import ALL_DIGITS
from labsys.metrology.result import Point
from labsys.metrology.rounding import EXACT, place_of
from labsys.metrology.worksheet import DecisionRule

# A limit of no more digits than this is printed as it was written.
WRITTEN_DIGITS = 6
MIN_DIGITS = 3


def printed_limits(point: Point, rule: DecisionRule | None, reading: float, span: float) -> dict[str, str | None]:
    """Prints `lower`, `upper` and `mpe`. A long limit, such as one converted from another unit, is rounded inwards.

    It keeps one place more than U, and further places where a reader would otherwise reach another verdict.
    """
    exact = Limits(*point.limits) if point.limits else NO_LIMITS
    value, U = Decimal(point.reported.value), Decimal(point.reported.U)
    ends = [Decimal(end) for end in exact.reported.values() if end is not None]

    def judged(limits: Limits) -> tuple[Decision | None, bool]:
        decision = None
        if rule:
            decision = conformity.decide(value, limits, rule, conformity.guard_band(rule, U, reading, span))
        return decision, conformity.leaves_no_room(U, limits)

    shown = exact
    if U and any(map(_is_long, ends)):
        size = EXACT.subtract(ends[1], ends[0]) if len(ends) > 1 else ends[0]
        coarsest = min(place_of(U) - 1, size.adjusted() + 1 - MIN_DIGITS)
        rounded = (_inwards(exact, place) for place in range(coarsest, coarsest - ALL_DIGITS, -1))
        shown = next((each for each in rounded if judged(each) == judged(exact)), exact)
    return {**shown.reported, "mpe": None if exact.mpe is None else shown.reported["upper"]}


def _is_long(end: Decimal) -> bool:
    return len(end.normalize(EXACT).as_tuple().digits) > WRITTEN_DIGITS


def _inwards(limits: Limits, place: int) -> Limits:
    def rounded(end: str | None, towards: str) -> float | None:
        if end is None or not _is_long(Decimal(end)):
            return None if end is None else float(end)
        return float(Decimal(end).quantize(Decimal((0, (1,), place)), towards, EXACT))

    return Limits(rounded(limits.reported["lower"], ROUND_CEILING), rounded(limits.reported["upper"], ROUND_FLOOR))
