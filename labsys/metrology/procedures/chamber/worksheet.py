"""The worksheet of a chamber."""

from math import prod
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from labsys.metrology.amount import Amount, require_range
from labsys.metrology.errors import WorksheetError
from labsys.metrology.field_standards import Rated
from labsys.metrology.fields import (
    MAX_POINTS,
    Celsius,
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
)
from labsys.metrology.noise import exceeds
from labsys.metrology.procedures.chamber.places import MAX_SENSORS, Triple
from labsys.metrology.procedures.chamber.series import AnySeries
from labsys.metrology.procedures.chamber.standards import ChamberStandard, Room
from labsys.metrology.text import _
from labsys.metrology.validation import validate
from labsys.metrology.worksheet import Worksheet

Quantity = Literal["temperature", "humidity"]
Text = Annotated[str, Field(strict=True, min_length=1, max_length=5000)]
Side = Annotated[Positive, Field(le=100)]

UNITS = {"temperature": "degC", "humidity": "%RH"}
DIFFERENCES = {"temperature": "K", "humidity": "%RH"}
HUMIDITY_SOURCES = ("humidity", "dew_point", "frost_point", "wet_bulb")


class Display(Spanned):
    """One quantity of a chamber, in °C or %RH."""

    range: Range | None = Field(default=None, description="What can be set; gives the span.")
    resolution: Positive | None = Field(default=None, description="One digit of the display.")
    mpe: Amount | None = Field(default=None, description="Limits the display's error at the reference place.")
    tolerance: Amount | None = Field(default=None, description="Limits every sensor's distance from the set point.")
    max_fluctuation: Positive | None = Field(default=None, description="Limits a sensor's highest minus lowest.")

    @model_validator(mode="after")
    def _a_span_needs_a_range(self) -> Self:
        require_range("range", self.range, (self.mpe, self.tolerance))
        return self


class Dimensions(Section):
    """Inside the chamber, in m."""

    width: Side = Field(description="From the left wall to the right.")
    depth: Side = Field(description="From the door to the back.")
    height: Side = Field(description="From the floor to the ceiling.")


class Chamber(Rated):
    volume: Annotated[Positive, Field(le=1e6)] | None = Field(
        default=None, description="In m3. Absent: the product of the dimensions."
    )
    dimensions: Dimensions | None = Field(default=None, description="Inside the chamber.")
    temperature: Display = Field(default=Display(), description="Its temperature's display and limits.")
    humidity: Display = Field(default=Display(), description="Its humidity's display and limits.")

    @property
    def sides(self) -> Triple | None:
        inside = self.dimensions
        return (inside.width, inside.depth, inside.height) if inside else None

    @property
    def cubic_metres(self) -> float | None:
        return self.volume or (prod(self.sides) if self.sides else None)


class Place(Section):
    """Where a sensor is."""

    name: Name = Field(description="Its key in a row's `temperature`.")
    position: tuple[NonNegative, NonNegative, NonNegative] | None = Field(
        default=None, description="In m from the left wall, the door and the floor."
    )
    channel: Name | None = Field(default=None, description="Its channel in the thermometer's `channel_errors`.")


class Load(Section):
    """What is in the chamber."""

    description: Text | None = Field(default=None, description="In words.")
    dummy_percent: Percentage | None = Field(default=None, description="For a dummy: how much of the space it fills.")
    gives_off_heat: Flag = Field(default=False, description="Then every row needs its `loading`.")


