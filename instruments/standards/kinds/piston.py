"""A piston gauge with its weight set, as a standard."""

import datetime
from math import sqrt
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments.equipment.kinds import Curves, StandardKind
from instruments.standards.kinds.base import hold_to, overlaid, unmatched
from instruments.standards.kinds.piston_fields import PER_MPA_MILLIONTHS, BudgetRowField, PresetField, WeightsField
from labsys import metrology
from labsys.core.documents import EMPTY, Document
from labsys.core.errors import Invalid, Problem, engine_refusals
from labsys.core.forms.fields import MILLIONTHS, Choice, NumberField
from labsys.core.forms.layout import Fields
from labsys.metrology.fields import NonNegative
from labsys.metrology.procedures.piston_gauge.rows import ROWS, YEARLY
from labsys.metrology.procedures.piston_gauge.worksheet import Piston, PistonInputs, PistonPreset, Weight
from labsys.metrology.units import PRESSURE_UNITS, convert

CERTIFIED_ROWS = ("area", "mass")
MASSES = ("tare", "weights")
LONGEST_YEAR = 366  # days
# A load is written as names parted by these, and a dash is no load.
RESERVED = "+:;\t"
DASHES = ("-", "–", "−")


class PistonGauge(StandardKind):
    name = "piston-gauge"
    label = gettext_lazy("Piston gauge with its weights")
    units = PRESSURE_UNITS
    findable = ("area", *MASSES)
    has_indications = False

    def specification_fields(self, unit: str) -> Fields:
        return {"preset": PresetField()}

    def further_fields(self, unit: str) -> Fields:
        fields: Fields = {f"rows.{key}": BudgetRowField(key) for key in ROWS if key not in CERTIFIED_ROWS}
        fields["rows.gravity"].help_text = _("Each row is a standard uncertainty (k = 1).")
        for key in ("height", "gas_density"):
            fields[f"rows.{key}"].help_text = _("Needed with a liquid, and then not in ppm.")
        for key in YEARLY:
            fields[f"rows.{key}"].help_text = _("Over a calibration's whole validity. The typical value grows with it.")
        return fields

    def calibration_fields(self, unit: str) -> Fields:
        bases = {"true": _("True masses"), "conventional": _("Conventional masses")}
        own = _("At k = 1. It replaces the typical value.")
        return {
            "area": NumberField(_("Effective area at 20 °C"), "mm²", MILLIONTHS, required=True),
            "expansion": NumberField(
                _("Thermal expansion"), "× 10⁻⁶ / K", MILLIONTHS, required=True, help_text=_("Piston plus cylinder.")
            ),
            "deformation": NumberField(_("Elastic deformation"), "× 10⁻⁶ / MPa", PER_MPA_MILLIONTHS),
            "surface_tension": NumberField(
                _("Force of surface tension"), "N", help_text=_("With a liquid: its tension times the circumference.")
            ),
            "rows.area": BudgetRowField("area", _("Standard uncertainty of the area"), help_text=own),
            "rows.mass": BudgetRowField("mass", _("Standard uncertainty of the masses"), help_text=own),
            "mass_basis": Choice(_("The certificate states"), bases, _("Choose…"), required=True),
            "tare": WeightsField(
                _("Always loaded"),
                rows=3,
                required=True,
                help_text=_("The piston and the bell. A line for each: name, mass in kg, density in kg/m³."),
            ),
            "weights": WeightsField(
                _("Weights"),
                required=True,
                help_text=_(
                    "The same for each weight, pasted from a spreadsheet. "
                    "A fourth column may give each mass's standard uncertainty in kg."
                ),
            ),
        }

    def check_specification(self, unit: str, specification: Document) -> None:
        fields = {**self.specification_fields(unit), **self.further_fields(unit)}
        hold_to(fields, specification, "specification")
        _check(PistonPreset | None, specification.get("preset"), "specification.preset")
        _check_rows(fields, specification, "specification")

    def check_values(self, unit: str, specification: Document, values: Document) -> None:
        fields = self.calibration_fields(unit)
        hold_to(fields, {name: value for name, value in values.items() if value not in EMPTY}, "values")
        _check_rows(fields, values, "values")
        for table in MASSES:
            for weight in _check(list[Weight], values[table], f"values.{table}"):
                if weight.name in DASHES or weight.name != weight.name.strip() or set(weight.name) & set(RESERVED):
                    message = _("“%(name)s” cannot be written in a load. Name it without + : ; and not as a dash.")
                    raise Invalid.at(f"values.{table}", message % {"name": weight.name})
        stated = {each.get("u") is not None for each in values["tare"] + values["weights"]}
        if len(stated) > 1:
            raise Invalid.at("values.weights", _("Give an uncertainty for every mass, the piston too, or for none."))
        if True in stated and "mass" in values.get("rows", {}):
            raise Invalid.at("values.rows.mass", _("Each weight has its own uncertainty already. Keep one of the two."))
        try:
            _check(Piston, piston_of(specification, values, "Pa"), "values")
        except Invalid as invalid:
            problems = (Problem(each.path.replace(".instrument", ""), each.message) for each in invalid.problems)
            raise Invalid(*problems) from None

    def unknown_pieces(self, values: Document, found: Document) -> set[str]:
        for table in MASSES:
            metrology.validate(list[Weight], found.get(table, []))
        return {each["name"] for table in MASSES for each in unmatched(values[table], found.get(table, []), _same)}

    def with_found(self, values: Document, found: Document) -> Document:
        return {**values, **found, **{table: overlaid(values[table], found.get(table, []), _same) for table in MASSES}}

    def curves(self, values: Document) -> Curves:
        return {_("Effective area"): [(0, values["area"] / float(MILLIONTHS))]}

    def drift_unit(self, unit: str) -> str:
        return "mm²"

    def drift_setting(self, change: float) -> tuple[str, Any]:
        """Its rows are standard uncertainties, and the change is a rectangular half-width."""
        return "rows.area_stability", {"input_uncertainties": float(f"{change * float(MILLIONTHS) / sqrt(3):.3g}")}


