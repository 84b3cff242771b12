"""The worksheet of a pressure gauge. Pressures are in its `unit`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from labsys.metrology.amount import Amount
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
    one_of,
    ordered,
)
from labsys.metrology.media import Medium
from labsys.metrology.noise import as_decimal, outside
from labsys.metrology.procedures.piston_gauge.worksheet import Piston, Temperature, WeightNames, named_once
from labsys.metrology.procedures.pressure_gauge.classes import COARSEST, AccuracyClass, class_percentages
from labsys.metrology.procedures.pressure_gauge.sequences import SEQUENCES, MeasuringSequence
from labsys.metrology.standards import Standard
from labsys.metrology.text import _
from labsys.metrology.units import PressureUnit
from labsys.metrology.validation import validate
from labsys.metrology.worksheet import Worksheet

MAX_STANDARDS = 20

# Fractions of span per kelvin (EN 837).
TEMPERATURE_COEFFICIENTS = {"bourdon": 0.0004, "capsule": 0.0006, "diaphragm": 0.0008}


def _one_value_is_both_ends(data: Any) -> Any:
    return data if isinstance(data, list | tuple) else (validate(Percentage, data),) * 2


Humidities = Annotated[
    tuple[Percentage, Percentage],
    AfterValidator(ordered),
    BeforeValidator(_one_value_is_both_ends, json_schema_input_type=Percentage | tuple[Percentage, Percentage]),
]
SixSeries = Annotated[list[Number | None], Field(max_length=6)]


class GaugeInstrument(Spanned):
    """The gauge under calibration."""

    mode: Literal["gauge", "absolute", "differential"] = Field(default="gauge", description="The kind of pressure.")
    range: Range = Field(description="The two ends of the dial.")
    accuracy_class: AccuracyClass | None = Field(default=None, description="In % of span, or an ASME B40.1 grade.")
    mpe: Amount | None = Field(default=None, description="The permissible error; it overrides the class.")
    division: Positive | None = Field(default=None, description="The pressure between two neighbouring marks.")
    element: Literal["bourdon", "capsule", "diaphragm"] | None = Field(
        default=None, description="The sensing element, which gives the usual temperature coefficient."
    )
    temperature_coefficient: Number | None = Field(
        default=None, description="A fraction of span per K; it overrides the element's."
    )
    reference_temperature: Celsius = Field(default=20.0, description="At which it reads true, in °C.")
    pointer_stop: Flag = Field(default=False, description="The pointer rests on a stop at zero.")
    lowest_mark: Number | None = Field(
        default=None, description="With a pointer stop, where the linear scale begins; one division if absent."
    )
    temperature_range: Temperatures | None = Field(default=None, description="The maker's working range, in °C.")
    special_medium: Literal["oxygen", "acetylene"] | None = Field(
        default=None, description="The gas that the dial is marked for. Such a gauge must not meet oil."
    )

    @property
    def has_zero(self) -> bool:
        """Whether its zero can be checked by venting it."""
        return self.pointer_stop or (self.mode != "absolute" and self.range[0] <= 0 <= self.range[1])

    @property
    def coefficient(self) -> float | None:
        if self.temperature_coefficient is not None:
            return abs(self.temperature_coefficient)
        return TEMPERATURE_COEFFICIENTS[self.element] if self.element else None

    @property
    def grade(self) -> float:
        """The one class, in % of span, that sequences go by: its finer part, or else the mpe at full scale."""
        if self.accuracy_class is not None:
            return min(class_percentages(self.accuracy_class))
        if self.mpe is not None:
            return float(as_decimal(100 * self.mpe.at(max(self.range, key=abs), self.span) / self.span))
        return COARSEST

    def limit(self, pressure: float) -> float | None:
        """The permissible error at a pressure."""
        if self.mpe is not None:
            return self.mpe.at(pressure, self.span)
        if self.accuracy_class is None:
            return None
        outer, middle = class_percentages(self.accuracy_class)
        position = (pressure - self.range[0]) / self.span
        return (outer if outside(position, 0.25, 0.75) else middle) * self.span / 100

    @model_validator(mode="after")
    def _mark_is_on_the_dial(self) -> Self:
        if self.lowest_mark is not None and not self.range[0] <= self.lowest_mark < self.range[1]:
            raise WorksheetError.at("lowest_mark", _("Must lie within the gauge's range."))
        return self


class GaugeMethod(Section):
    """How the gauge is measured and evaluated."""

    sequence: Annotated[str, one_of(SEQUENCES)] | None = Field(default=None, description="The measuring sequence.")
    subdivisions: Literal[4, 5, 10] | None = Field(default=None, description="The parts that a division is read to.")
    budget: Literal["ea-4/02", "cg-17"] = Field(default="ea-4/02", description="How scatter enters the budget.")
    report: Literal["directions", "mean"] = Field(
        default="directions", description="A result for each direction, or one for their mean."
    )
    remounted: Flag = Field(default=False, description="The gauge was mounted anew for the third cycle.")
    calibrated_range: Range | None = Field(default=None, description="Where it is narrower than the dial.")
    standard_ratio: Annotated[Finite, Field(gt=0, le=1)] = Field(
        default=0.25, description="The share of the limit that twice the standards' uncertainty may take."
    )


class GaugeConditions(Section):
    """The room and the set-up."""

    temperature: Temperatures | None = Field(default=None, description="The room's lowest and highest, in °C.")
    humidity: Humidities | None = Field(default=None, description="In %RH: one value, or the lowest and highest.")
    barometric_pressure: Positive | None = Field(default=None, description="In the worksheet's unit.")
    medium: Medium = Field(default=Medium(), description="Needed where there is a head.")
    gravity: Positive = Field(default=9.80665, description="Local gravity, in m/s2. A piston gauge has no default.")
    height: Number = Field(default=0.0, description="The gauge's level above the standard's, in m.")
    height_tolerance: NonNegative = Field(default=0.0, description="The height that is not corrected, in m.")
    separator: Amount | None = Field(default=None, description="The error of a media separator, as a half-width.")
    soak_hours: NonNegative | None = Field(default=None, description="How long the gauge stood in the room.")
    piston_temperature: Temperature | None = Field(default=None, description="A piston gauge's, in °C.")
    residual_pressure: NonNegative | None = Field(
        default=None, description="Around a piston gauge's weights, if they are in vacuum."
    )


class PointerChecks(Section):
    """The checks of the zero and of the pointer, which the gauge must pass."""

    zero: Number | None = Field(default=None, description="The indication at zero pressure.")
    pointer_smooth: Flag | None = Field(default=None, description="The pointer travels smoothly.")
    pointer_overlap: NonNegative | None = Field(default=None, description="Its overlap with the smallest marks, in %.")
    pointer_vibration: NonNegative | None = Field(default=None, description="Its vibration, in divisions.")


class GaugeChecks(PointerChecks):
    """The checks before measuring. One that is neither given nor confirmed is noted as missing."""

    confirmed: Flag = Field(
        default=False, description="The soak, the preloading, the zero and the pointer are in order, unless given."
    )
    after_adjustment: PointerChecks = Field(
        default=PointerChecks(),
        description="Those repeated after an adjustment. They count unless `before_adjustment`.",
    )
    preloads: Count | None = Field(default=None, description="How many times the gauge was preloaded.")
    tilt: Number | None = Field(default=None, description="The dial's angle from its working position, in degrees.")
    leak: Annotated[list[Number | None], Field(max_length=4)] = Field(
        default=[], description="A closed barometer's leak test: four readings, 2 min apart."
    )


class GaugeStandard(Standard):
    """A pressure standard, with its figures in its own unit."""

    role: Literal["reference", "barometer"] = Field(
        description="A `barometer` turns the gauge pressure of a `reference` into absolute pressure."
    )
    unit: PressureUnit | None = Field(default=None, description="The unit of its figures; the worksheet's if absent.")
    piston_gauge: Flag = Field(default=False, description="It is a piston gauge, which needs ordinary air around it.")
    piston: Piston | None = Field(default=None, description="A piston gauge whose pressure follows from a row's load.")

    @model_validator(mode="after")
    def _a_piston_has_its_own_budget(self) -> Self:
        if self.piston and self.role != "reference":
            raise WorksheetError.at("role", _("A piston gauge can only be the reference."))
        if self.piston and self.uncertainty is not None:
            raise WorksheetError.at("uncertainty", _("A piston gauge's uncertainty follows from its own budget."))
        return self


class GaugeRow(Section):
    """One pressure point. A list that is left out equals the nominal; null in a list is not measured."""

    nominal: Number = Field(description="The pressure that was aimed at.")
    indication: SixSeries | None = Field(default=None, description="The gauge's readings in series M1 to M6.")
    reference: SixSeries | None = Field(default=None, description="The standard's readings in series M1 to M6.")
    standard: Name | None = Field(default=None, description="The name of the reference used, if there are several.")
    load: WeightNames | None = Field(
        default=None, description="The names of a piston gauge's weights, in place of `reference`. Empty: no load."
    )

    @model_validator(mode="after")
    def _each_weight_once(self) -> Self:
        named_once(self.load or [], "load")
        return self


class GaugeWorksheet(Worksheet):
    """The calibration of a dial pressure gauge or an aneroid barometer."""

    procedure: Literal["pressure-gauge"] = Field(description="The procedure's name.")
    unit: PressureUnit = Field(description="The unit of every pressure, unless a standard names its own.")
    instrument: GaugeInstrument
    method: GaugeMethod = GaugeMethod()
    conditions: GaugeConditions = GaugeConditions()
    checks: GaugeChecks = GaugeChecks()
    standards: list[GaugeStandard] = Field(default=[], max_length=MAX_STANDARDS, description="The standards used.")
    readings: list[GaugeRow] = Field(default=[], max_length=MAX_POINTS, description="A row for each pressure point.")
    cmc: Amount | None = Field(default=None, description="The laboratory's accredited capability: a floor of U.")

    @property
    def sequence(self) -> MeasuringSequence | None:
        return SEQUENCES[self.method.sequence].for_class(self.instrument.grade) if self.method.sequence else None

    @model_validator(mode="before")
    @classmethod
    def _a_barometer_means_absolute(cls, data: Any) -> Any:
        match data:
            case {"instrument": dict(instrument), "standards": list(standards)} if not instrument.get("mode"):
                if any(isinstance(each, dict) and each.get("role") == "barometer" for each in standards):
                    return {**data, "instrument": {**instrument, "mode": "absolute"}}
        return data

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        calibrated_range(self.instrument, self.method)
        names = [standard.name for standard in self.standards if standard.role == "reference"]
        for index, row in enumerate(self.readings):
            if row.standard is not None and names.count(row.standard) != 1:
                raise WorksheetError.at(
                    f"readings.{index}.standard", _("Must be the name of exactly one reference standard.")
                )
        return self


def calibrated_range(instrument: GaugeInstrument, method: GaugeMethod) -> tuple[float, float]:
    ends = method.calibrated_range or instrument.range
    if any(outside(end, *instrument.range) for end in ends):
        raise WorksheetError.at("method.calibrated_range", _("Must lie within the gauge's range."))
    return ends
