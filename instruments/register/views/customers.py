from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from instruments.register import services
from instruments.register.exports import customer_export
from instruments.register.filters import CustomerFilters
from instruments.register.forms import customer_sections
from instruments.register.models import Customer
from instruments.register.views.instruments import instrument_columns
from instruments.register.views.merged import to_survivor
from labsys.core.forms.layout import fact_sections
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import edit_page
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, Listing, list_page
from labsys.core.ui.panels import panels_for


def customer_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Name"), "name"),
        ListColumn(_("Address"), lambda customer: ", ".join(customer.address.splitlines())),
        ListColumn(_("Contact person"), "contact"),
        ListColumn(_("E-mail"), "email"),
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
            ListColumn(_("Company number"), "registration_number"),
            ListColumn(_("Telephone"), "phone"),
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
        "panels": panels_for("customer", request, customer),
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
