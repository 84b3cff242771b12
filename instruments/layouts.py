"""The fields of customers, instruments and standards, in the order in which people see them."""

from typing import Any, cast

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _

from instruments.kinds import Equipment
from instruments.models import Customer, Instrument, Standard, StandardCalibration
from instruments.models.equipment import Item
from labsys.core.documents import EMPTY, value_at
from labsys.core.forms.choices import NamedSelect
from labsys.core.forms.fields import Choice, OwnUnit, UploadField
from labsys.core.forms.layout import Fields, Section, all_fields, model_fields, under
from labsys.metrology.units import symbol

IDENTITY = ("name", "maker", "model", "serial_number", "asset_number")


def customer_sections(customer: Customer) -> list[Section]:
    identity = model_fields(Customer, "name", "address", "registration_number")
    identity["address"].required = bool(customer.address or not customer.pk)
    return [
        Section(_("Name and address"), identity),
        Section(_("Contact"), model_fields(Customer, "contact", "email", "phone", "language", "reminders")),
        Section(_("For the laboratory"), model_fields(Customer, "notes", *(["archived"] if customer.pk else []))),
        Section(_("For other programs"), model_fields(Customer, "external_id"), folded=True),
    ]


def instrument_sections(instrument: Instrument) -> list[Section]:
    offered = Customer.objects.filter(Q(archived=False) | Q(pk=instrument.customer_id)).order_by("name")
    customer = forms.ModelChoiceField(offered, label=_("Customer"), empty_label=_("Choose…"), widget=NamedSelect)
    archived = ["archived"] if instrument.pk else []
    return [
        Section(_("Identity"), {"customer": customer, **_identity(Instrument)}),
        *specification_sections(instrument),
        Section(
            _("For the laboratory"),
            model_fields(Instrument, "agreed_interval_months", "due_on", "notes", *archived),
        ),
        Section(_("For other programs"), model_fields(Instrument, "external_id"), folded=True),
    ]


def instrument_sections_with_kind(instrument: Instrument) -> list[Section]:
    """For showing. A form does not have the kind, since its other fields depend on that."""
    return [Section("", {"kind_label": forms.CharField(label=_("Kind"))}), *instrument_sections(instrument)]


def specification_sections(instrument: Instrument) -> list[Section]:
    """What an incomplete instrument lacks may stay empty, and no choice is made for it unasked."""
    sections = _specification(instrument)
    for path, field in all_fields(sections).items() if instrument.incomplete else ():
        if field.required and value_at(instrument, path) in EMPTY:
            field.required, field.initial = False, None
            if isinstance(field, Choice) and "" not in dict(choices := cast(Any, field.choices)):
                field.choices = [("", _("Choose…")), *choices]
    return sections


def standard_sections(standard: Standard) -> list[Section]:
    return [
        Section(_("Identity"), _identity(Standard)),
        *_specification(standard),
        Section(_("For the laboratory"), model_fields(Standard, *(["status"] if standard.pk else []), "notes")),
    ]


def calibration_sections(calibration: StandardCalibration) -> list[Section]:
    standard = calibration.standard
    certificate = model_fields(StandardCalibration, "issuer", "number", "calibrated_on", "valid_until", "traceability")
    return [
        Section(_("Certificate"), {**certificate, "file": UploadField(_("Copy of the certificate"))}),
        Section(_("Results"), under("values", standard.behaviour.calibration_fields(standard.unit))),
        Section("", model_fields(StandardCalibration, "void") if calibration.pk else {}),
    ]


def _identity(model: type[Item]) -> Fields:
    fields = model_fields(model, *IDENTITY)
    fields["name"].help_text = _("As certificates print it.")
    fields["serial_number"].help_text = _("This or the asset number is needed.")
    return fields


def _specification(item: Item) -> list[Section]:
    kind: Equipment = item.registry[item.kind]
    unit = OwnUnit(item.unit)
    main: Fields = {"unit": _unit_field(kind), **under("specification", kind.specification_fields(unit))}
    further = under("specification", kind.further_fields(unit))
    return [Section(_("Specification"), main), Section(_("Further details"), further, folded=True)]


def _unit_field(kind: Equipment) -> Any:
    if kind.units is None:
        return forms.CharField(label=_("Unit"), max_length=30, help_text=_("For example degC, g or V."))
    empty = _("Choose…") if len(kind.units) > 1 else None
    return Choice(_("Unit"), {name: symbol(name) for name in kind.units}, empty, required=True, empty_value="")
