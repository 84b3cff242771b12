"""The fields of the scope's rows and of the calculator."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from calibrations.models import Procedure
from calibrations.models.scope import ScopeRow
from labsys.core.forms.fields import PERCENT, AmountField, Choice, NumberField, NumbersField, OwnUnit, RangeField
from labsys.core.forms.layout import Fields, Section, model_fields
from labsys.core.wording import number, quantity
from labsys.metrology.units import symbol


class CmcField(AmountField):
    def __init__(self, unit: str, **options: Any) -> None:
        super().__init__(_("CMC"), unit, {"of_reading": (PERCENT, _("% of the value"))}, **options)

    def display(self, value: Any) -> str:
        if not isinstance(value, dict) or value.get("combine") != "rss" or not value.get("of_reading"):
            return super().display(value)
        relative = f"{number(Decimal(str(value['of_reading'])) / PERCENT)}\u00a0{self.terms['of_reading'][1]}"
        return f"√(({quantity(value.get('absolute') or 0, self.absolute_unit)})² + ({relative})²)"


def row_sections(row: ScopeRow) -> list[Section]:
    quantities, unit = row.behaviour.capability.quantities, OwnUnit(row.unit)
    procedures = Procedure.objects.filter(kind=row.kind).order_by("code")
    what: Fields = model_fields(ScopeRow, "quantity", "unit")
    if quantities:
        units = {name: symbol(name) for each in quantities.values() for name in each.units}
        what = {
            "quantity": Choice(_("Quantity"), {name: each.label for name, each in quantities.items()}),
            "unit": Choice(_("Unit"), units, _("Choose…"), required=True),
        }
    procedure = forms.ModelChoiceField(
        procedures,
        label=_("Procedure"),
        required=not quantities,
        empty_label=_("Any for this kind of instrument") if quantities else _("Choose…"),
    )
    extent: Fields = {
        "unit": what["unit"],
        "range": RangeField(_("Range"), unit, required=True, help_text=_("Both ends are included.")),
        "cmc": CmcField(unit, required=True, help_text=_("The least expanded uncertainty that a certificate states.")),
    }
    return [
        Section(_("What is accredited"), {"quantity": what["quantity"], "procedure": procedure}),
        Section(_("Range and capability"), extent, _("Where rows overlap or touch, the larger CMC holds.")),
        Section(_("For the laboratory"), model_fields(ScopeRow, "remarks", *(["retired"] if row.pk else []))),
    ]


def assumption_sections(unit: str, *, has_resolution: bool = True, has_points: bool = True) -> list[Section]:
    formulas = {"linear": _("Linear: a + b × value"), "quadratic": _("Quadratic: √(a² + (b × value)²)")}
    extent: Fields = {"range": RangeField(_("Range"), unit, required=True), "form": Choice(_("Formula"), formulas)}
    if has_points:
        advice = _("Parted by spaces or semicolons. If empty, round steps are taken.")
        extent["points"] = NumbersField(_("Points between the ends"), unit, help_text=advice)
    best: Fields = {
        "resolution": NumberField(_("Resolution"), unit, help_text=_("One digit or scale division.")),
        "repeatability": NumberField(
            _("Repeatability"), unit, required=True, help_text=_("The standard deviation of its single readings.")
        ),
        "temperature": RangeField(_("The room's limits"), "degC"),
        "remarks": forms.CharField(
            label=_("Reasons"),
            required=False,
            max_length=5000,
            widget=forms.Textarea({"rows": 3}),
            help_text=_("For the assessor: which instrument this is, and why anything of it is neglected."),
        ),
    }
    if not has_resolution:
        del best["resolution"]
    return [Section(_("Range and formula"), extent), Section(_("The best existing instrument"), best)]
