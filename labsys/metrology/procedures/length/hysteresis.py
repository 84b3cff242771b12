"""An indicator's hysteresis: its error on the way out against that on the way in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from labsys.metrology.conformity import Decision, at_most, worst
from labsys.metrology.findings import Finding, departure
from labsys.metrology.procedures.length.result import LengthPoint
from labsys.metrology.procedures.length.worksheet import LengthWorksheet
from labsys.metrology.rounding import EXACT, printed
from labsys.metrology.text import _


def add_hysteresis(points: Sequence[LengthPoint]) -> None:
    """Adds the hysteresis to the points. Of a length measured twice in a direction, the largest difference counts."""
    at: dict[tuple[float, str | None], list[LengthPoint]] = defaultdict(list)
    for point in points:
        at[point.nominal, point.direction].append(point)
    for point in points:
        if point.direction and (others := at[point.nominal, "out" if point.direction == "in" else "in"]):
            other = max(others, key=lambda each: abs(each.value - point.value))
            point.hysteresis = abs(other.value - point.value)
            shown = EXACT.subtract(Decimal(other.reported.value), Decimal(point.reported.value))
            point.reported.hysteresis = printed(shown.copy_abs())


def hysteresis_decision(sheet: LengthWorksheet, points: Sequence[LengthPoint]) -> Decision | None:
    limit = sheet.instrument.hysteresis_limit
    if limit is None or sheet.decision_rule is None:
        return None
    return worst(at_most(shown, limit) for point in points if (shown := point.reported.hysteresis))


def hysteresis_findings(sheet: LengthWorksheet) -> Iterator[Finding]:
    inward, outward = ({row.nominal for row in sheet.readings if row.direction == way} for way in ("in", "out"))
    count = len(inward ^ outward)
    if sheet.instrument.hysteresis_limit and not inward and not outward:
        count = len(sheet.readings)
    if count and not sheet.before_adjustment:
        yield departure("one-direction", _("Points that are not measured both in and out: {count}."), count=count)
