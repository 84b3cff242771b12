from django import forms
from django.utils.translation import gettext as _

from certificates.register.models import Certificate
from instruments.register.models import Customer
from labsys.core.forms.choices import NamedSelect
from labsys.core.forms.layout import Fields, Section, model_fields
from quality.complaints.models import Complaint


def certificate_field() -> forms.Field:
    return forms.ModelChoiceField(
        Certificate.objects.all(),
        label=_("Certificate number"),
        to_field_name="number",
        widget=forms.TextInput,
        required=False,
        help_text=_("If it is about a calibration."),
        error_messages={"invalid_choice": _("No certificate has this number.")},
    )


def receipt_fields() -> Fields:
    customers = Customer.objects.filter(merged_into=None).order_by("name")
    return {
        "customer": forms.ModelChoiceField(customers, label=_("Customer"), widget=NamedSelect),
        "certificate": certificate_field(),
        **model_fields(Complaint, "received_on", "complainant", "subject", "description"),
    }


def complaint_sections() -> list[Section]:
    return [
        Section(_("Complaint"), {**model_fields(Complaint, "received_by"), **receipt_fields()}),
        Section(_("Analysis"), model_fields(Complaint, "outcome", "analysed_by", "analysis", "corrective_action")),
        Section(_("Answer"), model_fields(Complaint, "answered_on", "answered_by", "answer")),
        Section(_("Closed without recalibration"), model_fields(Complaint, "closed_on", "closed_by", "closing_reason")),
    ]
