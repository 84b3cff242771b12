"""The fields of the scope's rows and of the calculator."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from calibrations.procedures.models import Procedure
from calibrations.scope.models import ScopeRow
from labsys.core.forms.fields import PERCENT, AmountField, Choice, OwnUnit, RangeField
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
