"""What sets each of the six procedures apart."""

from math import log10
from typing import Literal, Self

from pydantic import Field, model_validator

from labsys.metrology.errors import WorksheetError
from labsys.metrology.procedures.length.influences import COMMON, Influence
from labsys.metrology.procedures.length.materials import LengthUnit
from labsys.metrology.procedures.length.worksheet import LengthWorksheet
from labsys.metrology.text import _
from labsys.metrology.units import convert

ON_A_MACHINE = ("nonlinearity", "interpolation", "cosine", "alignment")
# On a microscope or a coordinate machine.
OPTICAL_REASONS = {
    "reading": _("The machine finds the marks; nothing is read by eye against a scale."),
    "repositioning": _("The machine covers the whole length in one setting."),
    "tension": _("The item lies free, under no tension."),
}
# For an indicator that is read on gauge blocks alone.
BLOCK_REASONS = dict.fromkeys(("nonlinearity", "interpolation"), _("The standards are blocks, which have no scale."))
# In mm. A shorter line scale is taken for a rule, unless it is said to be a tape.
TAPE_FROM = 2000


class GaugeBlockWorksheet(LengthWorksheet):
    """A set of gauge blocks, compared with standard blocks."""

    procedure: Literal["gauge-block"] = Field(description="The procedure's name.")
    deviation_unit: LengthUnit | None = Field(
        default=None, description="The unit of the comparator's differences and of the results; `unit` if absent."
    )

    listed = ("off_centre", "misalignment", "deformation")
    common = (*COMMON, "drift", "comparator")
    has_resolution_line = False
    particular = ("order", "formula", "correct_deformation", "probes", "second_values")
    gross = (0.005, 2e-5)
    stray = 0.0003

    @property
    def result_unit(self) -> str:
        return self.deviation_unit or self.unit

    @property
    def is_measure(self) -> bool:
        return True

    @model_validator(mode="after")
    def _units_of_one_system(self) -> Self:
        if not round(log10(convert(1, self.unit, self.result_unit)), 9).is_integer():
            raise WorksheetError.at("deviation_unit", _("Both units must be metric, or both of the inch."))
        return self


class CaliperWorksheet(LengthWorksheet):
    """A caliper, a depth gauge or a height gauge."""

    procedure: Literal["caliper"] = Field(description="The procedure's name.")

    listed = ("abbe", "standard_error", "condition", "operator")
    particular = ("group",)
    gross = (0.5, 1e-4)
    stray = 0.1


class MicrometerWorksheet(LengthWorksheet):
    """An outside or depth micrometer."""

    procedure: Literal["micrometer"] = Field(description="The procedure's name.")

    listed = ("standard_error", "condition", "operator")
    gross = (0.05, 1e-4)
    stray = 0.008


class DialIndicatorWorksheet(LengthWorksheet):
    """An indicator, on a length machine, a tester or gauge blocks."""

    procedure: Literal["dial-indicator"] = Field(description="The procedure's name.")

    listed = ON_A_MACHINE
    particular = ("direction", "hysteresis_limit", "read", "zero_length")
    gross = (0.08, 1e-4)
    stray = 0.02

    @property
    def standard_is_read(self) -> bool:
        return self.method.read == "standard"

    @property
    def excused(self) -> dict[str, Influence]:
        on_blocks = self.standards and all(standard.blocks for standard in self.standards)
        return {key: Influence(neglected=reason) for key, reason in BLOCK_REASONS.items() if on_blocks}


class LineScaleWorksheet(LengthWorksheet):
    """A tape or a rule."""

    procedure: Literal["line-scale"] = Field(description="The procedure's name.")

    listed = ("reading", "repositioning", "tension", "operator", "scale_quality")
    has_resolution_line = False
    particular = ("repositionings", "comparison", "scale_type", "tension_force")
    gross = (2.0, 1e-3)
    stray = 1.0

    @property
    def standard_is_read(self) -> bool:
        return self.method.comparison != "scale"

    @property
    def is_measure(self) -> bool:
        return self.standard_is_read

    @property
    def is_under_tension(self) -> bool:
        """Whether it is a tape that is compared with a scale or with blocks."""
        if self.standard_is_read or self.instrument.scale_type == "rule":
            return False
        longest = max([self.instrument.span, *(row.nominal for row in self.readings)])
        return self.instrument.scale_type == "tape" or convert(longest, self.unit, "mm") >= TAPE_FROM

    @property
    def excused(self) -> dict[str, Influence]:
        reasons = OPTICAL_REASONS if self.standard_is_read else {}
        return {key: Influence(neglected=reason) for key, reason in reasons.items()}


class LengthMachineWorksheet(LengthWorksheet):
    """A plug, ring, pin, wire, feeler gauge, setting rod or inside micrometer, on a length machine."""

    procedure: Literal["length-machine"] = Field(description="The procedure's name.")

    listed = ON_A_MACHINE
    particular = ("setting_reading", "possible_sizes")
    gross = (0.1, 1e-4)
    stray = 0.005

    @property
    def standard_is_read(self) -> bool:
        return True

    @property
    def is_measure(self) -> bool:
        return True
