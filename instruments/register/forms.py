"""The fields of customers, instruments and standards, in the order in which people see them."""

from typing import Any, cast

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _

from instruments.equipment.forms import identity_layout, specification_layout
from instruments.register.models import Customer, Instrument
from labsys.core.documents import EMPTY, value_at
from labsys.core.forms.choices import NamedSelect
from labsys.core.forms.fields import Choice
from labsys.core.forms.layout import Section, all_fields, model_fields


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
        Section(_("Identity"), {"customer": customer, **identity_layout(Instrument)}),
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
    sections = specification_layout(instrument)
    for path, field in all_fields(sections).items() if instrument.incomplete else ():
        if field.required and value_at(instrument, path) in EMPTY:
            field.required, field.initial = False, None
            if isinstance(field, Choice) and "" not in dict(choices := cast(Any, field.choices)):
                field.choices = [("", _("Choose…")), *choices]
    return sections
