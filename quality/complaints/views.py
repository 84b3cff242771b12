from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate
from instruments.register.models import Customer
from labsys.core.forms.layout import Section, SectionForm, fact_sections, model_fields
from labsys.core.models import Laboratory
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, edit_page, form_page, named_record
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, Listing, badge, list_page
from quality.complaints import services
from quality.complaints.filters import ComplaintFilters
from quality.complaints.forms import certificate_field, complaint_sections, receipt_fields
from quality.complaints.models import Complaint

SHOWN = 10


def _state(complaint: Complaint) -> str:
    if complaint.status == Complaint.Status.RECEIVED:
        return badge("returned", _("To be analysed"))
    if complaint.status == Complaint.Status.ANALYSED:
        return badge("returned", _("To be answered"))
    if complaint.owes_recalibration:
        return badge("returned", _("To be recalibrated"))
    if complaint.being_recalibrated:
        return badge("submitted", _("Being recalibrated"))
    return badge("approved", _("Settled"))


def _all() -> QuerySet[Complaint]:
    return Complaint.objects.select_related("customer", "certificate", "recalibration").order_by("-pk")


def _columns() -> list[ListColumn]:
    return [
        ListColumn(_("Complaint"), str),
        ListColumn(_("Subject"), "subject"),
        ListColumn(_("Customer"), "customer.name"),
        ListColumn(_("Received"), "received_on"),
        ListColumn(_("Status"), _state),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        _("Complaints"),
        _all(),
        ComplaintFilters,
        [*_columns(), ListColumn(_("Outcome"), "get_outcome_display")],
        empty=_("No complaints. Whoever receives one records it here, and it goes to the manager."),
        actions=[(Right.REGISTER, _("Record a complaint"), reverse("complaint-new"))],
        exported=[
            ListColumn(_("Certificate"), "certificate"),
            ListColumn(_("What the customer says"), "description"),
            ListColumn(_("Analysis"), "analysis"),
            ListColumn(_("Corrective action"), "corrective_action"),
            ListColumn(_("Answer"), "answer"),
            ListColumn(_("Answered"), "answered_on"),
            ListColumn(_("New certificate"), "new_certificate"),
            ListColumn(_("Why it is not recalibrated"), "closing_reason"),
        ],
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    complaint = get_object_or_404(_all(), pk=pk)
    context = {
        "title": f"{complaint}: {complaint.subject}",
        "record": complaint,
        "state": _state(complaint),
        "sections": fact_sections(complaint_sections(), complaint),
    }
    return render(request, "quality/complaint.html", context)


@allow(Right.REGISTER)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    complaint = get_object_or_404(Complaint, pk=pk) if pk else Complaint()
    if not pk and (certificate := named_record(request, Certificate, "certificate")):
        complaint.certificate, complaint.customer = certificate, certificate.customer.survivor
    title, sections = str(complaint) if pk else _("Record a complaint"), [Section("", receipt_fields())]
    return edit_page(request, title, complaint, sections, services.save_complaint, back=reverse("complaints"))


@allow(Right.CONTROL)
def analyse(request: Request, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint, pk=pk)
    fields = {
        **model_fields(Complaint, "analysis"),
        "outcome": forms.ChoiceField(
            label=_("Outcome"),
            choices=Complaint.Outcome.choices,
            widget=forms.RadioSelect,
            help_text=_("If it is upheld on the work, a free recalibration follows."),
        ),
        "certificate": certificate_field(),
        **model_fields(Complaint, "corrective_action"),
    }
    fields["analysis"].required = True
    title = _("Analyse complaint %(number)d") % {"number": pk}
    sections = [Section(complaint.subject, fields, complaint.description)]
    again = complaint.status != Complaint.Status.RECEIVED
    return edit_page(request, title, complaint, sections, services.analyse, back="", reason=again)


@allow(Right.CONTROL)
def answer(request: Request, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint, pk=pk)
    fields = model_fields(Complaint, "answer", "answered_on")
    fields["answer"].required, fields["answered_on"].help_text = True, _("Today, if left empty.")
    section = Section(complaint.subject, fields, complaint.analysis)
    lead = _("Record what the customer was told. After this, the complaint does not change.")
    title = _("Answer complaint %(number)d") % {"number": pk}
    return edit_page(request, title, complaint, [section], services.answer, back="", reason=False, lead=lead)


@allow(Right.CONTROL)
@require_POST
def recalibrate(request: Request, pk: int) -> HttpResponse:
    complaint = services.recalibrate(request.user, get_object_or_404(Complaint, pk=pk))
    messages.success(request, _("The free recalibration waits on the bench."))
    return redirect(complaint)


@allow(Right.CONTROL)
def close(request: Request, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint, pk=pk)
    advice = _("For example, the customer declined it, or has sold the item.")
    reason = forms.CharField(label=_("Why it is not recalibrated"), max_length=500, help_text=advice)

    def act(form: SectionForm) -> HttpResponse:
        return redirect(services.close(request.user, complaint, form.cleaned_data["reason"]))

    return form_page(
        request,
        _("Close complaint %(number)d") % {"number": pk},
        bound_form(request, [Section(complaint.subject, {"reason": reason})]),
        act,
        lead=_("It is then settled for good, and no free recalibration follows."),
        submit=_("Close without recalibration"),
        back=complaint.get_absolute_url(),
    )


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint, pk=pk)
    layout = [Section("", model_fields(Complaint, "status", "recalibration")), *complaint_sections()]
    return history_page(request, complaint, entries_of(complaint, lambda then: layout))


def _panel(heading: str, complaints: QuerySet[Complaint], query: str) -> str:
    found = list(complaints[:SHOWN])
    context = {"heading": heading, "listing": Listing(_columns(), found), "more": f"{reverse('complaints')}?{query}"}
    return render_to_string("parts/list_panel.html", context) if found else ""


def open_complaints(request: Request, laboratory: Laboratory) -> str:
    if Right.CONTROL not in request.user.rights:
        return ""
    return _panel(_("Open complaints"), _all().exclude(Complaint.SETTLED).order_by("pk"), "open=true")


def complaints_of_customer(request: Request, customer: Customer) -> str:
    return _panel(_("Complaints"), _all().filter(customer__in=customer.family), f"customer={customer.pk}")


def complaints_of_run(request: Request, run: Run) -> str:
    return _panel(_("Complaints"), _all().filter(Q(recalibration=run) | Q(certificate__run=run)), "")
