"""The result of a calibration of length."""

from typing import Literal

from pydantic import BaseModel, Field

from labsys.metrology.conformity import Decision
from labsys.metrology.formula import UncertaintyFormula
from labsys.metrology.result import Point, Reported, Result, Summary


class LengthReported(Reported):
    """What a certificate prints for one point. Each figure is rounded from its own unrounded value."""

    nominal: str = Field(description="The nominal length, in `nominal_unit`.")
    reference: str = Field(description="The true length that an instrument was shown, or a gauge's nominal length.")
    measured: str = Field(description="An instrument's mean indication, or a gauge's length; in `nominal_unit`.")
    correction: str | None = Field(default=None, description="What an error has gained by its correction to 20 °C.")
    lower: str | None = Field(description="The lower limit.")
    upper: str | None = Field(description="The upper limit.")
    hysteresis: str | None = Field(default=None, description="The difference of the printed errors, out and in.")


class LengthPoint(Point):
    row: int = Field(description="The index of its row in the worksheet's readings.")
    nominal: float = Field(description="The nominal length, in `nominal_unit`.")
    label: str | None = Field(description="The row's label.")
    group: str | None = Field(description="The row's group.")
    direction: Literal["in", "out"] | None = Field(description="The row's direction.")
    repositionings: int = Field(description="The row's repositionings.")
    blocks: list[str] = Field(description="The standard's blocks that were used.")
    temperature_correction: float | None = Field(description="What was added to bring the value to 20 °C.")
    deformation_correction: float | None = Field(description="What was added for the probes' indentation.")
    hysteresis: float | None = Field(default=None, description="|error out − error in|; null without both.")
    reported: LengthReported


class LengthReportedSummary(BaseModel):
    """Taken from the printed figures, so that a reader finds them in the table."""

    max_error: str | None = Field(description="The largest |value|.")
    error_span: str | None = Field(description="The highest value minus the lowest.")
    max_hysteresis: str | None = Field(description="The largest hysteresis.")


class LengthSummary(Summary):
    measurand: Literal["error", "deviation"] = Field(description="Error of indication, or deviation from nominal.")
    hysteresis_decision: Decision | None = Field(description="Hysteresis against its limit, with no guard band.")
    formula: UncertaintyFormula | None = Field(default=None, description="For gauge blocks.")
    order: int | None = Field(default=None, description="The order of OIML R 30 that all the gauge blocks reach.")
    measured_twice: bool = Field(default=False, description="Two people have each measured every gauge block.")
    reported: LengthReportedSummary


class LengthResult(Result):
    nominal_unit: str = Field(description="The unit of nominal lengths: the worksheet's.")
    points: list[LengthPoint] = Field(description="One for each row that has readings, in their order.")
    summary: LengthSummary

    def table(self) -> list[dict[str, str | None]]:
        return [
            {
                f"nominal/{self.nominal_unit}": point.reported.nominal,
                "where": point.group or point.direction or point.label,
                "blocks": " + ".join(point.blocks) or None,
                self.summary.measurand: point.reported.value,
                "U": point.reported.U,
                "k": point.reported.k,
                "coverage": point.coverage,
                "floor": point.limited_by,
                "hysteresis": point.reported.hysteresis,
                "lower": point.reported.lower,
                "upper": point.reported.upper,
                "decision": point.decision,
            }
            for point in self.points
        ]
