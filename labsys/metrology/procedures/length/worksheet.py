"""What the worksheets of the six procedures share."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from labsys.metrology.amount import Amount, require_range
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import (
    MAX_POINTS,
    Celsius,
    Count,
    Finite,
    Flag,
    Name,
    NonNegative,
    Number,
    Percentage,
    Positive,
    Range,
    Section,
    Spanned,
    Temperatures,
)
from labsys.metrology.procedures.length.influences import COMMON, Influence
from labsys.metrology.procedures.length.materials import Body, LengthUnit, Probes
from labsys.metrology.procedures.length.standards import LengthStandard
from labsys.metrology.series import Series
from labsys.metrology.text import _
from labsys.metrology.worksheet import Worksheet

MAX_REPOSITIONINGS = 200
SERIES = ("values", "second_values")

Ends = tuple[float | None, float | None]


def _an_interval(ends: Ends) -> Ends:
    lower, upper = ends
    if lower is None and upper is None:
        raise WorksheetError.at("", _("Give at least one of the two limits."))
    if lower is not None and upper is not None and lower >= upper:
        raise WorksheetError.at("", _("The lower limit must be below the upper limit."))
    return ends


def _without_gaps(data: Any) -> Any:
    return ([value for value in data if value is not None] or None) if isinstance(data, list) else data


Tolerance = Annotated[tuple[Number | None, Number | None], AfterValidator(_an_interval)]
Typed = Annotated[Series | None, BeforeValidator(_without_gaps)]
People = Annotated[list[Name], Field(max_length=50)]


class Limited(Section):
    mpe: Amount | None = Field(default=None, description="The permissible error, the same on both sides.")
    limits: Tolerance | None = Field(default=None, description="The lower and upper limit of it; either may be null.")

    @model_validator(mode="after")
    def _one_kind_of_limit(self) -> Self:
        if self.mpe is not None and self.limits is not None:
            raise WorksheetError.at("limits", _("Give a permissible error or these limits, not both."))
        return self


class LengthInstrument(Body, Limited, Spanned):
    """The item that is calibrated."""

    range: Range | None = Field(default=None, description="Its lowest and highest value.")
    resolution: Positive | None = Field(default=None, description="One digit or division; absent without a display.")
    hysteresis_limit: Positive | None = Field(default=None, description="For an indicator; it has no guard band.")
    scale_type: Literal["tape", "rule"] | None = Field(
        default=None, description="For a line scale. If absent, one of 2 m or more is taken for a tape."
    )


class LengthMethod(Section):
    """How it is measured."""

    resolution_factor: Annotated[Finite, Field(ge=0, le=10)] = Field(
        default=1.0, description="The half-width of the resolution's line, in digits."
    )
    repeats: Annotated[Count, Field(ge=1)] | None = Field(default=None, description="Readings needed at each point.")
    read: Literal["item", "standard"] = Field(
        default="item", description="For an indicator. `standard`: its pointer is set on a mark, the standard is read."
    )
    zero_length: NonNegative | None = Field(
        default=None, description="For an indicator on gauge blocks: the length of the blocks on which it is zeroed."
    )
    comparison: Literal["scale", "microscope", "coordinate-machine"] = Field(
        default="scale", description="For a line scale: what it is compared on."
    )
    order: Annotated[Count, Field(ge=1, le=5)] | None = Field(
        default=None, description="For gauge blocks: the order that is asked for."
    )
    formula: Literal["linear", "quadratic"] = Field(default="linear", description="For gauge blocks: the form of U.")
    correct_deformation: Flag = Field(default=False, description="For upright gauge blocks: correct it after Hertz.")
    probes: Probes = Probes()


class LengthConditions(Section):
    """The room. With both measured temperatures, each result is corrected to 20 °C."""

    temperature: Temperatures | None = Field(default=None, description="The room's lowest and highest, in °C.")
    temperature_difference: Annotated[Finite, Field(ge=0, le=1000)] | None = Field(
        default=None, description="The half-width of the unknown difference between item and standard, in K."
    )
    item_temperature: Celsius | None = Field(default=None, description="Measured, in °C.")
    standard_temperature: Celsius | None = Field(default=None, description="Measured, in °C.")
    humidity: Percentage | None = Field(default=None, description="In %RH; only recorded.")
    tension_force: Annotated[Finite, Field(ge=0, le=1000)] | None = Field(
        default=None, description="For a tape: the force that stretched it, in N; only recorded."
    )


class LengthRow(Limited):
    """One point. Its own limits replace the instrument's."""

    nominal: Number = Field(description="The nominal length L.")
    values: Typed = Field(default=None, description="The readings; for a gauge block, block minus standard.")
    reference: Number | None = Field(default=None, description="The standard's certified length; L if absent.")
    blocks: Annotated[list[Name], Field(min_length=1, max_length=20)] | None = Field(
        default=None, description="The blocks used, as `[set:]nominal[#serial]`; the best stack if absent."
    )
    label: Name | None = Field(default=None, description="A block's serial number, or the place measured.")
    possible_sizes: Annotated[list[Name], Field(max_length=MAX_POINTS)] = Field(
        default=[], description="On a length machine: sizes with different limits, where the label names none of them."
    )
    group: Literal["outside", "inside", "depth", "height"] | None = Field(
        default=None, description="For a caliper: the table that it belongs to."
    )
    direction: Literal["in", "out"] | None = Field(default=None, description="For an indicator: the plunger's way.")
    repositionings: Annotated[Count, Field(le=MAX_REPOSITIONINGS)] = Field(
        default=0, description="For a line scale: how often it was laid anew to reach this point."
    )
    setting_reading: Number | None = Field(
        default=None, description="What the machine showed on the setting standard; its certified length if absent."
    )
    second_values: Typed = Field(default=None, description="For a gauge block: the second measurement.")
    measured_by: People = Field(default=[], description="Who took `values`.")
    second_measured_by: People = Field(default=[], description="Who took `second_values`.")

    _typed: dict[str, list[float | None]] = PrivateAttr(default={})

    def readings_of(self, name: str) -> dict[str, float]:
        """The readings of one of `SERIES`, by their paths within the row. Of a summary, only the mean is known."""
        if name in self._typed:
            return {f"{name}.{index}": value for index, value in enumerate(self._typed[name]) if value is not None}
        series = getattr(self, name)
        return {name: series.mean} if series else {}

    @model_validator(mode="wrap")
    @classmethod
    def _keep_readings(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """Keeps the single readings, which a series reduces, so that a finding can point at one."""
        row = handler(data)
        if isinstance(data, dict):
            row._typed = {name: list(data[name]) for name in SERIES if isinstance(data.get(name), list)}
        return row

    @model_validator(mode="after")
    def _one_reference(self) -> Self:
        if self.blocks and self.reference is not None:
            raise WorksheetError.at("reference", _("Name the blocks or give the standard's length, not both."))
        return self


class LengthWorksheet(Worksheet):
    unit: LengthUnit = Field(description="The unit of every length, unless a standard or influence names its own.")
    instrument: LengthInstrument = LengthInstrument()
    method: LengthMethod = LengthMethod()
    conditions: LengthConditions = LengthConditions()
    standards: list[LengthStandard] = Field(default=[], max_length=20, description="The standards used.")
    influences: dict[Name, Influence | None] = Field(
        default={}, max_length=50, description="By key: the procedure's, stand-ins for common lines, and any others."
    )
    readings: list[LengthRow] = Field(default=[], max_length=MAX_POINTS, description="A row for each point.")
    cmc: Amount | None = Field(default=None, description="The laboratory's accredited capability: a floor of U.")

    listed: ClassVar[tuple[str, ...]]
    common: ClassVar[tuple[str, ...]] = COMMON
    has_resolution_line: ClassVar[bool] = True
    # Those of the fields in `_PARTICULAR` that this procedure has.
    particular: ClassVar[tuple[str, ...]] = ()
    # A reading further off than this is more likely a slip than an error: mm, and a fraction of the length.
    gross: ClassVar[tuple[float, float]]
    # So is one further than this from the other readings of its point, in mm.
    stray: ClassVar[float]

    @property
    def result_unit(self) -> str:
        return self.unit

    @property
    def is_measure(self) -> bool:
        """The result is the item's length minus its nominal, and not an error of indication."""
        return False

    @property
    def standard_is_read(self) -> bool:
        """Whether `values` are readings of the reference standard."""
        return False

    @property
    def excused(self) -> dict[str, Influence]:
        """Influences that this way of measuring does not have."""
        return {}

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        rows = {f"readings.{index}": row for index, row in enumerate(self.readings)}
        sections = {"instrument": self.instrument, "method": self.method, "conditions": self.conditions}
        for path, section in {**sections, **rows}.items():
            for name in sorted(section.model_fields_set & _PARTICULAR - set(self.particular)):
                if getattr(section, name) != type(section).model_fields[name].default:
                    raise WorksheetError.at(f"{path}.{name}", _("This does not apply to this procedure."))
        serves = "setting" if "setting_reading" in self.particular else None if self.standard_is_read else "reference"
        for index, standard in enumerate(self.standards):
            if standard.blocks and serves is None:
                template = _("Blocks have no scale to read. Choose a way of comparing in which the item is read.")
                raise WorksheetError.at(f"standards.{index}.blocks", template)
            if standard.blocks and standard.role != serves:
                raise WorksheetError.at(f"standards.{index}.blocks", _("Blocks cannot serve in this role here."))
        width = self.decision_rule.width if self.decision_rule else None
        amounts = [self.cmc, width, self.instrument.mpe, *self.influences.values(), *(row.mpe for row in self.readings)]
        require_range("instrument.range", self.instrument.range, amounts)
        return self


_PARTICULAR = {
    *("hysteresis_limit", "read", "comparison", "order", "formula", "correct_deformation", "probes"),
    *("group", "direction", "repositionings", "setting_reading", "possible_sizes", "second_values"),
    *("scale_type", "tension_force", "zero_length"),
}