class ChamberMethod(Section):
    kind: Literal["A", "B", "C"] | None = Field(default=None, description="Empty, loaded, or single places.")
    reference_sensor: Name | None = Field(default=None, description="The reference place: for A and B, the centre.")
    humidity_sensor: Name | None = Field(
        default=None, description="The sensor beside which humidity is measured. Absent: the reference."
    )
    places: Annotated[list[Place], Field(max_length=MAX_SENSORS)] = Field(
        default=[], description="If given, every sensor must be among them."
    )
    grid: Flag = Field(default=False, description="Ask for a grid of 1 m from 2 m3, as DKD-R 5-7 does.")
    homogeneity_fraction: Annotated[Finite, Field(gt=0, le=1)] = Field(
        default=1.0, description="The part of the largest distance that enters the budget. Under 1 only in method C."
    )
    humidity_constant: Literal["absolute-humidity", "vapour-pressure"] = Field(
        default="absolute-humidity", description="What is taken to be the same at every sensor."
    )
    humidity_over: Literal["water", "ice"] = Field(default="water", description="Of relative humidity below 0 °C.")
    frozen_bulb: Flag | None = Field(default=None, description="Whether a wet bulb below 0 °C was covered in ice.")
    humidity_cmc: Amount | None = Field(default=None, description="As `cmc.humidity`; the larger counts.")
    load: Load = Field(default=Load(), description="What is in the chamber.")
    loading_requested: Flag = Field(default=False, description="The customer asks for the effect of loading.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.homogeneity_fraction < 1 and self.kind in ("A", "B"):
            raise WorksheetError.at("homogeneity_fraction", _("Only method C may take a fraction of the homogeneity."))
        if len({place.name for place in self.places}) < len(self.places):
            raise WorksheetError.at("places", _("Two places have the same name."))
        return self


class SetPoint(Section):
    temperature: Celsius | None = Field(default=None, description="In °C.")
    humidity: Percentage | None = Field(default=None, description="In %RH.")

    @property
    def title(self) -> str:
        parts = ((self.temperature, "°C"), (self.humidity, "%RH"))
        return ", ".join(f"{value:g} {unit}".replace("-", "−") for value, unit in parts if value is not None) or "?"


class Indication(Section):
    """What the chamber's own display showed."""

    temperature: AnySeries | None = Field(default=None, description="In °C.")
    humidity: AnySeries | None = Field(default=None, description="In %RH.")


class Radiation(Section):
    method: Literal["emissivity", "shield", "wall"] | None = Field(default=None, description="How it was measured.")
    difference: Number | None = Field(default=None, description="Between the two thermometers, in K.")
    wall_temperature: Celsius | None = Field(
        default=None, description="In °C. For `wall`, it gives the difference where that is absent."
    )


class Exclusion(Section):
    """A sensor that the technician leaves out."""

    place: Name | None = Field(default=None, description="Its series, if the row has one, is not used.")
    channel: Name | None = Field(default=None, description="The logger's name for it.")
    reason: Text = Field(description="Why.")


class LogFile(Section):
    name: Name = Field(description="The file's name.")
    sha256: Name = Field(description="The digest of its bytes.")


class Window(Section):
    """The part of a logger's record that the row holds."""

    start: Name = Field(description="Local ISO time.")
    end: Name = Field(description="Local ISO time.")
    files: list[LogFile] = Field(default=[], fail_fast=True, description="Where it came from.")


class ChamberRow(Section):
    """One set point."""

    setpoint: SetPoint = Field(default=SetPoint(), description="What the chamber was set to.")
    indication: Indication = Field(default=Indication(), description="What its display showed.")
    temperature: Annotated[dict[Name, AnySeries | None], Field(max_length=MAX_SENSORS)] = Field(
        default={}, description="A series for each sensor, by its place."
    )
    humidity: AnySeries | None = Field(default=None, description="The hygrometer's readings, in %RH.")
    dew_point: AnySeries | None = Field(default=None, description="In °C, in place of `humidity`.")
    frost_point: AnySeries | None = Field(default=None, description="In °C, in place of `humidity`.")
    wet_bulb: AnySeries | None = Field(default=None, description="In °C, in place of `humidity`.")
    humidity_homogeneity: NonNegative | None = Field(default=None, description="In %RH, where it was measured.")
    radiation: Radiation | None = Field(default=None, description="Needed below 0 °C and above 50 °C.")
    loading: Number | None = Field(default=None, description="Loaded minus empty at the reference place, in K.")
    settled_seconds: NonNegative | None = Field(
        default=None, description="How long there was no systematic change before the first reading."
    )
    channels: dict[Name, Name] = Field(default={}, description="The logger's channel, by place.")
    excluded: list[Exclusion] = Field(default=[], fail_fast=True, description="Sensors that are left out.")
    window: Window | None = Field(default=None, description="Where the readings came from a logger's file.")
    given_twice: list[Name] = Field(
        default=[], fail_fast=True, description="What was both typed and read from a file. It blocks."
    )

    @property
    def title(self) -> str:
        return self.setpoint.title


class Capability(Section):
    """By quantity. A plain amount is the temperature's."""

    temperature: Amount | None = Field(default=None, description="In K.")
    humidity: Amount | None = Field(default=None, description="In %RH.")

    @model_validator(mode="before")
    @classmethod
    def _from_an_amount(cls, data: Any) -> Any:
        if isinstance(data, Capability) or (isinstance(data, dict) and not data.keys() & Amount.model_fields.keys()):
            return data
        return {"temperature": validate(Amount, data)}


class ChamberWorksheet(Worksheet):
    procedure: Literal["chamber"] = Field(description="The procedure's name.")
    unit: Literal["degC"] = Field(default="degC", description="Of temperatures. Humidity is in %RH.")
    instrument: Chamber = Field(default=Chamber(), description="The chamber.")
    method: ChamberMethod = Field(default=ChamberMethod(), description="How it is calibrated.")
    conditions: Room = Field(default=Room(), description="The room.")
    standards: Annotated[list[ChamberStandard], Field(max_length=100)] = Field(
        default=[], description="Thermometers, and a hygrometer."
    )
    readings: Annotated[list[ChamberRow], Field(max_length=MAX_POINTS)] = Field(
        default=[], description="A row for each set point."
    )
    cmc: Capability = Field(default=Capability(), description="The accredited capability.")

    def playing(self, role: str) -> list[ChamberStandard]:
        return [standard for standard in self.standards if standard.role == role]

    def floors(self, quantity: str) -> list[Amount]:
        stated = [getattr(self.cmc, quantity), self.method.humidity_cmc if quantity == "humidity" else None]
        return [each for each in stated if each]

    @model_validator(mode="after")
    def _a_span_needs_a_range(self) -> Self:
        for quantity in UNITS:
            display: Display = getattr(self.instrument, quantity)
            band = self.decision_rule.width if self.decision_rule and (display.mpe or display.tolerance) else None
            if display.resolution:  # Otherwise the chamber does not show this quantity.
                require_range(f"instrument.{quantity}.range", display.range, [band, *self.floors(quantity)])
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(standard.unit == "%RH" for standard in self.playing("thermometer")):
            raise WorksheetError.at("standards", _("A thermometer's unit must be degC."))
        for index, row in enumerate(self.scope or ()):
            if row.quantity not in UNITS:
                path = f"scope.{index}.quantity"
                raise WorksheetError.at(path, _("Must be one of: {choices}."), choices=", ".join(UNITS))
        for place in self.method.places:
            if any(map(exceeds, place.position or (), self.instrument.sides or ())):
                raise WorksheetError.at("method.places", _("{place} lies outside the chamber."), place=place.name)
        return self
