"""A standard of length: a machine or scale, a comparator, or a set of blocks with a certified deviation each."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labsys.metrology.amount import Amount
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import Finite, Flag, Name, NonNegative, Number, Positive, Section, one_of
from labsys.metrology.procedures.length.materials import Body, LengthUnit
from labsys.metrology.standards import Standard
from labsys.metrology.text import _
from labsys.metrology.units import convert

MAX_BLOCKS = 500

# A year's drift with no history (ISO 3650): µm, and a fraction of the length.
DRIFT_BY_GRADE = {"K": (0.02, 0.25e-6), "0": (0.02, 0.25e-6), "1": (0.05, 0.5e-6), "2": (0.05, 0.5e-6)}


class Block(Section):
    """One block of a set, or one ring or rod."""

    nominal: Positive = Field(description="Its nominal length.")
    deviation: Number = Field(description="Its certified length minus the nominal.")
    uncertainty: NonNegative | None = Field(default=None, description="Its own U, in place of the set's.")
    serial: Name | None = Field(default=None, description="Tells it from another of the same nominal length.")

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if abs(self.deviation) > self.nominal / 20:
            template = _("The deviation of {nominal} is over 5 % of its length. Check its column and its unit.")
            raise WorksheetError.at("deviation", template, nominal=self.nominal)
        if self.serial and "+" in self.serial:
            raise WorksheetError.at("serial", _("A serial number cannot hold a +, which parts the blocks of a stack."))
        return self


class LengthStandard(Standard, Body):
    """A standard with `blocks` serves only the points for which they are chosen."""

    role: Literal["reference", "setting", "comparator"] = Field(description="What it does in this calibration.")
    unit: LengthUnit | None = Field(default=None, description="The unit of its figures; the worksheet's if absent.")
    code: Name | None = Field(default=None, description="A short name, to tell its blocks from another set's.")
    blocks: list[Block] = Field(default=[], max_length=MAX_BLOCKS, description="Its certified blocks.")
    wrung: Flag = Field(default=True, description="Its blocks can be wrung into stacks; false for rings and rods.")
    grade: Annotated[str, one_of(DRIFT_BY_GRADE)] | None = Field(
        default=None, description="The ISO 3650 grade, which gives the drift where none is stated."
    )
    drift_years: Annotated[Finite, Field(ge=0, le=10_000)] = Field(
        default=1.0, description="The time over which the drift by grade is taken."
    )

    @model_validator(mode="after")
    def _blocks_can_be_told_apart(self) -> Self:
        if self.blocks and self.errors:
            raise WorksheetError.at("errors", _("A set of blocks has deviations, and no table of errors."))
        for (nominal, _serial), count in Counter((block.nominal, block.serial) for block in self.blocks).items():
            if count > 1:
                template = _("{nominal} is listed twice. If there are two, give each its serial number.")
                raise WorksheetError.at("blocks", template, nominal=nominal)
        return self

    def completed(self, unit: str, block: Block | None = None) -> "LengthStandard":
        """Returns itself with the drift of its grade, and with one block's own uncertainty."""
        known: dict[str, Amount] = {}
        if self.drift is None and self.grade:
            fixed, relative = (self.drift_years * term for term in DRIFT_BY_GRADE[self.grade])
            known["drift"] = Amount(absolute=convert(fixed, "um", self.unit or unit), of_reading=relative)
        if block and block.uncertainty is not None:
            known["uncertainty"] = Amount(absolute=block.uncertainty)
        return self.model_copy(update=known) if known else self
