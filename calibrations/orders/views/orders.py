"""Orders: their list and their page."""

from django.db.models import Count, OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from calibrations.orders import services
from calibrations.orders.filters import OrderFilters
from calibrations.orders.forms import item_sections, order_sections
from calibrations.orders.models import Order, OrderItem, OrderQuerySet
from instruments.register.models import Customer, Instrument
from labsys.core.forms.layout import Fact, all_fields, facts
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import edit_page
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, Listing, badge, list_page

STYLES = {"in-progress": "submitted", "ready": "approved", "calibrated": "approved", "not-calibrated": "returned"}


def all_orders() -> OrderQuerySet:
    items = OrderItem.objects.filter(order=OuterRef("pk"), withdrawn=False).order_by().values("order")
    counted = Order.objects.annotate(item_count=Coalesce(Subquery(items.annotate(n=Count("pk")).values("n")), 0))
    return counted.with_status().select_related("customer").order_by("-pk")


def status_badge(record: Order | OrderItem) -> str:
    shown = badge(STYLES.get(record.status, record.status), record.get_status_display())
    late = isinstance(record, Order) and record.is_late
    return format_html("{} {}", shown, badge("fail", _("Late"))) if late else shown


def order_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Order"), str),
        ListColumn(_("Customer"), "customer.name"),
        ListColumn(_("Their number"), "order_reference"),
        ListColumn(_("Items"), "item_count"),
        ListColumn(_("Received"), "received_on"),
        ListColumn(_("Promised for"), "promised_on"),
        ListColumn(_("Status"), status_badge),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        _("Orders"),
        all_orders(),
        OrderFilters,
        order_columns(),
        empty=_("No orders yet. Take one in when a customer's instruments arrive."),
        actions=[(Right.REGISTER, _("Take in an order"), reverse("order-new"))],
    )


def items_of(order: Order) -> list[OrderItem]:
    return list(order.items.with_certificates())


def terms_of(order: Order) -> list[Fact]:
    """What was agreed. A refusal is stated as plainly as a consent."""
    fields = all_fields(order_sections(order))
    stated = facts({name: fields[name] for name in ("order_reference", "received_on", "promised_on")}, order)
    rule = facts({"decision_rule": fields["decision_rule"]}, order)
    return [
        *stated,
        Fact(_("Place"), order.site or _("The laboratory")),
        Fact(_("Adjustment"), _("Consented to") if order.may_adjust else _("Not consented to")),
        Fact(_("Language of certificates"), str(order.agreed_language.label)),
        *(rule or [Fact(_("Decision rule"), _("No statement of conformity"))]),
    ]


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(all_orders(), pk=pk)
    items = items_of(order)
    context = {
        "title": str(order),
        "order": order,
        "status": status_badge(order),
        "facts": [*terms_of(order), *([Fact(_("Internal notes"), order.notes)] if order.notes else [])],
        "items": [(item, status_badge(item)) for item in items],
        "can_hand_over": any(item.is_here and not item.is_busy for item in items),
        "certified": any(item.certificate_id for item in items),
        "handed_over": any(item.handed_over_on for item in items),
    }
    return render(request, "calibrations/orders/order.html", context)


@allow(Right.REGISTER)
def edit(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    return edit_page(request, str(order), order, order_sections(order), services.save_order, back=reverse("orders"))


@allow(Right.REGISTER)
def edit_item(request: Request, pk: int) -> HttpResponse:
    item = get_object_or_404(OrderItem, pk=pk)
    title = f"{item.order}: {item}"
    return edit_page(request, title, item, item_sections(item), services.save_item, back=item.get_absolute_url())


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    of_items = [entry for item in items_of(order) for entry in entries_of(item, item_sections, str(item))]
    return history_page(request, order, [*entries_of(order, order_sections), *of_items])


def orders_of_customer(request: Request, customer: Customer) -> str:
    columns = order_columns()
    context = {
        "heading": _("Orders"),
        "listing": Listing([columns[0], *columns[2:]], list(all_orders().filter(customer=customer)[:10])),
        "more": f"{reverse('orders')}?customer={customer.pk}",
        "empty": _("They have no orders yet."),
    }
    return render_to_string("parts/list_panel.html", context)


def order_of_instrument(request: Request, instrument: Instrument) -> str:
    found = list(all_orders().filter(pk__in=instrument.order_items.here().values("order")))
    context = {"heading": _("On order"), "listing": Listing(order_columns(), found)}
    return render_to_string("parts/list_panel.html", context) if found else ""
