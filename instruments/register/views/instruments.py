from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from instruments.equipment import completeness
from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.equipment.views import choose_kind, chosen_kind
from instruments.register import due, services
from instruments.register.exports import instrument_export
from instruments.register.filters import InstrumentFilters
from instruments.register.forms import instrument_sections, instrument_sections_with_kind, specification_sections
from instruments.register.models import Customer, Instrument
from instruments.register.views.merged import to_survivor
from labsys.core.forms.layout import SectionForm, fact_sections, reason_section
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, edit_page, form_page, named_record
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, badge, list_page
from labsys.core.ui.panels import panels_for


def instrument_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Instrument"), "name"),
        ListColumn(_("Serial number"), "serial_number"),
        ListColumn(_("Asset number"), "asset_number"),
        ListColumn(_("Specification"), "summary"),
        ListColumn(_("Customer"), "customer.name"),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    completing = (Right.REGISTER, _("Complete imported instruments"), reverse("instruments-complete"))
    return list_page(
        request,
        _("Instruments"),
        Instrument.objects.select_related("customer").order_by("-pk"),
        InstrumentFilters,
        [*instrument_columns(), ListColumn(_("Next calibration due"), "due_on")],
        empty=_("No instruments yet. Register a customer, and then the instrument that they sent."),
        actions=[
            (Right.REGISTER, _("Register an instrument"), reverse("instrument-new")),
            (Right.REGISTER, _("Import"), reverse("registerimport-new")),
            *([completing] if Instrument.objects.filter(incomplete=True, archived=False).exists() else []),
        ],
        exported=[
            ListColumn(_("Kind"), "kind_label"),
            ListColumn(_("Maker"), "maker"),
            ListColumn(_("Type"), "model"),
            ListColumn(_("Agreed interval, in months"), "agreed_interval_months"),
            *instrument_export(),
        ],
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument.objects.select_related("customer"), pk=pk)
    if instrument.merged_into_id:
        return to_survivor(request, instrument)
    context = {
        "title": str(instrument),
        "twins": instrument.twins().select_related("customer"),
        "record": instrument,
        "urgency": urgency(instrument),
        "sections": fact_sections(instrument_sections(instrument), instrument),
        "panels": panels_for("instrument", request, instrument),
    }
    return render(request, "instruments/instrument.html", context)


@allow(Right.REGISTER)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    title = _("Register an instrument")
    if pk:
        instrument = get_object_or_404(Instrument, pk=pk)
        if instrument.merged_into_id and request.method != "POST":
            return to_survivor(request, instrument)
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
    page: dict[str, Any] = {"template": "instruments/edit_instrument.html", "instrument": instrument}
    return edit_page(request, title, instrument, sections, services.save_instrument, back=back, lead=lead, **page)


@allow(Right.REGISTER)
def change_kind(request: Request, pk: int) -> HttpResponse:
    """Asks for the kind, and then for the specification as that kind has it."""
    instrument = get_object_or_404(Instrument, pk=pk)
    if instrument.merged_into_id:
        return to_survivor(request, instrument)
    if not services.may_change_kind(instrument):
        messages.warning(request, _("The kind cannot change once it has a run. Register it anew."))
        return redirect(instrument)
    title, kind = _("Change the kind of %(record)s") % {"record": instrument}, chosen_kind(request, INSTRUMENT_KINDS)
    if kind is None:
        return choose_kind(request, title, INSTRUMENT_KINDS)
    if kind == instrument.kind:
        return redirect("instrument-edit", pk)
    unit, carried = completeness.carried_over(INSTRUMENT_KINDS[kind], instrument.unit, instrument.specification)
    becoming = Instrument(kind=kind, unit=unit, specification=carried, incomplete=True)

    def act(form: SectionForm) -> HttpResponse:
        values = dict(form.cleaned_data)
        reason = values.pop("reason")
        given = {path: None if value is False else value for path, value in values.items()}
        saved = services.save_instrument(request.user, instrument, Edit({"kind": kind, **given}, reason=reason))
        messages.success(request, _("Saved."))
        return redirect(saved)

    form = bound_form(request, [*specification_sections(becoming), reason_section()], becoming)
    lead = f"{instrument.kind_label} → {becoming.kind_label}"
    return form_page(request, title, form, act, lead=lead, back=instrument.get_absolute_url())


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    return history_page(request, instrument, entries_of(instrument, instrument_sections_with_kind))


def urgency(instrument: Instrument) -> str:
    today = timezone.localdate()
    if instrument.archived:
        return ""
    if instrument.due_on and instrument.due_on <= today + due.SOON:
        return badge("fail", _("Overdue")) if instrument.due_on < today else badge("returned", _("Due soon"))
    return failure(instrument)


def failure(instrument: Instrument) -> str:
    if instrument.failed_on is None:
        return ""
    return badge("fail", _("Failed on %(day)s") % {"day": localize(instrument.failed_on)})
