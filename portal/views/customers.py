"""The pages that a customer sees."""

from collections.abc import Sequence
from typing import Any

from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from calibrations.orders.models import Order
from certificates.documents.services import certificate_download
from certificates.issued.views import standing
from certificates.register import succession
from certificates.register.models import Certificate
from instruments.register.models import Instrument
from instruments.register.views.instruments import failure
from labsys.core.forms.layout import facts, model_fields
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.lists import ListColumn, Listing, badge, list_page
from portal import visible

SHOWN = 10


def _url(record: Any) -> str:
    route = {Instrument: "portal-instrument", Order: "portal-order", Certificate: "portal-certificate-pdf"}
    return reverse(route[type(record)], args=[record.pk])


def _due_state(instrument: Instrument) -> str:
    if instrument.archived:
        return badge("cancelled", _("No longer calibrated"))
    overdue = instrument.due_on and instrument.due_on < timezone.localdate()
    return badge("fail", _("Overdue")) if overdue else failure(instrument)


def _instrument_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Instrument"), "name"),
        ListColumn(_("Serial number"), "serial_number"),
        ListColumn(_("Asset number"), "asset_number"),
        ListColumn(_("Next calibration due"), "due_on"),
        ListColumn(_("Status"), _due_state),
    ]


def _order_state(order: Order) -> str:
    style = {"ready": "approved", "in-progress": "submitted"}.get(order.status, "draft")
    return badge(style, order.get_status_display())


def _order_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Order"), str),
        ListColumn(_("Your order number"), "order_reference"),
        ListColumn(_("Received"), "received_on"),
        ListColumn(_("Promised for"), "promised_on"),
        ListColumn(_("Status"), _order_state),
    ]


def _printed_name(certificate: Certificate) -> str:
    item = visible.as_printed(certificate)
    return f"{item['name']} ({item['serial_number'] or item['asset_number']})"


def _certificate_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Certificate (PDF)"), "number"),
        ListColumn(_("Instrument"), _printed_name),
        ListColumn(_("Issued"), "issued_on"),
        ListColumn(_("Verdict"), standing),
        ListColumn(_("Note"), _why_it_fell),
        ListColumn(_("For other programs"), _dcc_link),
    ]


def _why_it_fell(certificate: Certificate) -> str:
    notes = [certificate.withdrawal.reason] if certificate.withdrawn else []
    return " ".join(notes + succession.in_words(certificate))


def _dcc_link(certificate: Certificate) -> str:
    return format_html('<a href="{}">DCC</a>', reverse("portal-certificate-dcc", args=[certificate.pk]))


def _soonest_due(request: Request) -> QuerySet[Instrument]:
    return visible.instruments(request.user).order_by("archived", F("due_on").asc(nulls_last=True), "pk")


def _panel(heading: str, columns: Sequence[ListColumn], records: Any, more: str) -> dict[str, Any]:
    return {"heading": heading, "listing": Listing(columns, list(records), _url), "more": more}


@allow(Right.PORTAL)
def overview(request: Request) -> HttpResponse:
    user = request.user
    places: list[tuple[str, list[ListColumn], Any, str]] = [
        (_("Orders"), _order_columns(), visible.orders(user).prefetch_related(None), "portal-orders"),
        (_("Instruments, soonest due first"), _instrument_columns(), _soonest_due(request), "portal-instruments"),
        (_("Latest certificates"), _certificate_columns(), visible.certificates(user), "portal-certificates"),
    ]
    panels = [_panel(heading, columns, found[:SHOWN], reverse(route)) for heading, columns, found, route in places]
    return render(request, "portal/page.html", {"title": visible.customer_of(user).name, "panels": panels})


@allow(Right.PORTAL)
def instruments(request: Request) -> HttpResponse:
    found, empty = _soonest_due(request), _("The laboratory has registered none of your instruments yet.")
    columns = _instrument_columns()
    return list_page(request, _("Instruments"), found, visible.InstrumentFilters, columns, empty=empty, url=_url)


@allow(Right.PORTAL)
def instrument(request: Request, pk: int) -> HttpResponse:
    family = Instrument.family_of(pk)
    item = get_object_or_404(visible.instruments(request.user), pk__in=family)
    shown = model_fields(
        Instrument, "maker", "model", "serial_number", "asset_number", "agreed_interval_months", "due_on"
    )
    issued = visible.certificates(request.user).filter(instrument__in=family)[:SHOWN]
    more = f"{reverse('portal-certificates')}?instrument={item.pk}"
    context = {
        "title": str(item),
        "lead": _due_state(item),
        "facts": facts(shown, item),
        "panels": [_panel(_("Certificates"), _certificate_columns(), issued, more)],
    }
    return render(request, "portal/page.html", context)


@allow(Right.PORTAL)
def orders(request: Request) -> HttpResponse:
    empty = _("The laboratory has recorded no order of yours yet.")
    found = visible.orders(request.user).prefetch_related(None)
    return list_page(request, _("Orders"), found, visible.OrderFilters, _order_columns(), empty=empty, url=_url)


@allow(Right.PORTAL)
def order(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(visible.orders(request.user), pk=pk)
    issued = visible.certificates(request.user).filter(pk__in=found.items.values("runs__certificates"))
    by_id = {each.pk: each for each in issued}
    items = [(item, visible.instrument_on(item), by_id.get(item.certificate_id or 0)) for item in found.items.all()]
    context = {
        "title": str(found),
        "lead": _order_state(found),
        "facts": facts(model_fields(Order, "order_reference", "received_on", "promised_on", "site"), found),
        "items": items,
        "panels": [_panel(_("All certificates of this order"), _certificate_columns(), issued, "")],
    }
    return render(request, "portal/page.html", context)


@allow(Right.PORTAL)
def certificates(request: Request) -> HttpResponse:
    found, empty = visible.certificates(request.user), _("No certificate has been issued to you yet.")
    columns = _certificate_columns()
    return list_page(request, _("Certificates"), found, visible.CertificateFilters, columns, empty=empty, url=_url)


@allow(Right.PORTAL)
def certificate_pdf(request: Request, pk: int) -> HttpResponse:
    return certificate_download(get_object_or_404(visible.certificates(request.user), pk=pk))


@allow(Right.PORTAL)
def certificate_dcc(request: Request, pk: int) -> HttpResponse:
    return certificate_download(get_object_or_404(visible.certificates(request.user), pk=pk), "dcc")
