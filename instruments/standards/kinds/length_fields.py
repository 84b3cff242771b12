"""Fields that instruments, standards and runs of length share."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.standards.kinds.base import hold_to
from instruments.standards.kinds.length_units import PER_LENGTH
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.core.forms.checking import field_changes
from labsys.core.forms.fields import MILLIONTHS, AmountField, Choice, NumberField, RangeField, TableField
from labsys.core.forms.layout import Fact, Fields, Section, under
from labsys.core.wording import number
from labsys.metrology.procedures.length.materials import MATERIALS

PER_KELVIN = "× 10⁻⁶ / K"


def amount(label: str, unit: str, **options: Any) -> AmountField:
    """Makes a field for a fixed length plus millionths of the measured length."""
    return AmountField(label, unit, {"of_reading": (MILLIONTHS, PER_LENGTH.get(unit, "µm/m"))}, **options)


class RowsField(TableField):
    """A pasted table whose rows become objects. The first `least` columns are needed; a dash leaves one empty."""

    def __init__(
        self,
        label: str,
        columns: dict[str, tuple[str, Callable[[str], Any], Callable[[Any], Any]]],
        least: int,
        **options: Any,
    ) -> None:
        """Each column has its words, and the functions that read and write a cell."""
        super().__init__(label, [words for words, _read, _write in columns.values()], **options)
        self.parts, self.least = columns, least

    def read_row(self, cells: list[str]) -> Document:
        self.check_width(cells, self.least)
        given = [(key, cell) for key, cell in zip(self.parts, cells, strict=False) if cell.strip("-–—")]
        for key in list(self.parts)[: self.least]:
            if key not in dict(given):
                raise ValidationError(_("The %(column)s is missing.") % {"column": self.parts[key][0]})
        return {key: self.parts[key][1](cell) for key, cell in given}

    def write_row(self, row: Document) -> list[Any]:
        return [None if row.get(key) is None else write(row[key]) for key, (_words, _read, write) in self.parts.items()]


def material() -> Fields:
    names = {"steel": _("Steel"), "ceramic": _("Ceramic"), "carbide": _("Tungsten carbide")}
    presets = ", ".join(f"{names[key].lower()} {number(in_millionths(MATERIALS[key].expansion))}" for key in names)
    return {
        "material": Choice(_("Material"), names, _("Choose, or give the expansion")),
        "expansion": NumberField(
            _("Thermal expansion"), PER_KELVIN, MILLIONTHS, help_text=_("If empty: %(presets)s.") % {"presets": presets}
        ),
    }


def assumed_expansion(specification: Document) -> list[Fact]:
    """The coefficient that is used for an item which states only its material."""
    if specification.get("expansion") is not None or not specification.get("material"):
        return []
    field = NumberField(_("Thermal expansion"), PER_KELVIN, MILLIONTHS)
    usual = field.display(MATERIALS[specification["material"]].expansion)
    return [Fact(field.label or "", _("%(coefficient)s, assumed") % {"coefficient": usual})]


def in_millionths(fraction: float) -> Decimal:
    return Decimal(str(fraction)) / MILLIONTHS


def expansion_tolerance() -> Fields:
    label = _("Tolerance of the expansion, ±")
    return {"expansion_tolerance": NumberField(label, PER_KELVIN, MILLIONTHS, help_text=_("1 if empty."))}


def elasticity() -> Fields:
    advice = _("For the deformation under the probes. If empty, the material's.")
    return {
        "modulus": NumberField(_("Young's modulus"), "GPa", help_text=advice),
        "poisson": NumberField(_("Poisson's ratio")),
    }


def limits(unit: str) -> Fields:
    advice = _("In place of a permissible error, where they are unequal. Leave one empty for a one-sided limit.")
    return {"limits": RangeField(_("Lower and upper limit"), unit, open_ended=True, help_text=advice)}


def check_document(fields: Fields, document: Document, name: str) -> None:
    """Holds a specification or a calibration's values to the form's fields, however it came."""
    hold_to(fields, document, name)
    field_changes({name: document}, [Section("", under(name, fields))], name)


def check_material(specification: Document) -> None:
    if not specification.get("material") and specification.get("expansion") is None:
        raise Invalid.at("specification.material", _("Choose a material, or give the thermal expansion."))


def measured_temperatures() -> Fields:
    return {
        "conditions.item_temperature": NumberField(_("Temperature of the item"), "degC"),
        "conditions.standard_temperature": NumberField(_("Temperature of the standard"), "degC"),
    }


def temperature_difference() -> Fields:
    advice = _("Between item and standard. If both are measured: the thermometers' error.")
    label = _("Temperature difference, ±")
    return {"conditions.temperature_difference": NumberField(label, "K", help_text=advice)}


def repeats(most: int) -> Fields:
    return {"method.repeats": Choice(_("Readings at each point"), {count: count for count in range(1, most + 1)})}


def resolution_factor() -> Fields:
    advice = _("1 is a whole digit, and 0.5 is half of one. Less where a pointer is set on a mark.")
    return {
        "method.resolution_factor": NumberField(_("Resolution in the budget, ±"), _("× one digit"), help_text=advice)
    }
