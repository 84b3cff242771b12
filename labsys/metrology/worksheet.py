"""What every procedure's worksheet has in common."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from labsys.metrology.amount import Amount
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import MAX_POINTS, Finite, Flag, NonNegative, Section
from labsys.metrology.monte_carlo.model import MonteCarlo
from labsys.metrology.scope import ScopeEntry
from labsys.metrology.text import _

CoverageFactor = Annotated[Finite, Field(ge=0.1, le=1000)]


class DecisionRule(Section):
    """How uncertainty enters a statement of conformity (ILAC-G8)."""

    kind: Literal["simple", "guard-band", "non-binary"] = Field(description="The rule.")
    factor: NonNegative = Field(default=1.0, description="The guard band as a multiple of U.")
    width: Amount | None = Field(default=None, description="A guard band set by the customer, in place of factor × U.")
    min_ratio: Annotated[Finite, Field(gt=0, le=1000)] | None = Field(
        default=None, description="The least T / U that the rule allows. A point under it is blocked."
    )

    @model_validator(mode="before")
    @classmethod
    def _a_width_alone_is_a_guard_band(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("width") is not None and data.get("kind") is None:
            return {**data, "kind": "guard-band"}
        return data

    @model_validator(mode="after")
    def _one_guard_band(self) -> Self:
        if self.width is not None and self.factor != 1:
            raise WorksheetError.at("width", _("Give the guard band as a factor or as a width, not both."))
        return self


class CoverageChoice(Section):
    """Overrides the rules that choose the coverage factor."""

    method: Literal["fixed", "student", "monte-carlo"] = Field(description="Where k comes from.")
    k: CoverageFactor | None = Field(default=None, description="For `fixed`: the coverage factor.")
    probability: Annotated[Finite, Field(ge=0.5, le=0.999999)] | None = Field(
        default=None,
        description="The coverage probability. Absent: 0.9545 for `student` and 0.95 for `monte-carlo`.",
    )

    @model_validator(mode="after")
    def _fields_suit_the_method(self) -> Self:
        if self.method == "fixed" and self.k is None:
            raise WorksheetError.at("k", _("This is required."))
        unused = "probability" if self.method == "fixed" else "k"
        if getattr(self, unused) is not None:
            raise WorksheetError.at(unused, _("This does not apply to the chosen method."))
        return self


class Worksheet(Section):
    """Everything that one calibration depends on. Each procedure adds its own sections."""

    procedure: str = Field(description="The procedure's name.")
    decision_rule: DecisionRule | None = Field(default=None, description="Absent: no statement of conformity.")
    coverage: CoverageChoice | None = Field(default=None, description="Absent: k follows from the budget.")
    monte_carlo: MonteCarlo | None = Field(default=None, description="Adds a simulation to each point, or to one.")
    scope: Annotated[list[ScopeEntry], Field(max_length=MAX_POINTS)] | None = Field(
        default=None, description="The accredited rows that apply. Empty: every point is outside. Absent: not judged."
    )
    before_adjustment: Flag = Field(
        default=False, description="The readings are as found before an adjustment, and need not fill a sequence."
    )
