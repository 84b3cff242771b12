"""Acceptance limits (JCGM 106, 3.3.8), worked out from a stored worksheet and its result."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from labsys.metrology.conformity import guard_band
from labsys.metrology.fields import span_of
from labsys.metrology.noise import as_decimal
from labsys.metrology.rounding import EXACT
from labsys.metrology.units import convert
from labsys.metrology.validation import validate
from labsys.metrology.worksheet import DecisionRule

Data = Mapping[str, Any]
Interval = tuple[Decimal | None, Decimal | None]


def acceptance_limits(worksheet: Data, result: Data, point: Data, U: Decimal, tolerance: Interval) -> Interval:
    """The ends between which a reported value passes outright. They cross where the guard bands leave no room.

    `U` is as reported: the point's own, or that of one of its places.
    """
    band, (lower, upper) = _band(worksheet, result, point, U), tolerance
    if result["summary"].get("error_plus_U_decision"):
        band = max(band, U)
    return None if lower is None else EXACT.add(lower, band), None if upper is None else EXACT.subtract(upper, band)


def _band(worksheet: Data, result: Data, point: Data, U: Decimal) -> Decimal:
    rule = validate(DecisionRule, worksheet["decision_rule"])
    if rule.width is None or rule.kind == "simple":
        return guard_band(rule, U, 0.0, 0.0)
    instrument = worksheet.get("instrument") or {}
    span = span_of((instrument.get(point.get("quantity", "")) or instrument).get("range"))
    reading = next(point[key] for key in ("nominal", "setpoint", "reference", "value") if point.get(key) is not None)
    scale = convert(1, result["nominal_unit"], result["unit"]) if "nominal_unit" in result else 1.0
    return as_decimal(rule.width.at(reading, span) * scale)
