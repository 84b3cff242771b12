"""The form fields that only a piston gauge has."""

import re
from decimal import Decimal
from math import isclose
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys import metrology
from labsys.core import wording
from labsys.core.errors import Invalid, engine_refusals
from labsys.core.forms.fields import MILLIONTHS, PERCENT, Choice, Parts, TableField, number_input, read_number, typed
from labsys.metrology.procedures.piston_gauge.rows import MASS_SET_PPM, ROWS
from labsys.metrology.procedures.piston_gauge.worksheet import Weight
from labsys.tabular.numbers import to_json
from labsys.tabular.pasted import is_heading, pasted_rows

ONE = Decimal(1)
PER_MPA_MILLIONTHS = Decimal("1e-12")
PRESSURE_ONLY = ("sensitivity", "vacuum", "barometer", "surface_tension")


class PresetField(Choice):
    def __init__(self) -> None:
        self.presets = {f"{piston} {kg}": {"range": piston, "mass_set": kg} for piston, kg in MASS_SET_PPM}
        super().__init__(
            _("Typical uncertainties"),
            {key: self.display(preset) for key, preset in self.presets.items()},
            _("None: our own budget"),
            help_text=_("Of a PG7000 with gas. Your own rows, under further details, replace them one by one."),
        )

    def prepare_value(self, value: Any) -> Any:
        return next((key for key, preset in self.presets.items() if preset == value), value)

    def clean(self, value: Any) -> Any:
        return self.presets.get(super().clean(value))

    def display(self, value: dict[str, Any]) -> str:
        return _("%(range)s, with %(mass_set)s kg of weights") % value


def _input_units() -> dict[str, tuple[Decimal, str]]:
    return {
        **dict.fromkeys(("mass", "mass_stability"), (MILLIONTHS, _("mg a weight"))),
        **dict.fromkeys(("resolution", "sensitivity"), (MILLIONTHS, "mg")),
        **dict.fromkeys(("air_density", "mass_density", "gas_density"), (PERCENT, _("% of the density"))),
        **dict.fromkeys(("area", "area_stability"), (MILLIONTHS, "mm²")),
        "gravity": (ONE, "m/s²"),
        "height": (Decimal("0.001"), "mm"),
        "piston_temperature": (ONE, "K"),
        "verticality": (ONE, _("minutes of arc")),
        "deformation": (PER_MPA_MILLIONTHS, "× 10⁻⁶ / MPa"),
        "expansion": (MILLIONTHS, "× 10⁻⁶ / K"),
        "surface_tension": (ONE, "N"),
    }


class BudgetRowField(forms.Field):
    """A standard uncertainty, keyed by the worksheet's section that it belongs in. Its unit tells which."""

    def __init__(self, key: str, label: str = "", **options: Any) -> None:
        self.ways = {"relative_ppm": (ONE, "ppm"), "absolute": (ONE, "Pa")}
        if key in PRESSURE_ONLY:
            del self.ways["relative_ppm"]
        if key in (inputs := _input_units()):
            self.ways["input_uncertainties"] = inputs[key]
        units = forms.Select({"aria-label": _("unit")}, [(way, unit) for way, (_scale, unit) in self.ways.items()])
        widget = Parts([number_input(_("standard uncertainty")), units], ["", ""], self.split)
        label = label or _("Uncertainty: %(row)s") % {"row": _(ROWS[key]).lower()}
        super().__init__(label=label, required=False, widget=widget, **options)

    def split(self, value: Any) -> list[Any]:
        return next(([typed(u, self.ways[way][0]), way] for way, u in (value or {}).items()), [None, None])

    def to_python(self, value: Any) -> dict[str, float] | None:
        text, way = value
        if not text.strip():
            return None
        if way not in self.ways:
            raise ValidationError(_("Choose its unit."))
        return {way: to_json(read_number(text) * self.ways[way][0])}

    def display(self, value: dict[str, float]) -> str:
        ((way, u),) = value.items()
        scale, unit = self.ways[way]
        return wording.quantity(Decimal(str(u)) / scale, unit)


class WeightsField(TableField):
    KEYS = ("name", "mass", "density", "u")

    def __init__(self, label: str, rows: int = 14, **options: Any) -> None:
        super().__init__(label, [_("name"), _("mass in kg"), _("density in kg/m³"), _("u in kg")], **options)
        self.widget.attrs["rows"] = rows

    def to_python(self, value: Any) -> list[Any] | None:
        for _line, cells in pasted_rows(value or "")[:1]:
            if is_heading(cells) and re.search(r"\b(m?g|grams?|lbs?)\b", " ".join(cells), re.IGNORECASE):
                raise ValidationError(_("The heading names another unit. Give masses in kg and densities in kg/m³."))
        rows = super().to_python(value)
        # A set may well hold 1, 1 and 2 kg, but no weight has the sum of the others' densities.
        if rows and len(rows) > 2 and isclose(rows[-1]["density"], sum(row["density"] for row in rows[:-1])):
            raise ValidationError(_("The last line looks like a total. Leave it out."))
        return rows

    def read_row(self, cells: list[str]) -> Any:
        self.check_width(cells, 3)
        weight = dict(zip(self.KEYS, [cells[0], *(to_json(read_number(cell)) for cell in cells[1:])], strict=False))
        try:
            with engine_refusals():
                metrology.validate(Weight, weight)
        except Invalid as invalid:
            problem = invalid.problems[0]
            raise ValidationError(f"{self.columns[self.KEYS.index(problem.path)]}: {problem.message}") from None
        return weight

    def write_row(self, row: Any) -> list[Any]:
        return [row.get(key) for key in self.KEYS]

    def display(self, value: list[Any]) -> str:
        return "\n".join(
            f"{each['name']}: {wording.quantity(each['mass'], 'kg')}, {wording.quantity(each['density'], 'kg/m³')}"
            + ("" if each.get("u") is None else f", u = {wording.quantity(each['u'], 'kg')}")
            for each in value
        )
