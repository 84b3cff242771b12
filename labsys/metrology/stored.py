"""Types of a result as it is stored: the JSON of the engine's models, whose fields explain each key.

A procedure's types list the keys that the application reads. Engine 1.0 did not write those that are `NotRequired`,
so read them with `get`. tests/metrology/test_stored.py holds these types to the models, and to old results.
"""

from collections.abc import Sequence
from typing import Generic, Literal, NotRequired

from typing_extensions import ReadOnly, TypedDict, TypeVar

from labsys.metrology.budget import Distribution
from labsys.metrology.conformity import Decision
from labsys.metrology.coverage import Shape
from labsys.metrology.formula import Form
from labsys.metrology.text import Parameter


class Message(TypedDict):
    """A finding, or a problem for which the engine refused a worksheet."""

    message: str
    template: str
    parameters: dict[str, Parameter]


class Finding(Message):
    code: str
    severity: Literal["block", "warning"]
    departure: bool
    cells: list[str]
    reason_optional: NotRequired[bool]


class BudgetLine(TypedDict):
    key: str
    label: str
    standard: str | None
    distribution: Distribution
    contribution: float
    share: float
    note: str | None


class Reported(TypedDict):
    value: str
    U: str
    k: str
    mpe: str | None


class Point(TypedDict):
    value: float
    u: float
    dof: float | None
    k: float
    coverage: Shape
    coverage_probability: float | None
    U: float
    limited_by: Literal["cmc", "method"] | None
    cmc: float | None
    accredited: NotRequired[bool | None]
    reported: ReadOnly[Reported]
    mpe: float | None
    limits: Sequence[float | None] | None
    decision: Decision | None
    conformance_probability: float | None
    budget: list[BudgetLine]


class Summary(TypedDict):
    decision: Decision | None
    smallest_ratio: NotRequired[str | None]


P = TypeVar("P", bound=Point, default=Point, covariant=True)
S = TypeVar("S", bound=Summary, default=Summary, covariant=True)


class Result(TypedDict, Generic[P, S]):
    unit: str
    points: ReadOnly[Sequence[P]]
    summary: ReadOnly[S]
    findings: list[Finding]


class NominalPoint(Point):
    """A point of a run's grid. Only a budget that is calculated with no readings has neither row nor nominal."""

    row: int
    nominal: float


class BudgetReported(Reported):
    nominal: str | None
    lower: str | None
    upper: str | None
    inputs: dict[str, str]


class BudgetPoint(NominalPoint):
    reported: ReadOnly[BudgetReported]


class IndicatedReported(Reported):
    indication: str
    reference: str


class GaugeReported(IndicatedReported):
    nominal: str
    hysteresis: str | None
    direction_error: NotRequired[str | None]
    value_percent: str
    U_percent: str


class GaugePoint(NominalPoint):
    direction: Literal["up", "down", "mean"]
    reported: ReadOnly[GaugeReported]


class GaugeReportedSummary(TypedDict):
    max_error: str | None
    max_hysteresis: str | None
    max_error_plus_U: str | None
    leak_rate: str | None


class GaugeSummary(Summary):
    hysteresis_decision: Decision | None
    direction_decision: NotRequired[Decision | None]
    zero_decision: NotRequired[Decision | None]
    pointer_decision: NotRequired[Decision | None]
    reported: GaugeReportedSummary


class LengthReported(Reported):
    nominal: str
    reference: str
    measured: str
    correction: NotRequired[str | None]
    lower: str | None
    upper: str | None
    hysteresis: str | None


class LengthPoint(NominalPoint):
    label: str | None
    group: str | None
    direction: Literal["in", "out"] | None
    repositionings: int
    temperature_correction: float | None
    deformation_correction: float | None
    reported: ReadOnly[LengthReported]


class LengthReportedSummary(TypedDict):
    max_error: str | None
    error_span: str | None
    max_hysteresis: str | None


class UncertaintyFormula(TypedDict):
    form: Form
    K: str
    R: str


class LengthSummary(Summary):
    measurand: Literal["error", "deviation"]
    hysteresis_decision: Decision | None
    formula: UncertaintyFormula | None
    order: int | None
    measured_twice: bool
    reported: LengthReportedSummary


class LengthResult(Result):
    points: ReadOnly[Sequence[LengthPoint]]
    summary: ReadOnly[LengthSummary]
    nominal_unit: str


# Pairs of minutes, which are None without times, and value.
Trace = Sequence[tuple[float | None, float]]


class SensorReported(Reported):
    mean: str
    from_reference: str
    fluctuation: str | None


class Sensor(TypedDict):
    place: str
    channel: str | None
    slope: NotRequired[float | None]
    decision: Decision | None
    fluctuation_decision: Decision | None
    reported: SensorReported
    trace: Trace


class ChamberReported(IndicatedReported):
    from_setpoint: str | None
    homogeneity: str | None
    stability: str | None
    gradient: str | None
    radiation: str | None
    loading: str | None
    minutes: str | None


class ChamberPoint(Point):
    row: int
    quantity: Literal["temperature", "humidity"]
    unit: str
    place: str
    setpoint: float | None
    count: int
    tolerance_decision: Decision | None
    fluctuation_decision: Decision | None
    sensors: list[Sensor]
    indication_trace: Trace
    reported: ReadOnly[ChamberReported]


class ChamberSummary(Summary):
    display_decision: Decision | None
    tolerance_decision: Decision | None
    fluctuation_decision: Decision | None
    single_point: bool
    single_levels: NotRequired[dict[str, str]]
    holds_for: Literal["working-space", "places"] | None


class SimulationReported(IndicatedReported):
    nominal: str
    signal: str | None


class SimulationPoint(NominalPoint):
    direction: Literal["up", "down"]
    reported: ReadOnly[SimulationReported]


class SimulationSummary(Summary):
    error_plus_U_decision: Decision | None


class SimulationResult(Result):
    points: ReadOnly[Sequence[SimulationPoint]]
    summary: ReadOnly[SimulationSummary]
    signal_unit: str


class FittedPoint(TypedDict):
    point: int
    nominal: float
    U: float
    cmc: float


BudgetResult = Result[BudgetPoint]
GaugeResult = Result[GaugePoint, GaugeSummary]
ChamberResult = Result[ChamberPoint, ChamberSummary]
