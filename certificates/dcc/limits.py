"""The tolerance and acceptance limits of a list's results."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from calibrations.kinds.report import Line, Meaning, Point
from certificates.dcc.elements import MISSING
from labsys.core.documents import Document
from labsys.metrology.acceptance import Interval, acceptance_limits
from labsys.metrology.rounding import printed

OPEN: Interval = (None, None)


class Limits:
    """Those of one stage. Ask for them in the order of its tables."""

    def __init__(self, worksheet: Document, result: Document) -> None:
        self.worksheet, self.result = worksheet, result
        # A judged line that is no point is one of a point's places. They are printed in this order.
        self.places = (
            (point, place) for point in result["points"] for place in point.get("sensors", ()) if place["decision"]
        )

    def of(self, lines: Sequence[Line], ends: Mapping[Meaning, list[str]]) -> Iterator[tuple[str, str, list[str]]]:
        """Yields each limit's refType, name and figures. `ends` has the printed columns of limits, by their meaning."""
        if mpe := ends.get("mpe"):
            ends = {"lower": [each if each == MISSING else f"-{each}" for each in mpe], "upper": mpe}
        lower, upper = (ends.get(end) or [MISSING] * len(lines) for end in ("lower", "upper"))
        accepted = [self._accepted(*each) for each in zip(lines, lower, upper, strict=True)]
        lowest, highest = (
            [MISSING if end is None else printed(end) for end in side] for side in zip(*accepted, strict=True)
        )
        for ref_type, name, figures in (
            ("basic_toleranceLimitLower", _("Lower limit"), lower),
            ("basic_acceptanceLimitLower", _("Lower acceptance limit"), lowest),
            ("basic_acceptanceLimitUpper", _("Upper acceptance limit"), highest),
            ("basic_toleranceLimitUpper", _("Upper limit"), upper),
        ):
            if set(figures) != {MISSING}:
                yield ref_type, name, figures

    def _accepted(self, line: Line, lower: str, upper: str) -> Interval:
        """Limits that would contradict the verdict, because it rests on something else as well, are left out."""
        point, judged = self._source(line) if line.decision else (None, None)
        if point is None or judged is None:
            return OPEN
        value, U = (Decimal(judged["reported"][name]) for name in ("value", "U"))
        tolerance = (None if lower == MISSING else Decimal(lower), None if upper == MISSING else Decimal(upper))
        low, high = acceptance_limits(self.worksheet, self.result, point, U, tolerance)
        within = (low is None or low <= value) and (high is None or value <= high)
        return (low, high) if within == (line.decision == "pass") else OPEN

    def _source(self, line: Line) -> tuple[Point | None, Point | None]:
        """Returns the line's point, and the result that was judged."""
        if line.point is None:
            return next(self.places, (None, None))
        point = self.result["points"][line.point]
        return point, point
