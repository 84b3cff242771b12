"""The results of a chamber, and of its display alone."""

from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel, Field

from labsys.metrology.conformity import Decision, Limits
from labsys.metrology.procedures.chamber.worksheet import Quantity
from labsys.metrology.result import Point, Reported, Result, Summary

Trace = list[tuple[float | None, float]]


class SensorReported(Reported):
    """`value` is the distance from the set point, and `mpe` the tolerance."""

    mean: str = Field(description="The corrected mean.")
    from_reference: str = Field(description="Its mean minus the reference's.")
    fluctuation: str | None = Field(description="Its highest reading minus its lowest.")


class Sensor(BaseModel):
    """One place. Its U leaves out the homogeneity and the display's lines."""

    place: str = Field(description="Its name.")
    channel: str | None = Field(description="The channel that measured it.")
    mean: float = Field(description="The corrected mean temperature, or the humidity worked out from it.")
    from_setpoint: float | None = Field(description="Its mean minus the set point.")
    from_reference: float = Field(description="Its mean minus the reference's: for A and B, the centre's.")
    fluctuation: float | None = Field(description="Its highest reading minus its lowest; null if not known.")
    U: float = Field(description="The expanded uncertainty of its mean.")
    slope: float | None = Field(description="Of a humidity that was worked out: %RH for each K at this place.")
    decision: Decision | None = Field(description="Against the tolerance.")
    fluctuation_decision: Decision | None = Field(description="Against the limit of fluctuation, with no guard band.")
    reported: SensorReported
    trace: Trace = Field(description="For a plot: minutes (null without times) and corrected values, thinned out.")


class ChamberReported(Reported):
    """What a certificate prints for one point. Each figure is rounded by itself."""

    setpoint: str | None = Field(description="The set point of its quantity.")
    indication: str = Field(description="The display's mean.")
    reference: str = Field(description="The reference's corrected mean.")
    from_setpoint: str | None = Field(description="The reference minus the set point.")
    homogeneity: str | None = Field(description="As it enters the budget; null with one sensor.")
    stability: str | None = Field(description="As it enters the budget; null if no reading was repeated.")
    gradient: str | None = Field(description="The largest difference of two means.")
    fluctuation: str | None = Field(description="The largest of any sensor.")
    radiation: str | None = Field(description="The half-width for radiation.")
    loading: str | None = Field(description="Loaded minus empty.")
    minutes: str | None = Field(description="From the reference's first reading to its last.")


class ChamberPoint(Point):
    """Its value is the display's error at the reference place, and its decision is against `mpe` alone."""

    row: int = Field(description="The index of its row in the worksheet's readings.")
    quantity: Quantity = Field(description="What was measured.")
    unit: str = Field(description="degC or %RH.")
    place: str = Field(description="The place of the reference.")
    setpoint: float | None = Field(description="The set point of its quantity.")
    indication: float = Field(description="The display's mean.")
    reference: float = Field(description="The reference's corrected mean.")
    from_setpoint: float | None = Field(description="The reference minus the set point.")
    count: int = Field(description="The number of the reference's readings.")
    homogeneity: float = Field(description="The half-width for the differences between places.")
    stability: float = Field(description="The half-width for changes in time.")
    gradient: float | None = Field(description="The largest difference of two means; null with one sensor.")
    fluctuation: float | None = Field(description="The largest of any sensor.")
    radiation: float | None = Field(description="The half-width for radiation.")
    absolute_humidity: float | None = Field(description="In g/m3.")
    tolerance_decision: Decision | None = Field(description="The worst of its sensors' decisions.")
    fluctuation_decision: Decision | None = Field(description="The worst of its sensors' fluctuations.")
    sensors: list[Sensor] = Field(description="Each place that was not excluded.")
    indication_trace: Trace = Field(description="The display's readings, as a sensor's `trace`.")
    reported: ChamberReported

    def judged(self) -> Iterator[tuple[str, Limits]]:
        """The display's U against its limits, and each place's against the tolerance."""
        yield from super().judged()
        for shown in (sensor.reported for sensor in self.sensors):
            if shown.mpe is not None:
                yield shown.U, Limits.within(float(shown.mpe))


class ChamberSummary(Summary):
    display_decision: Decision | None = Field(description="The display's errors against `mpe`.")
    tolerance_decision: Decision | None = Field(description="Every sensor against `tolerance`.")
    fluctuation_decision: Decision | None = Field(description="Every sensor against `max_fluctuation`.")
    single_point: bool = Field(description="There is only one set point.")
    single_levels: dict[str, str] = Field(description="By quantity, its set point as printed, if it has only one.")
    holds_for: Literal["working-space", "places"] | None = Field(description="What the result holds for.")


class ChamberResult(Result):
    points: list[ChamberPoint] = Field(description="For each row its temperature and, if measured, its humidity.")
    summary: ChamberSummary

    def table(self) -> list[dict[str, str | None]]:
        names = (
            "setpoint",
            "indication",
            "reference",
            "value",
            "U",
            "k",
            "homogeneity",
            "stability",
            "gradient",
            "mpe",
        )
        return [
            {
                "unit": point.unit,
                **{name: getattr(point.reported, name) for name in names},
                "display": point.decision,
                "tolerance": point.tolerance_decision,
                "fluctuation": point.fluctuation_decision,
            }
            for point in self.points
        ]


class SimulationReported(Reported):
    nominal: str = Field(description="The simulated value that was aimed at.")
    signal: str | None = Field(description="The simulator's setting, in `signal_unit`.")
    reference: str = Field(description="The value that the corrected signal stands for.")
    indication: str = Field(description="The display's mean.")


class SimulationPoint(Point):
    row: int = Field(description="The index of its row in the worksheet's readings.")
    nominal: float = Field(description="The simulated value that was aimed at.")
    direction: Literal["up", "down"] = Field(description="From which side it was approached.")
    reported: SimulationReported


class SimulationSummary(Summary):
    error_plus_U_decision: Decision | None = Field(description="Fail where any error plus U passes the limit.")


class SimulationResult(Result):
    signal_unit: str = Field(description="The simulator's unit.")
    points: list[SimulationPoint] = Field(description="For each row, up and then down.")
    summary: SimulationSummary

    def table(self) -> list[dict[str, str | None]]:
        return [
            {"direction": point.direction, **point.reported.model_dump(), "decision": point.decision}
            for point in self.points
        ]
