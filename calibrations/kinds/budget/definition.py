"""A model as a procedure keeps it: a worksheet whose inputs also say where a run gets them from."""

from typing import Annotated, Literal, Self

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from pydantic import Field, model_validator

from calibrations.kinds.budget.sources import IN_THE_INSTRUMENTS_UNIT, SOURCES, TYPED_AT_POINTS, source_of
from calibrations.kinds.budget.temperature_scales import holds_on
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import Invalid, engine_refusals
from labsys.metrology import WorksheetError, text
from labsys.metrology.fields import Name, Number, Section, one_of
from labsys.metrology.procedures.budget import ModelWorksheet
from labsys.metrology.procedures.budget.inputs import Input
from labsys.metrology.units import convert
from labsys.metrology.units.scales import DIFFERENCE

MAX_READINGS = 30
MAX_POINTS = 1000

ROLES = {
    "reference": gettext_lazy("Reference"),
    "second": gettext_lazy("Second standard"),
    "third": gettext_lazy("Third standard"),
    "fourth": gettext_lazy("Fourth standard"),
    "fifth": gettext_lazy("Fifth standard"),
}
# What goes from a definition into a worksheet as it is.
CARRIED = ("model", "gives", "correlations", "simultaneous", "second_order", "coverage")


class DefinedInput(Input):
    source: Annotated[str, one_of(SOURCES)] = "fixed"
    count: Annotated[int, Field(strict=True, ge=1, le=MAX_READINGS)] = 1
    standard: Annotated[str, one_of(ROLES)] | None = None
    shown: Literal[False] = False  # It follows from the source.

    @model_validator(mode="after")
    def _suits_its_source(self) -> Self:
        if self.source == "fixed" and self.value is None and not self.readings:
            raise WorksheetError.at("value", text._("Give a value, or readings."))
        if self.readings is not None and (not isinstance(self.readings, list) or None in self.readings):
            raise WorksheetError.at("readings", text._("List the readings, or give their mean as a value with u."))
        if self.readings and self.source not in (*TYPED_AT_POINTS, "fixed"):
            raise WorksheetError.at("source", text._("This gives one value, and no readings to take a scatter from."))
        if self.count > 1 and self.source not in TYPED_AT_POINTS:
            raise WorksheetError.at("count", text._("Only what is typed at each point can be repeated."))
        if self.count > 1 and self.sizes:
            raise WorksheetError.at("count", text._("This input states its uncertainty, and so takes one value."))
        return self


class _Additions(Section):
    """What a definition has that a worksheet has not."""

    unit: Name
    gives: Literal["error", "value"]
    inputs: dict[Name, DefinedInput]
    points: Annotated[list[Number], Field(max_length=MAX_POINTS)] = []


def has_units(definition: Document) -> bool:
    return any(entry.get("unit") for entry in definition["inputs"].values())


def without(entry: Document, *names: str) -> Document:
    return {name: value for name, value in entry.items() if name not in names and value is not None}


def trial_worksheet(definition: Document) -> Document:
    """The model at the values that stand in it, with no instrument and no standards."""
    inputs = {name: without(entry, "source", "count", "standard") for name, entry in definition["inputs"].items()}
    carried = {name: definition[name] for name in (*CARRIED, "unit", "limits") if definition.get(name) is not None}
    return {"procedure": "budget", **carried, "inputs": inputs}


def open_input(entry: Document) -> Document:
    """As a run's worksheet lists it. The trial values of an input that the run supplies are left behind."""
    trial = () if source_of(entry) == "fixed" else ("value", "readings")
    return without(entry, "source", "count", *trial)


def check(definition: Document) -> None:
    """Raises `Invalid`, with paths within a revision, if no run could start from it."""
    if not definition.get("model"):
        raise Invalid.at("defaults.model", _("Write the model first."))
    if str(definition.get("unit")).startswith(DIFFERENCE):
        raise Invalid.at("defaults.unit", _("The points are in this unit too, so it cannot be a difference."))
    with engine_refusals("defaults"):
        additions = metrology.validate(_Additions, {name: definition.get(name) for name in _Additions.model_fields})
        inputs = {name: open_input(entry) for name, entry in definition["inputs"].items()}
        sheet = metrology.validate(ModelWorksheet, {**trial_worksheet(definition), "inputs": inputs, "readings": []})
    for name, each in additions.inputs.items():
        _check_input(sheet, name, each)
    if sheet.has_units and not holds_on(definition, sheet.unit):
        message = _(
            "The model depends on where its temperature scale has its zero. Give the result the same unit as the "
            "inputs that come from the instrument, or give a difference a unit such as delta_degC."
        )
        raise Invalid.at("defaults.unit", message)
    for group in sheet.simultaneous:
        _check_group([additions.inputs[name] for name in group])
    if not any(each.standard for each in additions.inputs.values()):
        message = _("A certificate must be traceable. Name the standard behind at least one input.")
        raise Invalid.at("defaults.inputs", message)
    if not any(each.source in TYPED_AT_POINTS for each in additions.inputs.values()):
        raise Invalid.at("defaults.inputs", _("At least one input must be read or typed at each point."))


def _check_input(sheet: ModelWorksheet, name: str, each: DefinedInput) -> None:
    if name not in sheet.formula.inputs:
        raise Invalid.at(f"defaults.inputs.{name}", _("The formula does not use this input."))
    if sheet.has_units and each.source in IN_THE_INSTRUMENTS_UNIT:
        with engine_refusals(f"defaults.inputs.{name}"):
            convert(1.0, each.unit or "1", sheet.unit)


def _check_group(members: list[DefinedInput]) -> None:
    counts = {each.count if each.source in TYPED_AT_POINTS else "fixed" for each in members}
    if len(counts) > 1 or 1 in counts or any(each.source not in (*TYPED_AT_POINTS, "fixed") for each in members):
        message = _("Inputs that are read together need the same number of readings, and at least two.")
        raise Invalid.at("defaults.simultaneous", message)