def _same(weight: Document, found: Document) -> bool:
    return bool(weight["name"] == found["name"])


def validity_years(calibrated_on: datetime.date, valid_until: datetime.date) -> float:
    days = (valid_until - calibrated_on).days
    return round(days / 365.25, 2) if days > LONGEST_YEAR else 1


def piston_of(specification: Document, values: Document, unit: str, years: float = 1) -> Document:
    """The piston gauge as a worksheet in that unit states it. The record's absolute rows are in Pa."""
    instrument = {name: value for name, value in values.items() if name not in ("tare", "rows")}
    instrument["weights"] = [*({**each, "always_loaded": True} for each in values["tare"]), *values["weights"]]
    if preset := specification.get("preset"):
        instrument["preset"] = preset
        if years > 1:
            instrument["validity_years"] = years
    piston: Document = {"instrument": instrument}
    for key, row in (specification.get("rows", {}) | values.get("rows", {})).items():
        for way, u in row.items():
            piston.setdefault(way, {})[key] = convert(u, "Pa", unit) if way == "absolute" else u
    return piston


def _check(model: Any, value: Any, path: str) -> Any:
    with engine_refusals(path):
        return metrology.validate(model, value)


def _check_rows(fields: Fields, document: Document, prefix: str) -> None:
    for key, row in _check(dict[str, dict[str, NonNegative]], document.get("rows", {}), f"{prefix}.rows").items():
        field, path = fields.get(f"rows.{key}"), f"{prefix}.rows.{key}"
        if not isinstance(field, BudgetRowField):
            raise Invalid.at(path, _("There is no such field."))
        if len(row) != 1 or not row.keys() <= field.ways.keys():
            raise Invalid.at(path, _("Give exactly one of: %(ways)s.") % {"ways": ", ".join(field.ways)})
        if "input_uncertainties" in row:
            _check(PistonInputs, {key: row["input_uncertainties"]}, f"{prefix}.rows")
