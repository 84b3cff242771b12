"""The fields that instruments and standards share."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from instruments.equipment.kinds import Equipment
from instruments.equipment.models import Item
from labsys.core.forms.fields import Choice, OwnUnit
from labsys.core.forms.layout import Fields, Section, model_fields, under
from labsys.metrology.units import symbol

IDENTITY = ("name", "maker", "model", "serial_number", "asset_number")


def identity_layout(model: type[Item]) -> Fields:
    fields = model_fields(model, *IDENTITY)
    fields["name"].help_text = _("As certificates print it.")
    fields["serial_number"].help_text = _("This or the asset number is needed.")
    return fields


def specification_layout(item: Item) -> list[Section]:
    kind: Equipment = item.registry[item.kind]
    unit = OwnUnit(item.unit)
    main: Fields = {"unit": unit_field(kind), **under("specification", kind.specification_fields(unit))}
    further = under("specification", kind.further_fields(unit))
    return [Section(_("Specification"), main), Section(_("Further details"), further, folded=True)]


def unit_field(kind: Equipment) -> Any:
    if kind.units is None:
        return forms.CharField(label=_("Unit"), max_length=30, help_text=_("For example degC, g or V."))
    empty = _("Choose…") if len(kind.units) > 1 else None
    return Choice(_("Unit"), {name: symbol(name) for name in kind.units}, empty, required=True, empty_value="")


API_FIELDS = ["id", "kind", *IDENTITY, "unit", "specification", "notes"]
