"""What every procedure's result has in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from labsys.metrology.budget import Distribution
from labsys.metrology.conformity import Decision, Limits
from labsys.metrology.coverage import Shape
from labsys.metrology.findings import Finding
from labsys.metrology.monte_carlo.model import Simulated

# Raise it with any change that can alter a figure, a decision or a finding of some worksheet.
ENGINE_VERSION = "1.1"


# Not a model: a result has hundreds, and building models took a sixth of an evaluation.
@dataclass(slots=True)
class BudgetLine:
    """One source of uncertainty."""

    key: Annotated[str, Field(description="A stable name for the source.")]
    label: Annotated[str, Field(description="The source in English.")]
    standard: Annotated[str | None, Field(description="The name of the standard that it belongs to.")]
    estimate: Annotated[float, Field(description="The input's value.")]
    u: Annotated[float, Field(description="The input's standard uncertainty.")]
    distribution: Annotated[Distribution, Field(description="The input's distribution.")]
    sensitivity: Annotated[float, Field(description="The sensitivity coefficient.")]
    contribution: Annotated[float, Field(description="|sensitivity| × u, in the result's unit.")]
    dof: Annotated[float | None, Field(description="Degrees of freedom; null is infinite.")]
    share: Annotated[float, Field(description="Its share of the variance, from 0 to 1.")]
    note: Annotated[str | None, Field(description="Where the figure came from, or why there is none.")]


class Reported(BaseModel):
    """Decimal strings with a point and no exponent: what a certificate prints."""

    value: str = Field(description="The value, to the last place of U.")
    U: str = Field(description="The expanded uncertainty, to two significant digits.")
    k: str = Field(description="The coverage factor, to two decimals.")
    mpe: str | None = Field(description="The limit, with every digit that the decision used.")


class Point(BaseModel):
    value: float = Field(description="The measurand, unrounded.")
    u: float = Field(description="The combined standard uncertainty.")
    dof: float | None = Field(description="Effective degrees of freedom; null is infinite.")
    k: float = Field(description="The coverage factor.")
    coverage: Shape = Field(description="The distribution that k was taken from.")
    coverage_probability: float | None = Field(description="The probability that k stands for.")
    U: float = Field(description="The expanded uncertainty, unrounded, after floors.")
    limited_by: Literal["cmc", "method"] | None = Field(description="The floor that U was raised to.")
    cmc: float | None = Field(description="The larger of the scope's CMC and the worksheet's own, at this point.")
    accredited: bool | None = Field(description="It lies within the worksheet's `scope`; null without one.")
    reported: Reported
    mpe: float | None = Field(description="The limit, where it is the same on both sides.")
    limits: tuple[float | None, float | None] | None = Field(description="The lower and the upper limit.")
    decision: Decision | None = Field(description="Null without a limit or a decision rule.")
    conformance_probability: float | None = Field(description="The probability that the true value is within limits.")
    budget: list[BudgetLine] = Field(description="A line for each source of uncertainty.")
    monte_carlo: Simulated | None = Field(default=None, description="Its simulation, if one was asked for.")

    def judged(self) -> Iterator[tuple[str, Limits]]:
        """Each reported U of this point that is set against limits, with those limits."""
        if self.limits:
            yield self.reported.U, Limits(*self.limits)


class Summary(BaseModel):
    decision: Decision | None = Field(description="The worst of all decisions; null while anything blocks.")
    smallest_ratio: str | None = Field(
        default=None, description="The smallest T / U, rounded down. Under `simple`, or a rule with `min_ratio`."
    )


class Result(BaseModel):
    procedure: str = Field(description="The worksheet's procedure.")
    unit: str = Field(description="The unit of the values.")
    engine_version: str = Field(default=ENGINE_VERSION, description="The version of the engine that computed it.")
    points: Sequence[Point] = Field(description="In the order of the readings.")
    summary: Summary
    findings: list[Finding] = Field(description="Blocks first, then warnings.")

    @property
    def blocked(self) -> bool:
        return any(finding.severity == "block" for finding in self.findings)

    def table(self) -> list[dict[str, str | None]]:
        """The printed figures of each point, by column, for a plain-text view."""
        raise NotImplementedError
