import datetime
from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from instruments.equipment.kinds import STANDARD_KINDS
from instruments.equipment.views import choose_kind, chosen_kind
from instruments.standards import drift, upkeep
from instruments.standards.filters import StandardFilters
from instruments.standards.forms import calibration_sections, standard_sections
from instruments.standards.models import Standard, StandardCalibration
from instruments.standards.services import save_calibration, save_standard
from labsys.core.forms.layout import Fact, Section, SectionForm, all_fields, fact_sections, facts
from labsys.core.models import Laboratory, User
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, edit_page, form_page
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, Listing, badge, list_page
from labsys.core.ui.panels import panels_for

WARN_AHEAD = datetime.timedelta(days=60)


def validity(standard: Standard) -> str:
    calibration = standard.last_calibration()
    if calibration is None:
        return badge("fail", _("Not calibrated"))
    day = {"day": localize(calibration.valid_until)}
    if calibration.valid_until < timezone.localdate():
        return badge("fail", _("Expired %(day)s") % day)
    if standard.expires_before(timezone.localdate() + WARN_AHEAD):
        return badge("conditional-pass", _("Expires soon: %(day)s") % day)
    return badge("pass", _("Valid until %(day)s") % day)


def status(standard: Standard) -> str:
    words = standard.get_status_display()
    return badge("fail", words) if standard.status == Standard.Status.QUARANTINED else words


def standard_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Standard"), "name"),
        ListColumn(_("Serial or asset number"), "identifier"),
        ListColumn(_("Kind"), "kind_label"),
        ListColumn(_("Status"), status),
        ListColumn(_("Calibration"), validity),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        _("Standards"),
        Standard.objects.prefetch_related("calibrations").order_by("name", "pk"),
        StandardFilters,
        standard_columns(),
        empty=_("No standards yet. Register each one that you measure with, and then its latest certificate."),
        actions=[(Right.REGISTER, _("Register a standard"), reverse("standard-new"))],
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard.objects.prefetch_related("calibrations"), pk=pk)
    context = {
        "title": str(standard),
        "record": standard,
        "validity": validity(standard),
        "sections": fact_sections(standard_sections(standard), standard),
        "latest": standard.last_calibration(),
        "calibrations": [
            (each, facts(all_fields(calibration_sections(each)), each), _corrections(each))
            for each in standard.calibrations.all()
        ],
        "quarantine": upkeep.quarantine_of(standard),
        "drift": drift.estimate(standard),
        "corrected": _corrected(standard),
        "notices": panels_for("standard-notices", request, standard),
        "panels": panels_for("standard", request, standard),
    }
    return render(request, "instruments/standard.html", context)


def _corrected(standard: Standard) -> str:
    """Says so if today's work does not use the certified figures."""
    calibration = standard.last_calibration()
    if not (calibration and calibration.corrections_in_force(timezone.localdate())):
        return ""
    words = _(
        "Certificate %(number)s has been corrected. Runs use the corrected figures until the standard's next "
        "calibration. If it has been repaired or adjusted, add that calibration before it is used."
    )
    return words % {"number": calibration}


def _corrections(calibration: StandardCalibration) -> list[tuple[str, list[Fact]]]:
    fields = calibration.standard.behaviour.found_fields(calibration.standard.unit)
    words = _("Corrected for work done from %(first)s to %(last)s. %(reason)s")
    corrections = []
    for each in calibration.corrections:
        first, last = (localize(datetime.date.fromisoformat(each[name])) for name in ("first_day", "last_day"))
        corrections.append((words % {**each, "first": first, "last": last}, facts(fields, each["found"])))
    return corrections


def needing_attention(request: Request, laboratory: Laboratory) -> str:
    soon = timezone.localdate() + WARN_AHEAD
    kept = Standard.objects.exclude(status=Standard.Status.RETIRED).prefetch_related("calibrations")
    found = [each for each in kept if each.expires_before(soon) or each.status == Standard.Status.QUARANTINED]
    found.sort(key=lambda each: each.valid_until or datetime.date.min)
    context = {
        "heading": _("Standards that need attention"),
        "listing": Listing(standard_columns(), found),
        "more": reverse("standards"),
    }
    return render_to_string("parts/list_panel.html", context) if found else ""


@allow(Right.REGISTER)
def quarantine(request: Request, pk: int) -> HttpResponse:
    lead = _("No run that uses it can be submitted or approved until a manager releases it.")
    return _with_reason(request, pk, upkeep.quarantine, _("Quarantine"), lead)


@allow(Right.CONTROL)
def release(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    advice = [_("Say what shows that it is fit for use again."), _corrected(standard), _unadopted(standard)]
    return _with_reason(request, pk, upkeep.release, _("Release"), " ".join(filter(None, advice)))


def _unadopted(standard: Standard) -> str:
    analysis, calibration = standard.analyses.exclude(found={}).order_by("pk").last(), standard.last_calibration()
    if not analysis or analysis.adopted_at or not calibration or not analysis.corrects(calibration):
        return ""
    return _("%(analysis)s is not adopted, so runs will not use what it found.") % {"analysis": analysis}


def _with_reason(
    request: Request, pk: int, service: Callable[[User, Standard, str], Standard], action: str, lead: str
) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    form = bound_form(request, [Section("", {"reason": forms.CharField(label=_("Reason"), max_length=500)})])

    def act(form: SectionForm) -> HttpResponse:
        return redirect(service(request.user, standard, form.cleaned_data["reason"]))

    back = standard.get_absolute_url()
    return form_page(request, f"{action}: {standard}", form, act, lead=lead, submit=action, back=back)


@allow(Right.CONTROL)
@require_POST
def adopt_drift(request: Request, pk: int) -> HttpResponse:
    standard = upkeep.adopt_drift(request.user, get_object_or_404(Standard, pk=pk), request.POST.get("drift", ""))
    messages.success(request, _("The drift is adopted. It enters the budget of every run that is not yet approved."))
    return redirect(standard)


@allow(Right.REGISTER)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    title = _("Register a standard")
    if pk:
        standard = get_object_or_404(Standard, pk=pk)
        title = str(standard)
    elif kind := chosen_kind(request, STANDARD_KINDS):
        standard = Standard(kind=kind)
    else:
        return choose_kind(request, title, STANDARD_KINDS)
    sections, back, lead = standard_sections(standard), reverse("standards"), standard.kind_label
    return edit_page(request, title, standard, sections, save_standard, back=back, lead=lead)


@allow(Right.REGISTER)
def edit_calibration(request: Request, standard_id: int, pk: int | None = None) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=standard_id)
    calibration = get_object_or_404(standard.calibrations, pk=pk) if pk else StandardCalibration(standard=standard)
    title = _("Calibration of %(standard)s") % {"standard": standard}
    sections, back = calibration_sections(calibration), standard.get_absolute_url()
    template, panels = "instruments/calibration.html", panels_for("calibration", request, calibration) if pk else []
    return edit_page(
        request, title, calibration, sections, save_calibration, back=back, template=template, panels=panels
    )


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    entries = entries_of(standard, standard_sections)
    for calibration in standard.calibrations.all():
        entries += entries_of(calibration, calibration_sections, _("Certificate %(number)s") % {"number": calibration})
    return history_page(request, standard, entries)
