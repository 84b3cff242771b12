"""The two notes that an order prints: its receipt and its handover note."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import translation
from django.utils.translation import gettext as _

from calibrations.orders.models import Order
from calibrations.orders.views.orders import items_of, terms_of
from calibrations.runs import statements
from labsys.core.forms.layout import facts, model_fields
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow


def receipt_words(order: Order) -> dict[str, Any]:
    return {
        "title": _("Receipt for order %(number)s") % {"number": order.number},
        "facts": terms_of(order),
        "rule": order.decision_rule and statements.rule_in_words(order.decision_rule, ""),
    }


def handover_words(order: Order) -> dict[str, Any]:
    return {
        "title": _("Handover note for order %(number)s") % {"number": order.number},
        "facts": facts(model_fields(Order, "order_reference", "received_on"), order),
    }


def sheets_of(order: Order, words: Callable[[Order], dict[str, Any]]) -> list[dict[str, Any]]:
    """Returns a sheet in each of the customer's languages."""
    return [{"language": code, **translation.override(code)(words)(order)} for code in order.agreed_language.codes]


@allow(Right.READ)
def receipt(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    items = [item for item in items_of(order) if not item.withdrawn]
    return _note(request, "calibrations/orders/receipt.html", order, receipt_words, items=items)


@allow(Right.READ)
def handover_note(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    items = items_of(order)
    gone, remaining = [item for item in items if item.handed_over_on], [item for item in items if item.is_here]
    return _note(
        request, "calibrations/orders/handover_note.html", order, handover_words, items=gone, remaining=remaining
    )


def _note(
    request: Request, template: str, order: Order, words: Callable[[Order], dict[str, Any]], **context: Any
) -> HttpResponse:
    """The page itself is in the user's language."""
    shown = {"title": words(order)["title"], "order": order, "sheets": sheets_of(order, words)}
    return render(request, template, {**shown, **context})
