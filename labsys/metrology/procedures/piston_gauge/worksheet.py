"""The worksheet of a piston gauge. Pressures are in its `unit`, and all else is in SI units."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labsys.metrology.amount import Amount
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import (
    MAX_POINTS,
    Finite,
    Flag,
    Name,
    NonNegative,
    Number,
    Percentage,
    Positive,
    Section,
    one_of,
)
from labsys.metrology.media import Medium
from labsys.metrology.procedures.piston_gauge.rows import NOT_IN_MODE, PISTON_PPM, ROWS
from labsys.metrology.text import _
from labsys.metrology.units import PressureUnit, convert
from labsys.metrology.worksheet import Worksheet

MAX_WEIGHTS = 100
MAX_WANTED = 100
AIR_KPA = (10, 200)

Temperature = Annotated[Finite, Field(ge=-50, le=100)]
Gravity = Annotated[Finite, Field(ge=9.7, le=10)]
Proportion = Annotated[Finite, Field(ge=0, le=1)]
Rows = dict[Annotated[str, one_of(ROWS)], NonNegative | None]
WeightNames = Annotated[list[Name], Field(max_length=MAX_WEIGHTS)]


class Mass(Section):
    """Something that loads the piston."""

    mass: Annotated[Finite, Field(ge=1e-9, le=10_000)] = Field(description="In kg.")
    density: Annotated[Finite, Field(ge=500, le=25_000)] = Field(description="In kg/m3.")
    u: NonNegative | None = Field(default=None, description="The mass's standard uncertainty, in kg.")


class Weight(Mass):
    """A piece of the weight set."""

    name: Name = Field(description="As it is marked.")
    always_loaded: Flag = Field(default=False, description="It is part of every load, as the piston and the bell are.")


class PistonPreset(Section):
    """Typical uncertainties of a gas-operated piston gauge."""

    range: Annotated[str, one_of(PISTON_PPM)] = Field(description="The piston's pressure for each kilogram.")
    mass_set: Literal[35, 55] = Field(description="The weight set's total, in kg.")

    @property
    def kpa_per_kg(self) -> float:
        return float(self.range.split()[0])


class PistonInstrument(Section):
    """The piston, its cylinder and its weights."""

    area: Annotated[Finite, Field(ge=1e-9, le=0.1)] = Field(description="At 20 °C and no pressure, in m2.")
    expansion: Annotated[Finite, Field(ge=-1e-3, le=1e-3)] = Field(description="Piston plus cylinder, in 1/K.")
    deformation: Annotated[Finite, Field(ge=-1e-8, le=1e-8)] = Field(default=0.0, description="In 1/Pa.")
    surface_tension: Annotated[Finite, Field(ge=0, le=1)] | None = Field(
        default=None, description="The force of a liquid's meniscus, in N. It does not count with a gas."
    )
    preset: PistonPreset | None = Field(default=None, description="Absent: every row of the budget must be given.")
    validity_years: Annotated[Finite, Field(gt=0, le=10_000)] = Field(
        default=1.0, description="Of its calibration. Beyond one, the preset's stability rows grow in proportion."
    )
    mass_basis: Literal["true", "conventional"] = Field(default="true", description="What all masses are.")
    weights: list[Weight] = Field(default=[], max_length=MAX_WEIGHTS, description="The weight set.")

    def unknown(self, names: Iterable[str]) -> list[str]:
        known = {weight.name for weight in self.weights}
        return [name for name in names if name not in known]

    def loaded(self, names: list[str]) -> list[Weight]:
        return [weight for weight in self.weights if weight.always_loaded or weight.name in names]

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        named_once([weight.name for weight in self.weights], "weights")
        return self


class PistonInputs(Section):
    """The laboratory's own standard uncertainties of inputs. The row of the same key follows from each."""

    mass: NonNegative | None = Field(default=None, description="Of each weight that has no `u`, in kg.")
    gravity: NonNegative | None = Field(default=None, description="In m/s2.")
    air_density: Proportion | None = Field(default=None, description="A fraction of it.")
    mass_density: Proportion | None = Field(default=None, description="A fraction of it.")
    height: NonNegative | None = Field(default=None, description="In m.")
    gas_density: Proportion | None = Field(default=None, description="A fraction of the medium's density.")
    resolution: NonNegative | None = Field(default=None, description="In kg.")
    piston_temperature: NonNegative | None = Field(default=None, description="In K.")
    verticality: Annotated[Finite, Field(ge=0, le=600)] | None = Field(default=None, description="In minutes of arc.")
    mass_stability: NonNegative | None = Field(default=None, description="Of each weight, in kg.")
    area_stability: NonNegative | None = Field(default=None, description="In m2.")
    area: NonNegative | None = Field(default=None, description="In m2.")
    deformation: NonNegative | None = Field(default=None, description="In 1/Pa.")
    expansion: NonNegative | None = Field(default=None, description="In 1/K.")
    sensitivity: NonNegative | None = Field(default=None, description="In kg.")
    surface_tension: NonNegative | None = Field(default=None, description="In N.")


