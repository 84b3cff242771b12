"""The worksheet of a display that is fed a simulated signal, and the signal that stands for each value."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labsys.metrology import sensors
from labsys.metrology.amount import Amount
from labsys.metrology.errors import WorksheetError
from labsys.metrology.field_standards import FieldStandard, Rated
from labsys.metrology.fields import MAX_POINTS, Finite, NonNegative, Number, Positive, Range, Section, Spanned, one_of
from labsys.metrology.noise import outside
from labsys.metrology.procedures.chamber.series import AnySeries
from labsys.metrology.procedures.chamber.standards import Room
from labsys.metrology.rounding import printed, round_to
from labsys.metrology.text import _
from labsys.metrology.worksheet import Worksheet

# For each signal, the units that a simulator may give it in, the usual one first, and how many make one of that.
SIGNAL_UNITS = {
    "current": {"mA": 1.0},
    "voltage": {"V": 1.0, "mV": 1000.0},
    "pt100": {"ohm": 1.0},
    "thermocouple": {"mV": 1.0, "V": 0.001},
}
SETTING_PLACES = {"mA": -4, "V": -7, "mV": -4, "ohm": -3, "degC": -3, "%RH": -3}
USUAL_ENDS = {"current": (4.0, 20.0), "voltage": (0.0, 10.0)}
# Below this, type B gives the same voltage at two temperatures.
LOWEST_OF_TYPE_B = 50.0


class Signal(Section):
    """What the display's input takes."""

    kind: Annotated[str, one_of(SIGNAL_UNITS)] = Field(description="The kind of input.")
    range: Range | None = Field(
        default=None, description="The mA or V at the ends of the display's range. Absent: 4 to 20 mA, or 0 to 10 V."
    )
    thermocouple: Annotated[str, one_of(sensors.THERMOCOUPLE_RANGES)] | None = Field(
        default=None, description="Its type, by IEC 60584."
    )

    @model_validator(mode="after")
    def _fields_suit_the_kind(self) -> Self:
        if (self.kind == "thermocouple") != (self.thermocouple is not None):
            raise WorksheetError.at("thermocouple", _("Give the type for a thermocouple, and for nothing else."))
        if self.range and self.kind not in USUAL_ENDS:
            raise WorksheetError.at("range", _("This applies only to a current or a voltage."))
        return self

    @property
    def defined(self) -> tuple[float, float] | None:
        """The temperatures for which the sensor's standard gives a value."""
        if self.thermocouple:
            low, high = sensors.THERMOCOUPLE_RANGES[self.thermocouple]
            return LOWEST_OF_TYPE_B if self.thermocouple == "B" else low, high
        return sensors.PLATINUM_RANGE if self.kind == "pt100" else None


class Indicator(Rated, Spanned):
    """The chamber's display, without its sensor."""

    range: Range = Field(description="Its lowest and highest value.")
    signal: Signal = Field(description="What its input takes.")
    resolution: Positive | None = Field(default=None, description="One digit.")
    mpe: Amount | None = Field(default=None, description="Its permissible error.")


class SimulationMethod(Section):
    junction_temperature: Annotated[Finite, Field(ge=0, le=100)] = Field(
        default=0.0, description="Of a thermocouple's reference junction, in °C, where a voltage is set."
    )
    junction_half_width: NonNegative | None = Field(default=None, description="How well that is known, in K.")
    leads_half_width: NonNegative | None = Field(
        default=None, description="The leads' effect, in the worksheet's unit."
    )


class Simulator(FieldStandard):
    role: Literal["simulator"] = Field(description="What it does.")
    unit: Annotated[str, one_of(SETTING_PLACES)] | None = Field(
        default=None, description="The unit in which it is set and calibrated; the worksheet's if absent."
    )


class SimulationRow(Section):
    nominal: Number | None = Field(default=None, description="The value to simulate.")
    signal: Number | None = Field(default=None, description="The simulator's setting, if not that of the nominal.")
    up: AnySeries | None = Field(default=None, description="The display's readings on the way up.")
    down: AnySeries | None = Field(default=None, description="Those on the way down, which is optional.")


class SimulationWorksheet(Worksheet):
    procedure: Literal["chamber-simulation"] = Field(description="The procedure's name.")
    unit: Literal["degC", "%RH"] = Field(default="degC", description="The display's unit.")
    instrument: Indicator = Field(description="The display.")
    method: SimulationMethod = Field(default=SimulationMethod(), description="The connection.")
    conditions: Room = Field(default=Room(), description="The room.")
    standards: Annotated[list[Simulator], Field(max_length=100)] = Field(
        default=[], description="Simulators, all in one unit."
    )
    readings: Annotated[list[SimulationRow], Field(max_length=MAX_POINTS)] = Field(
        default=[], description="A row for each step."
    )
    cmc: Amount | None = Field(default=None, description="The accredited capability.")

    @model_validator(mode="after")
    def _a_sensor_gives_temperature(self) -> Self:
        if self.instrument.signal.defined and self.unit != "degC":
            raise WorksheetError.at("unit", _("A Pt100 or a thermocouple needs a display in °C."))
        return self

    @property
    def signal_unit(self) -> str:
        """The simulator's, or else the signal's usual one."""
        if self.standards:
            return self.standards[0].unit or self.unit
        return next(iter(SIGNAL_UNITS[self.instrument.signal.kind]))

    @property
    def simulator_fits(self) -> bool:
        return self.signal_unit in (self.unit, *SIGNAL_UNITS[self.instrument.signal.kind])

    def can_simulate(self, value: float) -> bool:
        defined = self.instrument.signal.defined
        return self.simulator_fits and not (defined and outside(value, *defined))

    def signal_at(self, value: float) -> float:
        """Returns the signal that stands for a value, in `signal_unit`."""
        signal = self.instrument.signal
        if self.signal_unit == self.unit:
            return value
        if signal.thermocouple:
            junction = sensors.thermocouple_millivolts(signal.thermocouple, self.method.junction_temperature)
            size = sensors.thermocouple_millivolts(signal.thermocouple, value) - junction
        elif signal.kind == "pt100":
            size = sensors.platinum_ohms(value)
        else:
            low, high = signal.range or USUAL_ENDS[signal.kind]
            size = low + (high - low) * (value - self.instrument.range[0]) / self.instrument.span
        return size * SIGNAL_UNITS[signal.kind][self.signal_unit]

    def slope_at(self, value: float) -> float:
        step = 0.01 if self.instrument.signal.defined else self.instrument.span + abs(value)
        return (self.signal_at(value + step) - self.signal_at(value - step)) / (2 * step)

    def value_of(self, signal: float, near: float) -> float | None:
        """What a signal stands for, by Newton's method. None if it is beyond the sensor's table."""
        value = near
        for _round in range(20):
            value += (signal - self.signal_at(value)) / self.slope_at(value)
            # A simulator's error may take the last step of the table a little beyond it.
            if not any(map(self.can_simulate, (value - 1, value + 1))):
                return None
        return value

    def setting(self, value: float) -> str:
        """What to set the simulator to."""
        return printed(round_to(self.signal_at(value), SETTING_PLACES[self.signal_unit]).normalize())
