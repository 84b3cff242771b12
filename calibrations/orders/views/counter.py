"""The pages at the counter: instruments come in, and go out."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.orders import services
from calibrations.orders.forms import handover_sections, intake_section, order_sections
from calibrations.orders.models import Order
from calibrations.orders.services import Arrival
from instruments.register.models import Customer
from labsys.core.errors import Invalid
from labsys.core.forms.choices import options
from labsys.core.forms.layout import SectionForm, all_fields
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page, named_record

TEMPLATE = "calibrations/orders/counter.html"


@allow(Right.REGISTER)
def new(request: Request) -> HttpResponse:
    title, customer = _("Take in an order"), named_record(request, Customer, "customer")
    if customer is None:
        customers = Customer.objects.filter(archived=False).order_by("name").values_list("pk", "name")
        return render(
            request, "calibrations/orders/choose_customer.html", {"title": title, "customers": options(customers)}
        )
    order = Order(customer=customer)
    if last := customer.orders.order_by("-pk").first():
        order.decision_rule = last.decision_rule
    terms = order_sections(order)

    def act(form: SectionForm) -> HttpResponse:
        edit = Edit({path: form.cleaned_data[path] for path in all_fields(terms)})
        arrivals = _arrivals(customer, form.cleaned_data)
        return redirect(services.receive(request.user, Order(customer=customer), edit, arrivals))

    form = bound_form(request, [intake_section(customer), *terms], dict(vars(order)))
    context = {"lead": customer.name, "customer": customer, "back": reverse("orders"), "submit": _("Take in the order")}
    return form_page(request, title, form, act, template=TEMPLATE, **context)


@allow(Right.REGISTER)
def add_items(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    customer = order.customer

    def act(form: SectionForm) -> HttpResponse:
        return redirect(services.add_items(request.user, order, _arrivals(customer, form.cleaned_data)))

    title = _("Add items to order %(number)s") % {"number": order.number}
    context = {"lead": customer.name, "customer": customer, "back": order.get_absolute_url(), "submit": _("Add")}
    return form_page(request, title, bound_form(request, [intake_section(customer)]), act, template=TEMPLATE, **context)


def _arrivals(customer: Customer, given: dict[str, Any]) -> list[Arrival]:
    """An instrument that is ticked and scanned, or scanned twice, arrives once."""
    lines = [
        [cell.strip() for cell in line.rstrip().split("\t")] for line in given["numbers"].splitlines() if line.strip()
    ]
    if len(lines) > services.MAX_AT_ONCE or any(len(line) > 3 for line in lines):
        message = _("Give at most %(most)d lines, of at most three columns: number, condition and request.")
        raise Invalid.at("numbers", message % {"most": services.MAX_AT_ONCE})
    if not all(line[0] for line in lines):  # It would match any instrument that lacks one of its two numbers.
        raise Invalid.at("numbers", _("A line has notes, but no number in its first column."))
    notes = {each: ["", ""] for each in customer.instruments.filter(pk__in=given["items"]).order_by("pk")}
    for instrument, line in zip(services.identify(customer, [line[0] for line in lines]), lines, strict=True):
        noted = notes.setdefault(instrument, ["", ""])
        for index, text in enumerate(line[1:]):
            if text and noted[index] not in ("", text):
                raise Invalid.at(
                    "numbers", _("“%(number)s” is listed twice, with different notes.") % {"number": line[0]}
                )
            noted[index] = text or noted[index]
    return [
        Arrival(instrument, condition or given["condition"], requested or given["requested"])
        for instrument, (condition, requested) in notes.items()
    ]


@allow(Right.REGISTER)
def hand_over(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    here = [item for item in order.items.with_certificates() if item.is_here]
    busy = services.busy_among(here)
    free = [item for item in here if item not in busy]
    usual = {
        "items": [item.pk for item in free if item.run],
        "handed_over_on": timezone.localdate(),
        "handed_over_to": order.customer.contact,
    }

    def act(form: SectionForm) -> HttpResponse:
        given = form.cleaned_data
        services.hand_over(request.user, order, given["items"], given["handed_over_on"], given["handed_over_to"])
        return redirect("order-handover-note", order.pk)

    title = _("Hand over order %(number)s") % {"number": order.number}
    context = {"lead": order.customer.name, "back": order.get_absolute_url(), "submit": _("Hand over")}
    form = bound_form(request, handover_sections(free), usual)
    return form_page(request, title, form, act, template=TEMPLATE, **context)
