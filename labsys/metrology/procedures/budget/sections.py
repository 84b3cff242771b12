"""The sections of any measurement model's worksheet. `worksheet` checks them against each other."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from labsys.metrology.amount import Amount
from labsys.metrology.field_standards import ChannelledStandard, RoomAir
from labsys.metrology.fields import MAX_POINTS, Finite, Flag, Name, Number, Positive, Range, Section, Spanned, ordered
from labsys.metrology.procedures.budget.dimensions import check_dimensions
from labsys.metrology.procedures.budget.formula import MAX_FORMULA_LENGTH, Formula, read
from labsys.metrology.procedures.budget.inputs import Input, UnitText, ValueOrReadings
from labsys.metrology.units import convert
from labsys.metrology.units.quantities import EITHER, TurnAs
from labsys.metrology.units.scales import Scale, scale
from labsys.metrology.worksheet import Worksheet

MAX_INPUTS = 200
MAX_STANDARDS = 50


def _in_order(ends: tuple[float | None, float | None]) -> tuple[float | None, float | None]:
    lower, upper = ends
    return ends if lower is None or upper is None else ordered((lower, upper))


Ends = Annotated[tuple[Number | None, Number | None], AfterValidator(_in_order)]
Correlation = tuple[Name, Name, Annotated[Finite, Field(ge=-1, le=1)]]


class ModelInstrument(Spanned):
    """The item that is calibrated, with its figures in the worksheet's unit."""

    unit: UnitText | None = Field(default=None, description="Refused unless it is the worksheet's unit.")
    range: Range | None = Field(default=None, description="Its lowest and highest value, which give the span.")
    nominal: Number | None = Field(default=None, description="Of an item with one value, such as a weight.")
    resolution: Positive | None = Field(default=None, description="Enters the budget only through an input.")
    mpe: Amount | None = Field(default=None, description="Its permissible error, in place of `limits`.")


class ModelConditions(RoomAir):
    """The room. It enters the budget only through a standard's temperature dependence."""


class ModelStandard(ChannelledStandard):
    """A standard in any unit. An input names its role."""

    role: Name = Field(description="What the input's `standard` says.")
    unit: UnitText | None = Field(default=None, description="The unit of its figures; the worksheet's if absent.")
    channel: Name | None = Field(default=None, description="The one of its `channel_errors` that was read.")

    @property
    def is_rated(self) -> bool:
        """The room is held to its maker's ranges only if it says anything of them."""
        return bool(self.model_fields_set & {"ambient_temperature", "ambient_humidity", "temperature_coefficient"})

    def usable_range(self, unit: str, margin: float = 0.0) -> tuple[float, float]:
        """Returns its usable range in any unit that its own converts to."""
        own = self.unit or unit
        low, high = super().usable_range(own, margin)
        return convert(low, own, unit, rounded=True), convert(high, own, unit, rounded=True)


class ModelRow(Section):
    """One point."""

    nominal: Number = Field(description="The value aimed at, in the worksheet's unit.")
    values: dict[Name, ValueOrReadings] = Field(
        default={}, description="By input: its value at this point, or a list of readings. Null is not yet read."
    )
    limits: Ends | None = Field(default=None, description="In place of the worksheet's.")


class ModelSections(Worksheet):
    """A worksheet's fields and what follows from them. A `ModelWorksheet` is checked by measuring with these."""

    procedure: Literal["budget"] = Field(description="The procedure's name.")
    unit: UnitText = Field(default="1", description="The result's unit. Only a label, unless inputs have units.")
    model: Annotated[str, Field(strict=True, min_length=1, max_length=MAX_FORMULA_LENGTH)] = Field(
        description="An arithmetic expression over the inputs."
    )
    gives: Literal["error", "value"] | None = Field(
        default=None, description="An `error` is a difference. A `value` is judged around its row's nominal."
    )
    inputs: dict[Name, Input] = Field(max_length=MAX_INPUTS, description="By their names in the model.")
    correlations: list[Correlation] = Field(
        default=[],
        max_length=MAX_INPUTS**2,
        fail_fast=True,
        description="Two inputs, and their correlation coefficient.",
    )
    simultaneous: list[Annotated[list[Name], Field(min_length=2, max_length=MAX_INPUTS)]] = Field(
        default=[], max_length=MAX_INPUTS, description="Groups of inputs that were read together."
    )
    second_order: Flag = Field(default=False, description="Adds the terms of JCGM 100, 5.1.2.")
    limits: Ends | None = Field(default=None, description="The lower and the upper limit; either may be null.")
    cmc: Amount | None = Field(default=None, description="The laboratory's accredited capability: a floor of U.")
    instrument: ModelInstrument = ModelInstrument()
    conditions: ModelConditions = ModelConditions()
    standards: list[ModelStandard] = Field(default=[], max_length=MAX_STANDARDS, description="The standards used.")
    readings: list[ModelRow] | None = Field(default=None, max_length=MAX_POINTS, description="A row for each point.")

    @cached_property
    def formula(self) -> Formula:
        return read(self.model, self.inputs)

    @cached_property
    def has_units(self) -> bool:
        return any(each.unit for each in self.inputs.values())

    @cached_property
    def turn_as(self) -> frozenset[TurnAs]:
        """How the formula may read a revolution. Refuses one whose units do not agree."""
        return check_dimensions(self.formula, self.inputs, self.unit or "1") if self.has_units else EITHER

    @cached_property
    def scales(self) -> dict[str, Scale]:
        return {name: scale(each.unit or "1").taking(self.turn_as) for name, each in self.inputs.items()}

    @cached_property
    def result_scale(self) -> Scale:
        if not self.has_units:
            return Scale()
        own = scale(self.unit or "1").taking(self.turn_as)
        return replace(own, difference=own.difference or self.gives == "error")

    @cached_property
    def standards_as_read(self) -> list[ModelStandard]:
        """Each with its unit, and with the errors of the channel that was read."""
        read = [each.on_channel(each.channel or "") or each for each in self.standards]
        return [each.model_copy(update={"unit": each.unit or self.unit}) for each in read]

    def unit_of(self, name: str) -> str:
        """The unit in which an input meets its standard."""
        return (self.inputs[name].unit or "1") if self.has_units else self.unit
