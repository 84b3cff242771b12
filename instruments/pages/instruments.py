from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments import services
from instruments.filters import InstrumentFilters
from instruments.kinds import INSTRUMENT_KINDS
from instruments.layouts import instrument_sections
from instruments.models import Customer, Instrument
from instruments.pages.choosing import choose_kind, chosen_kind
from instruments.recall.pages import urgency
from labsys.core.access import Request, allow
from labsys.core.forms.layout import fact_sections
from labsys.core.pages.editing import edit_page, named_record
from labsys.core.pages.history import entries_of, history_page
from labsys.core.pages.lists import Column, list_page
from labsys.core.pages.panels import panels_for
from labsys.core.rights import Right


def instrument_columns() -> list[Column]:
    return [
        Column(_("Instrument"), "name"),
        Column(_("Serial number"), "serial_number"),
        Column(_("Asset number"), "asset_number"),
        Column(_("Specification"), "summary"),
        Column(_("Customer"), "customer.name"),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        _("Instruments"),
        Instrument.objects.select_related("customer").order_by("-pk"),
        InstrumentFilters,
        [*instrument_columns(), Column(_("Next calibration due"), "due_on")],
        empty=_("No instruments yet. Register a customer, and then the instrument that they sent."),
        actions=[
            (Right.REGISTER, _("Register an instrument"), reverse("instrument-new")),
            (Right.REGISTER, _("Import"), reverse("registerimport-new")),
        ],
        exported=[
            Column(_("Kind"), "kind_label"),
            Column(_("Maker"), "maker"),
            Column(_("Type"), "model"),
            Column(_("Agreed interval, in months"), "agreed_interval_months"),
        ],
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument.objects.select_related("customer"), pk=pk)
    context = {
        "title": str(instrument),
        "record": instrument,
        "urgency": urgency(instrument),
        "sections": fact_sections(instrument_sections(instrument), instrument),
        "panels": panels_for(request, instrument),
    }
    return render(request, "instruments/instrument.html", context)


@allow(Right.REGISTER)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    title = _("Register an instrument")
    if pk:
        instrument = get_object_or_404(Instrument, pk=pk)
        title = str(instrument)
    elif not (customers := list(Customer.objects.filter(archived=False)[:2])):
        messages.info(request, _("An instrument belongs to a customer. Register the customer first."))
        return redirect("customer-new")
    elif kind := chosen_kind(request, INSTRUMENT_KINDS):
        instrument = Instrument(kind=kind, name=str(INSTRUMENT_KINDS[kind].usual_name))
        if customer := named_record(request, Customer, "customer") or (customers[0] if len(customers) == 1 else None):
            instrument.customer = customer
    else:
        return choose_kind(request, title, INSTRUMENT_KINDS)
    sections, back, lead = instrument_sections(instrument), reverse("instruments"), instrument.kind_label
    return edit_page(request, title, instrument, sections, services.save_instrument, back=back, lead=lead)


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    return history_page(request, instrument, entries_of(instrument, instrument_sections))
