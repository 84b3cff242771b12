"""The two pages that look across all the apps: today's work, and the search box."""

from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from calibrations.models import Revision, Run
from calibrations.pages.runs import all_runs, run_columns
from certificates.pages.register import all_certificates, certificate_columns
from certificates.pages.review import queue_columns, review_url
from instruments.models import Customer, Instrument, Standard, StandardCalibration
from instruments.pages.customers import customer_columns
from instruments.pages.instruments import instrument_columns
from instruments.pages.standards import standard_columns
from labsys.core.access import Request, allow
from labsys.core.filters import search
from labsys.core.models import Laboratory, User
from labsys.core.pages.lists import Listing
from labsys.core.pages.panels import panels_for
from labsys.core.rights import Right

SHOWN = 10


@allow(Right.READ)
def home(request: Request) -> HttpResponse:
    panels: list[dict[str, Any]] = []
    if Right.APPROVE in request.user.rights:
        waiting = all_runs().filter(status=Run.Status.SUBMITTED).order_by("submitted_at")[:SHOWN]
        listing = Listing(queue_columns(), list(waiting), review_url)
        panels.append(_panel(_("Waiting for approval"), listing, reverse("approvals"), _("Nothing waits.")))
    if Right.MEASURE in request.user.rights:
        open_runs = all_runs().filter(status__in=[Run.Status.RETURNED, Run.Status.DRAFT]).order_by("-status", "-pk")
        empty = _("No run is open. Find the instrument with the search box, and start one.")
        panels.append(
            _panel(_("On the bench"), Listing(run_columns(), list(open_runs[:SHOWN])), reverse("runs"), empty)
        )
    latest = Listing(certificate_columns(), list(all_certificates()[:SHOWN]))
    panels.append(_panel(_("Latest certificates"), latest, reverse("certificates"), _("None has been issued yet.")))
    return render(
        request,
        "home.html",
        {
            "title": _("Today"),
            "panels": panels,
            "steps": _first_steps(),
            "further": panels_for(request, Laboratory.current()),
        },
    )


def _panel(heading: str, listing: Listing, more: str, empty: str = "") -> dict[str, Any]:
    return {"heading": heading, "listing": listing, "more": more, "empty": empty}


def _first_steps() -> list[tuple[str, str, bool]]:
    """The set-up checklist, until all of it is done."""
    laboratory = Laboratory.current()
    steps = [
        (_("Fill in the laboratory's name and address"), "laboratory", bool(laboratory.name)),
        (
            _("Add a second person, so that one measures and the other approves"),
            "users",
            laboratory.self_approval or User.objects.count() > 1,
        ),
        (_("Register a standard, with its certificate"), "standards", StandardCalibration.objects.exists()),
        (_("Review and approve a procedure"), "procedures", Revision.objects.exclude(approved_at=None).exists()),
        (_("Register a customer and their instrument"), "customers", Instrument.objects.exists()),
    ]
    return [] if all(done for *_rest, done in steps) else [(words, reverse(to), done) for words, to, done in steps]


@allow(Right.READ)
def search_all(request: Request) -> HttpResponse:
    """A whole serial, asset or certificate number, as a scanner types it, opens its record at once."""
    text = request.GET.get("search", "").replace("\0", "").strip()
    exact: list[Any] = [
        *Instrument.objects.filter(Q(serial_number=text) | Q(asset_number=text))[:2],
        *all_certificates().filter(number=text),
    ]
    if text and len(exact) == 1:
        return redirect(exact[0])
    places: list[tuple[str, str, Any, Any]] = [
        (_("Instruments"), "instruments", Instrument.objects.select_related("customer"), instrument_columns()),
        (_("Certificates"), "certificates", all_certificates(), certificate_columns()),
        (_("Customers"), "customers", Customer.objects.all(), customer_columns()),
        (_("Standards"), "standards", Standard.objects.prefetch_related("calibrations"), standard_columns()),
    ]
    panels = [
        _panel(heading, Listing(columns, found), f"{reverse(route)}?{urlencode({'search': text})}")
        for heading, route, records, columns in places
        if text and (found := list(search(records, text).order_by("-pk")[:SHOWN]))
    ]
    return render(request, "search.html", {"title": _("Search"), "panels": panels, "text": text})
