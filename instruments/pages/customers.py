from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from instruments import services
from instruments.filters import CustomerFilters
from instruments.importing.exports import customer_export
from instruments.layouts import customer_sections
from instruments.models import Customer
from instruments.pages.instruments import instrument_columns
from instruments.pages.merged import to_survivor
from labsys.core.access import Request, allow
from labsys.core.forms.layout import fact_sections
from labsys.core.pages.editing import edit_page
from labsys.core.pages.history import entries_of, history_page
from labsys.core.pages.lists import Column, Listing, list_page
from labsys.core.pages.panels import panels_for
from labsys.core.rights import Right


def customer_columns() -> list[Column]:
    return [
        Column(_("Name"), "name"),
        Column(_("Address"), lambda customer: ", ".join(customer.address.splitlines())),
        Column(_("Contact person"), "contact"),
        Column(_("E-mail"), "email"),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        _("Customers"),
        Customer.objects.order_by("name", "pk"),
        CustomerFilters,
        customer_columns(),
        empty=_("No customers yet. Register the first, and then their instruments."),
        actions=[
            (Right.REGISTER, _("Register a customer"), reverse("customer-new")),
            (Right.REGISTER, _("Import"), reverse("registerimport-new")),
        ],
        exported=[
            Column(_("Company number"), "registration_number"),
            Column(_("Telephone"), "phone"),
            *customer_export(),
        ],
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    if customer.merged_into_id:
        return to_survivor(request, customer)
    theirs = customer.instruments.filter(merged_into=None).order_by("-pk")
    context = {
        "title": customer.name,
        "twins": customer.twins(),
        "record": customer,
        "more": f"{reverse('instruments')}?customer={pk}",
        "sections": fact_sections(customer_sections(customer), customer),
        "instruments": Listing(instrument_columns()[:-1], list(theirs[:20])),
        "panels": panels_for(request, customer),
    }
    return render(request, "instruments/customer.html", context)


@allow(Right.REGISTER)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk) if pk else Customer(language=get_language() or "en")
    if customer.merged_into_id and request.method != "POST":
        return to_survivor(request, customer)
    title = customer.name or _("Register a customer")
    sections = customer_sections(customer)
    return edit_page(request, title, customer, sections, services.save_customer, back=reverse("customers"))


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    return history_page(request, customer, entries_of(customer, customer_sections))
