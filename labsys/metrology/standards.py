"""A standard as a worksheet states it, in its own unit, and what it brings to a point."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf
from operator import itemgetter
from typing import Annotated, Self, TypeVar

from pydantic import Field, field_validator, model_validator

from labsys.metrology.amount import Amount, require_range
from labsys.metrology.budget import UncertaintyLine, bounded, neglected
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import LARGEST, MAX_POINTS, Finite, Name, Number, Range, Section, span_of
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.text import _
from labsys.metrology.units import convert
from labsys.metrology.worksheet import CoverageFactor

ErrorTable = Annotated[list[tuple[Number, Number]], Field(max_length=MAX_POINTS, fail_fast=True)]

# A standard at the end of its range may read a little beyond it, as −0.001 at a vented zero.
OVERRANGE = 0.005

CALIBRATION = _("Calibration of the standard")

# The field, its line's label, and the half-width as a multiple of the field's amount.
RECTANGULAR_LINES = (
    ("mpe", _("Permissible error of the standard"), 1.0),
    ("drift", _("Drift of the standard"), 1.0),
    ("self_heating", _("Self-heating of the standard"), 1.0),
    ("resolution", _("Resolution of the standard"), 0.5),
)


class Standard(Section):
    """Its methods take and give values in `unit`, the worksheet's."""

    role: str = Field(description="What it does in this calibration.")
    name: Name | None = Field(default=None, description="Shown in budgets and findings.")
    unit: str | None = Field(default=None, description="The unit of its figures; the worksheet's if absent.")
    range: Range | None = Field(default=None, description="Its lowest and highest value.")
    uncertainty: Amount | None = Field(default=None, description="The expanded uncertainty on its certificate.")
    k: CoverageFactor = Field(default=2.0, description="The coverage factor on its certificate.")
    dof: Annotated[Finite, Field(ge=1, le=LARGEST)] | None = Field(
        default=None, description="The degrees of freedom on its certificate; infinite if absent."
    )
    mpe: Amount | None = Field(default=None, description="Its permissible error: a rectangular half-width.")
    drift: Amount | None = Field(default=None, description="Its drift since calibration: a rectangular half-width.")
    self_heating: Amount | None = Field(default=None, description="A rectangular half-width.")
    resolution: Amount | None = Field(default=None, description="One digit; half of it enters the budget.")
    errors: ErrorTable = Field(
        default=[], description="Pairs of indication and error, interpolated and subtracted from its readings."
    )

    @field_validator("errors")
    @classmethod
    def _sorted(cls, table: list[tuple[float, float]]) -> list[tuple[float, float]]:
        table = sorted(table)
        for (indication, _error), (following, _next_error) in pairwise(table):
            if indication == following:
                raise WorksheetError.at("", _("The indication {value} is listed twice."), value=indication)
        return table

    @model_validator(mode="after")
    def _a_span_needs_a_range(self) -> Self:
        require_range("range", self.range, vars(self).values())
        return self

    def usable_range(self, unit: str, margin: float = 0.0) -> tuple[float, float]:
        """Returns where both its range and its table of errors hold.

        `margin` widens each end by a fraction of the span or, if that is less and not zero, of the end's own size.
        """
        low, high = self.range or (-inf, inf)
        if self.range:
            below, above = (margin * min(high - low, abs(end) or inf) for end in self.range)
            low, high = low - below, high + above
        if self.errors:
            low, high = max(low, self.errors[0][0]), min(high, self.errors[-1][0])
        own = self.unit or unit
        return convert(low, own, unit), convert(high, own, unit)

    def covers(self, readings: list[float], unit: str, margin: float = OVERRANGE) -> bool:
        low, high = self.usable_range(unit, margin)
        return not (outside(min(readings), low, high) or outside(max(readings), low, high))

    def error(self, reading: float, unit: str) -> float:
        """Interpolates its error at a reading. Outside the table, which blocks, the nearest entry stands in."""
        if not self.errors:
            return 0.0
        own = self.unit or unit
        reading = convert(reading, unit, own)
        after = bisect_left(self.errors, reading, key=itemgetter(0))
        x0, e0 = self.errors[max(after - 1, 0)]
        x1, e1 = self.errors[min(after, len(self.errors) - 1)]
        return convert(e0 if x0 == x1 else e0 + (e1 - e0) * ((reading - x0) / (x1 - x0)), own, unit, difference=True)

    def lines(self, nominal: float, unit: str, sensitivity: float = -1.0) -> list[UncertaintyLine]:
        """Lists its budget lines at the nominal value that it sees itself. The first is always its calibration."""
        own = self.unit or unit
        seen = convert(nominal, unit, own)
        span = span_of(self.range)

        def size(amount: Amount) -> float:
            return convert(amount.at(seen, span), own, unit, difference=True)

        key = f"{self.role}_uncertainty"
        if self.uncertainty is None:
            lines = [neglected(key, CALIBRATION, _("Not stated."))]
        else:
            lines = [UncertaintyLine(key, CALIBRATION, size(self.uncertainty) / self.k, dof=self.dof or inf)]
        for field, label, multiple in RECTANGULAR_LINES:
            if (amount := getattr(self, field)) is not None:
                lines.append(bounded(f"{self.role}_{field}", label, multiple * size(amount)))
        for line in lines:
            line.sensitivity, line.standard = sensitivity, self.name
        return lines


S = TypeVar("S", bound=Standard)


def narrowest(offered: Sequence[S], readings_of: Callable[[S], list[float]], unit: str) -> list[S]:
    """The standards of narrowest range among those that cover a point: none, one, or several that are equally narrow.

    A standard may be read beyond an end of its range only where no other covers the point outright.
    """
    outright = [each for each in offered if each.covers(readings_of(each), unit, margin=0.0)]
    covering = outright or [each for each in offered if each.covers(readings_of(each), unit)]
    widths = [high - low for low, high in (each.usable_range(unit) for each in covering)]
    least = min(widths, default=inf)
    return [each for each, width in zip(covering, widths, strict=True) if width == least or _alike(width, least)]


def _alike(width: float, least: float) -> bool:
    return width < inf and not exceeds(width, least)
