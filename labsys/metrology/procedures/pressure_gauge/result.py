"""The result of a pressure gauge's calibration."""

from typing import Literal

from pydantic import BaseModel, Field

from labsys.metrology.conformity import Decision
from labsys.metrology.result import Point, Reported, Result, Summary


class GaugeReported(Reported):
    """What a certificate prints for one result. Each figure is rounded on its own, to the last place of U."""

    nominal: str = Field(description="The row's nominal pressure.")
    indication: str = Field(description="The mean indication.")
    reference: str = Field(description="The mean true pressure.")
    hysteresis: str | None = Field(description="The row's hysteresis, which its limit is compared with.")
    direction_error: str | None = Field(
        default=None, description="Of a mean: the error of the direction that is further from zero."
    )
    value_percent: str = Field(description="The error, in % of span.")
    U_percent: str = Field(description="The expanded uncertainty, in % of span.")


class GaugePoint(Point):
    row: int = Field(description="The index of its row in the worksheet's readings.")
    nominal: float = Field(description="The row's nominal pressure.")
    direction: Literal["up", "down", "mean"] = Field(description="Rising, falling, or the mean of the two.")
    indication: float = Field(description="The mean indication.")
    reference: float = Field(description="The mean true pressure, after all corrections.")
    hysteresis: float | None = Field(description="The row's hysteresis; null until it has both directions.")
    reported: GaugeReported


class GaugeReportedSummary(BaseModel):
    """The largest of the printed figures, so that a reader finds each of them in the table."""

    max_error: str | None = Field(description="The largest |error|.")
    max_error_percent: str | None = Field(description="The same, in % of span.")
    max_hysteresis: str | None = Field(description="The largest hysteresis.")
    max_U: str | None = Field(description="The largest expanded uncertainty.")
    max_error_plus_U: str | None = Field(description="The largest |error| + U.")
    leak_rate: str | None = Field(description="The leak test's change of pressure in a minute, to two digits.")


class GaugeSummary(Summary):
    max_error: float | None = Field(description="The largest |error|.")
    max_hysteresis: float | None = Field(description="The largest hysteresis.")
    max_U: float | None = Field(description="The largest expanded uncertainty.")
    max_error_plus_U: float | None = Field(description="The largest |error| + U.")
    hysteresis_decision: Decision | None = Field(description="Hysteresis against the limit, with no guard band.")
    direction_decision: Decision | None = Field(
        default=None, description="Where the mean is reported: each direction's error against the limit, likewise."
    )
    zero_decision: Decision | None = Field(default=None, description="The zero check; null if it was not recorded.")
    pointer_decision: Decision | None = Field(default=None, description="The pointer's checks, likewise.")
    reported: GaugeReportedSummary


class GaugeResult(Result):
    points: list[GaugePoint] = Field(description="In the order of the readings; rising before falling.")
    summary: GaugeSummary

    def table(self) -> list[dict[str, str | None]]:
        return [
            {
                "nominal": point.reported.nominal,
                "direction": point.direction,
                "reference": point.reported.reference,
                "indication": point.reported.indication,
                "error": point.reported.value,
                "U": point.reported.U,
                "k": point.reported.k,
                "coverage": point.coverage,
                "floor": point.limited_by,
                "hysteresis": point.reported.hysteresis,
                **({"worse direction": point.reported.direction_error} if point.direction == "mean" else {}),
                "limit": point.reported.mpe,
                "decision": point.decision,
            }
            for point in self.points
        ]
