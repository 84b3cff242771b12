"""An input quantity as a worksheet states it, and its own budget line."""

from collections.abc import Sequence
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import Field, WrapValidator, model_validator

from labsys.metrology.amount import Amount
from labsys.metrology.budget import HALF_WIDTH_DIVISORS, UncertaintyLine
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import LARGEST, Finite, Flag, Name, Number, Section
from labsys.metrology.series import Series
from labsys.metrology.text import _
from labsys.metrology.units.scales import MAX_UNIT_LENGTH
from labsys.metrology.validation import validate
from labsys.metrology.worksheet import CoverageFactor

SIZES = ("u", "U", "half_width")

UnitText = Annotated[str, Field(strict=True, max_length=MAX_UNIT_LENGTH)]
Taken = Annotated[list[Number | None], Field(max_length=100_000, fail_fast=True)]


def _list_or(other: Any) -> WrapValidator:
    """Chooses by shape, so that a refusal speaks of one alternative and not of both."""
    return WrapValidator(lambda data, _handler: validate(Taken if isinstance(data, list | tuple) else other, data))


Readings = Annotated[Taken | Series, _list_or(Series)]
ValueOrReadings = Annotated[Taken | Number | None, _list_or(Number | None)]


class Input(Section):
    """Readings; or a value with u, with U and k, or with a distribution and its half-width; or a bare constant."""

    label: Name | None = Field(default=None, description="What it is, in words.")
    unit: UnitText | None = Field(default=None, description="If any input has one, dimensions are checked.")
    readings: Readings | None = Field(default=None, description="A series. Null in the list is not yet read.")
    value: Number | None = Field(default=None, description="The estimate.")
    u: Amount | None = Field(default=None, description="The standard uncertainty.")
    U: Amount | None = Field(default=None, description="The expanded uncertainty.")
    k: CoverageFactor | None = Field(default=None, description="The coverage factor of U.")
    distribution: Literal["normal", "rectangular", "triangular", "arcsine"] = Field(
        default="normal", description="The shape of the distribution."
    )
    half_width: Amount | None = Field(default=None, description="Of a distribution that has bounds.")
    dof: Annotated[Finite, Field(gt=0.01, le=LARGEST)] | None = Field(
        default=None, description="Degrees of freedom; if absent, n − 1 for readings and otherwise infinite."
    )
    standard: Name | None = Field(
        default=None, description="The role of the standard that corrects this input and adds its budget lines."
    )
    shown: Flag = Field(default=False, description="Each point reports its estimate, for the certificate.")

    @property
    def sizes(self) -> list[str]:
        return [name for name in SIZES if getattr(self, name) is not None]

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        sizes, bounded = self.sizes, self.distribution != "normal"
        if self.readings is not None:
            for name in ("value", *SIZES, "k"):
                if getattr(self, name) is not None:
                    raise WorksheetError.at(name, _("Readings give the value and its uncertainty. Leave this out."))
        if len(sizes) > 1:
            raise WorksheetError.at(sizes[1], _("Give only one of u, U and half_width."))
        if (self.U is None) != (self.k is None):
            raise WorksheetError.at("k", _("An expanded uncertainty U and its coverage factor k go together."))
        if self.half_width is not None and not bounded:
            raise WorksheetError.at("distribution", _("A half-width needs rectangular, triangular or arcsine."))
        if bounded and not sizes:
            raise WorksheetError.at("half_width", _("This is required."))
        if sizes and getattr(self, sizes[0]).of_span:
            raise WorksheetError.at(f"{sizes[0]}.of_span", _("An input has no span."))
        return self

    def line(self, name: str, given: float | Sequence[float] | Series) -> UncertaintyLine:
        label = f"{self.label} ({name})" if self.label else name
        if not isinstance(given, int | float):
            line = (given if isinstance(given, Series) else validate(Series, given)).line(name, label)
            line.dof = self.dof or line.dof
            return line
        if not self.sizes:
            return UncertaintyLine(name, label, 0.0, estimate=given)
        divisor = HALF_WIDTH_DIVISORS[self.distribution] if self.half_width is not None else self.k or 1.0
        u = getattr(self, self.sizes[0]).at(given, 0.0) / divisor
        return UncertaintyLine(name, label, u, self.distribution, self.dof or inf, given)
