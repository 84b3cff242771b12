"""The two pages that look across all the apps: today's work, and the search box."""

import datetime
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from calibrations.bench.views.runs import listed_runs, run_columns
from calibrations.orders.filters import OrderFilters
from calibrations.orders.models import Order, OrderItem
from calibrations.orders.views.orders import all_orders, order_columns
from calibrations.runs.filters import RunFilters
from calibrations.runs.models.runs import Run
from certificates.approval.views.review import queue_columns, review_url
from certificates.issued.views import all_certificates, certificate_columns
from certificates.register.filters import CertificateFilters
from instruments.recall.views import due_columns
from instruments.register import due
from instruments.register.filters import CustomerFilters, InstrumentFilters
from instruments.register.models import Customer, Instrument
from instruments.register.scanning import check_keys
from instruments.register.views.customers import customer_columns
from instruments.register.views.instruments import instrument_columns
from instruments.standards.filters import StandardFilters
from instruments.standards.models import Standard
from instruments.standards.views import standard_columns
from labsys.core.forms.filters import Filters
from labsys.core.models import Laboratory
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.lists import ListColumn, Listing
from labsys.core.ui.panels import panels_for
from quality.complaints.filters import ComplaintFilters
from quality.complaints.models import Complaint

SHOWN = 10
WEEK = datetime.timedelta(days=7)


@allow(Right.READ)
def home(request: Request) -> HttpResponse:
    panels: list[dict[str, Any]] = []
    orders, runs = all_orders(), listed_runs()
    promised = orders.unfinished().filter(promised_on__lte=timezone.localdate() + WEEK).order_by("promised_on")
    panels += _if_any(_("Orders late, or due within a week"), order_columns(), promised, reverse("orders"))
    if Right.APPROVE in request.user.rights:
        waiting = runs.filter(status=Run.Status.SUBMITTED).order_by("submitted_at")[:SHOWN]
        listing = Listing(queue_columns(), list(waiting), review_url)
        panels.append(_panel(_("Waiting for approval"), listing, reverse("approvals"), _("Nothing waits.")))
    if Right.MEASURE in request.user.rights:
        returned = runs.filter(status=Run.Status.RETURNED).order_by("pk")
        columns = [
            *run_columns()[:2],
            ListColumn(_("Started by"), "started_by"),
            ListColumn(_("What to mend"), "comment"),
        ]
        panels += _if_any(_("Returned runs"), columns, returned, f"{reverse('runs')}?status=returned")
        panels += _not_started()
        open_runs = runs.filter(status=Run.Status.DRAFT).order_by("-pk")
        empty = _("No run is open. Find the instrument with the search box, and start one.")
        panels.append(
            _panel(_("On the bench"), Listing(run_columns(), list(open_runs[:SHOWN])), reverse("runs"), empty)
        )
    if Right.REGISTER in request.user.rights:
        ready = orders.in_status(Order.Status.READY)
        panels += _if_any(_("Ready for handover"), order_columns(), ready, f"{reverse('orders')}?status=ready")
    panels += _if_any(_("Instruments coming due"), due_columns(), due.to_recall(), reverse("due-dates"))
    latest = Listing(certificate_columns(), list(all_certificates()[:SHOWN]))
    panels.append(_panel(_("Latest certificates"), latest, reverse("certificates"), _("None has been issued yet.")))
    further = panels_for("today", request, Laboratory.current())
    return render(request, "home.html", {"title": _("Today"), "panels": panels, "further": further})


def _panel(heading: str, listing: Listing, more: str, empty: str = "") -> dict[str, Any]:
    return {"heading": heading, "listing": listing, "more": more, "empty": empty}


def _if_any(heading: str, columns: list[ListColumn], records: Any, more: str) -> list[dict[str, Any]]:
    found = list(records[:SHOWN])
    return [_panel(heading, Listing(columns, found), more)] if found else []


def _not_started() -> list[dict[str, Any]]:
    items = OrderItem.objects.here().filter(runs=None).select_related("instrument", "order__customer")
    columns = [
        ListColumn(_("Instrument"), str),
        ListColumn(_("Order"), "order"),
        ListColumn(_("Customer"), "order.customer.name"),
        ListColumn(_("Promised for"), "order.promised_on"),
    ]
    urgent_first = items.order_by(F("order__promised_on").asc(nulls_last=True), "pk")
    return _if_any(_("Items not started"), columns, urgent_first, reverse("orders"))


def scanned_certificate(text: str) -> Any:
    return all_certificates().filter(check_key__in=check_keys(text)).first()


def only_match(text: str) -> Any:
    """Finds the one record that has this very number, or this title."""
    # Asked for whole rows, SQLite would read them all, since most have the same empty asset number.
    by_number = (Instrument.objects.filter(**{name: text}) for name in ("serial_number", "asset_number"))
    ids = [pk for found in by_number for pk in found.values_list("pk", flat=True)[:SHOWN]]
    exact: set[Any] = {each.survivor for each in Instrument.objects.filter(pk__in=ids)}
    exact.update(all_certificates().filter(number=text))
    for place in places(text):
        if (named := place.filters.named_in(text)) and not named[1].strip():
            exact.update(place.records.filter(pk=named[0]))
    return exact.pop() if text and len(exact) == 1 and len(ids) < SHOWN else None


@dataclass(frozen=True)
class SearchedList:
    """A list that the search box looks through, with that list's own search."""

    heading: str
    route: str
    records: Any
    filters: type[Filters]
    columns: list[ListColumn]

    def found(self, text: str) -> list[Any]:
        return list(self.filters({"search": text}, self.records).qs.order_by("-pk")[:SHOWN]) if text else []


def places(text: str) -> list[SearchedList]:
    """Lists where to search. Runs and complaints would repeat their instruments and customers, unless named."""
    instruments = Instrument.objects.select_related("customer")
    standards = Standard.objects.prefetch_related("calibrations")
    complaint_columns = [ListColumn(_("Complaint"), str), ListColumn(_("Subject"), "subject")]
    if_named = [
        SearchedList(_("Runs"), "runs", listed_runs(), RunFilters, run_columns()),
        SearchedList(_("Complaints"), "complaints", Complaint.objects.all(), ComplaintFilters, complaint_columns),
    ]
    return [
        *(place for place in if_named if place.filters.named_in(text)),
        SearchedList(_("Instruments"), "instruments", instruments, InstrumentFilters, instrument_columns()),
        SearchedList(_("Certificates"), "certificates", all_certificates(), CertificateFilters, certificate_columns()),
        SearchedList(_("Orders"), "orders", all_orders(), OrderFilters, order_columns()),
        SearchedList(_("Customers"), "customers", Customer.objects.all(), CustomerFilters, customer_columns()),
        SearchedList(_("Standards"), "standards", standards, StandardFilters, standard_columns()),
    ]


@allow(Right.READ)
def search_all(request: Request) -> HttpResponse:
    """Searches every list. A scanned label, or a whole serial, asset or certificate number, opens its record."""
    text = request.GET.get("search", "").replace("\0", "").strip()
    if scanned := scanned_certificate(text):
        if scanned.status != scanned.Status.VALID:
            message = _("You scanned the code of certificate %(number)s, which is no longer valid.")
            messages.warning(request, message % {"number": scanned})
        return redirect(scanned.instrument.survivor)
    if exact := only_match(text):
        return redirect(exact)
    query = urlencode({"search": text})
    panels = [
        _panel(place.heading, Listing(place.columns, found), f"{reverse(place.route)}?{query}")
        for place in places(text)
        if (found := place.found(text))
    ]
    return render(request, "search.html", {"title": _("Search"), "panels": panels, "text": text})
