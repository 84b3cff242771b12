"""Staff give a customer's people their accounts."""

from django import forms
from django.db import transaction
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.register.models import Customer
from labsys.core.accounts.views.people import password_link_page
from labsys.core.forms.choices import NamedSelect
from labsys.core.forms.layout import Section, SectionForm, model_fields
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page, named_record
from portal.models import PortalAccess
from portal.services import invite


@allow(Right.PEOPLE)
def new(request: Request) -> HttpResponse:
    def act(form: SectionForm) -> HttpResponse:
        details = dict(form.cleaned_data)
        customer = details.pop("customer")
        with transaction.atomic():
            access = invite(request.user, customer, Edit(details))
            return password_link_page(request, access.user, customer.get_absolute_url())

    customer = named_record(request, Customer, "customer")
    offered = Customer.objects.filter(pk=customer.pk) if customer else Customer.objects.filter(archived=False)
    fields = {
        "customer": forms.ModelChoiceField(
            offered.order_by("name"), label=_("Customer"), initial=customer, widget=NamedSelect
        ),
        **model_fields(User, "name", "username", "email"),
    }
    fields["name"].help_text = ""
    advice = _("They will see this customer's instruments, orders and issued certificates, and nothing else.")
    form = bound_form(request, [Section("", fields, advice)])
    back = customer.get_absolute_url() if customer else reverse("users")
    lead = _("You get a link to pass on, with which they choose their password.")
    return form_page(request, _("Invite a customer to the portal"), form, act, back=back, lead=lead, submit=_("Invite"))


def accounts_of(request: Request, customer: Customer) -> str:
    accesses = customer.portal_accesses.select_related("user").order_by("user__name")
    return render_to_string("portal/accounts.html", {"customer": customer, "accesses": accesses}, request)


def customer_of(request: Request, user: User) -> str:
    access = PortalAccess.objects.filter(user=user).first()
    return render_to_string("portal/access.html", {"customer": access.customer}) if access else ""
