"""The report's rule: no listed contribution is left out without a written reason."""

from collections.abc import Iterator, Mapping
from typing import Self

from pydantic import Field, field_validator, model_validator

from labsys.metrology.amount import Amount
from labsys.metrology.budget import UncertaintyLine, bounded, neglected
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import Name
from labsys.metrology.findings import Finding, block, warning
from labsys.metrology.procedures.length.materials import LengthUnit
from labsys.metrology.text import _
from labsys.metrology.units import convert

LABELS = {
    "off_centre": _("Probing off the centre"),
    "misalignment": _("Misalignment of the probes"),
    "deformation": _("Elastic deformation"),
    "abbe": _("Abbe error"),
    "standard_error": _("Uncorrected error of the standard"),
    "condition": _("Condition of the instrument"),
    "operator": _("Operator"),
    "reading": _("Reading the marks"),
    "repositioning": _("Repositioning"),
    "tension": _("Tension"),
    "scale_quality": _("Quality of the marks"),
    "nonlinearity": _("Nonlinearity of the scale"),
    "interpolation": _("Interpolation"),
    "cosine": _("Cosine error"),
    "alignment": _("Alignment"),
    # The common lines. They come from the worksheet's data, and an influence stands in only where that is lacking.
    "repeatability": _("Repeatability"),
    "reference_uncertainty": _("Calibration of the standard"),
    "temperature_difference": _("Temperature difference"),
    "distance_from_20": _("Distance from 20 °C"),
    "drift": _("Drift of the standard"),
    "comparator": _("Comparator"),
}
COMMON = ("repeatability", "reference_uncertainty", "temperature_difference", "distance_from_20")

TERMS = {"absolute", "of_reading", "of_span"}


class Influence(Amount):
    """A rectangular half-width, or the reason for which there is none."""

    neglected: Name | None = Field(default=None, description="Why it is left out.")
    unit: LengthUnit | None = Field(default=None, description="Of `absolute`; the worksheet's if absent.")
    label: Name | None = Field(default=None, description="The name of one that the laboratory adds.")

    @field_validator("neglected")
    @classmethod
    def _written(cls, reason: str) -> str:
        if not any(character.isalnum() for character in reason):
            raise WorksheetError.at("", _("Write why it is neglected."))
        return reason.strip()

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if self.neglected and self.model_fields_set & TERMS:
            raise WorksheetError.at("neglected", _("Give a value or a reason to neglect it, not both."))
        return self

    @property
    def is_stated(self) -> bool:
        return bool(self.neglected or self.model_fields_set & TERMS)

    @property
    def is_zero(self) -> bool:
        return self.is_stated and not (self.neglected or self.absolute or self.of_reading or self.of_span)

    def half_width(self, length: float, span: float, unit: str) -> float:
        own = self.unit or unit
        return convert(self.at(convert(length, unit, own), convert(span, unit, own)), own, unit)


class Ledger:
    """Gives each influence's line, and notes those that have neither a value nor a reason."""

    def __init__(self, influences: Mapping[str, Influence | None], unit: str, span: float) -> None:
        self.influences, self.unit, self.span = influences, unit, span
        self.noted: dict[tuple[str, str], Finding] = {}

    def line(self, key: str, length: float, lack: str = "") -> UncertaintyLine:
        """Makes an influence's line. `lack` is the sentence that says which data a common line lacks."""
        influence = self.influences.get(key)
        label = (influence and influence.label) or LABELS.get(key, key)
        cells = [f"influences.{key}"]
        if influence is None or not influence.is_stated:
            template = lack or _("{name}: give it a value, or a written reason to neglect it.")
            self.noted[key, lack] = block("influence-missing", template, cells, name=label)
            return neglected(key, label, _("Missing: it needs a value or a reason."))
        if influence.neglected:
            return neglected(key, label, influence.neglected)
        if influence.is_zero:
            template = _("{name} is given as zero, which leaves it out of the budget.")
            self.noted[key, ""] = warning("influence-zero", template, cells, name=label)
        return bounded(key, label, influence.half_width(length, self.span, self.unit))

    def findings(self) -> Iterator[Finding]:
        yield from self.noted.values()