class Piston(Section):
    """A piston gauge with its budget."""

    instrument: PistonInstrument
    relative_ppm: Rows = Field(default={}, description="Standard uncertainties in ppm. Each replaces its row.")
    absolute: Rows = Field(default={}, description="Standard uncertainties as pressures. Each replaces its row.")
    input_uncertainties: PistonInputs = PistonInputs()

    def states(self, key: str) -> bool:
        return self.relative_ppm.get(key) is not None or self.absolute.get(key) is not None

    @model_validator(mode="after")
    def _one_source_for_a_row(self) -> Self:
        for key, figure in self.input_uncertainties:
            if figure is not None and self.states(key):
                raise WorksheetError.at(
                    f"input_uncertainties.{key}", _("Give the row or the uncertainty of its input, not both.")
                )
        return self


class PistonMethod(Section):
    """What is above the piston."""

    mode: Annotated[str, one_of(NOT_IN_MODE)] = Field(default="gauge", description="The kind of pressure.")


class PistonConditions(Section):
    """The room and the set-up."""

    gravity: Gravity = Field(description="Local gravity, in m/s2.")
    temperature: Temperature | None = Field(default=None, description="The room's, in °C.")
    humidity: Percentage | None = Field(default=None, description="In %RH.")
    barometric_pressure: Positive | None = Field(default=None, description="In the worksheet's unit.")
    piston_temperature: Temperature | None = Field(default=None, description="In °C.")
    medium: Medium = Field(default=Medium(), description="Anything but air and nitrogen counts as a liquid.")
    height: Number = Field(default=0.0, description="The instrument's level above the piston's reference level, in m.")
    residual_pressure: NonNegative | None = Field(default=None, description="Around the weights, in vacuum.")


class PistonRow(Section):
    """One load: its masses, weights of the set, or both. Or else a pressure for which to choose weights."""

    masses: list[Mass] = Field(default=[], max_length=MAX_WEIGHTS, description="Masses that are not in the set.")
    load: WeightNames = Field(default=[], description="Names of weights. Those that are always loaded need no naming.")
    wanted: Number | None = Field(default=None, description="The pressure to come nearest to.")

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if self.wanted is not None and (self.masses or self.load):
            raise WorksheetError.at("wanted", _("Give a load or a wanted pressure, not both."))
        named_once(self.load, "load")
        return self


class PistonWorksheet(Piston, Worksheet):
    """The pressures that a piston gauge makes."""

    procedure: Literal["piston-gauge"] = Field(description="The procedure's name.")
    unit: PressureUnit = Field(description="The unit of every pressure, absolute rows included.")
    method: PistonMethod = PistonMethod()
    conditions: PistonConditions
    readings: list[PistonRow] = Field(default=[], max_length=MAX_POINTS, description="A row for each load.")
    cmc: Amount | None = Field(default=None, description="The laboratory's accredited capability: a floor of U.")

    @property
    def in_vacuum(self) -> bool:
        return self.method.mode == "absolute-vacuum"

    def pascals(self, pressure: float | None) -> float:
        return convert(pressure or 0.0, self.unit, "Pa")

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        air = self.conditions.barometric_pressure
        if air is not None and not AIR_KPA[0] <= convert(air, self.unit, "kPa") <= AIR_KPA[1]:
            raise WorksheetError.at(
                "conditions.barometric_pressure",
                _("No room has this air pressure. It must be in {unit}."),
                unit=self.unit,
            )
        if self.cmc and self.cmc.of_span:
            raise WorksheetError.at("cmc.of_span", _("A piston gauge has no span."))
        if sum(row.wanted is not None for row in self.readings) > MAX_WANTED:
            raise WorksheetError.at("readings", _("At most {most} rows may ask for weights."), most=MAX_WANTED)
        for index, row in enumerate(self.readings):
            if unknown := self.instrument.unknown(row.load):
                raise WorksheetError.at(f"readings.{index}.load", _("The set has no weight “{name}”."), name=unknown[0])
            if row.wanted is not None and not self.instrument.weights:
                raise WorksheetError.at("instrument.weights", _("There are no weights to choose from."))
        return self


def named_once(names: list[str], path: str) -> None:
    folded = [name.casefold() for name in names]
    for index, name in enumerate(folded):
        if name in folded[:index]:
            raise WorksheetError.at(path, _("The weight “{name}” is listed twice."), name=names[index])
