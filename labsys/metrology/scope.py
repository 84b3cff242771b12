"""The accredited scope: which points it covers, and the least uncertainty that may be stated there (ILAC-P14)."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from labsys.metrology.amount import Amount
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import Name, Number, Section, ordered
from labsys.metrology.noise import exceeds
from labsys.metrology.text import _


class ScopeEntry(Section):
    """One row of the scope, in the unit of the points' nominal values."""

    quantity: Name | None = Field(default=None, description="Needed for a chamber: `temperature` or `humidity`.")
    range: Annotated[tuple[Number, Number], AfterValidator(ordered)] = Field(
        description="The nominal values that it covers, both ends included."
    )
    cmc: Amount = Field(description="The least U. It has no part of a span.")
    origin: Number = Field(default=0.0, description="Where `of_reading` counts from: 32 for a row in °C, given in °F.")

    def covers(self, nominal: float) -> bool:
        return not exceeds(self.range[0], nominal) and not exceeds(nominal, self.range[1])

    @model_validator(mode="after")
    def _states_a_capability(self) -> Self:
        if self.cmc.of_span:
            raise WorksheetError.at("cmc.of_span", _("A scope holds for instruments of any span."))
        if not (self.cmc.absolute or self.cmc.of_reading):
            raise WorksheetError.at("cmc", _("A capability must be more than zero."))
        return self


def accredited_cmc(scope: Sequence[ScopeEntry], nominal: float, quantity: str | None = None) -> float | None:
    """Returns the CMC, or None outside the scope. Where rows meet, the largest holds, so that U is under none."""
    rows = [row for row in scope if quantity in (None, row.quantity) and row.covers(nominal)]
    return max((row.cmc.at(nominal - row.origin, 0.0) for row in rows), default=None)
