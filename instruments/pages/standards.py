from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from instruments import services
from instruments.filters import StandardFilters
from instruments.kinds import STANDARD_KINDS
from instruments.layouts import calibration_sections, standard_sections
from instruments.models import Standard, StandardCalibration
from instruments.pages.choosing import choose_kind, chosen_kind
from labsys.core.access import Request, allow
from labsys.core.forms.layout import all_fields, fact_sections, facts
from labsys.core.pages.editing import edit_page
from labsys.core.pages.history import entries_of, history_page
from labsys.core.pages.lists import Column, badge, list_page
from labsys.core.pages.panels import panels_for
from labsys.core.rights import Right


def validity(standard: Standard) -> str:
    calibration = standard.last_calibration()
    if calibration is None:
        return badge("fail", _("Not calibrated"))
    day = {"day": localize(calibration.valid_until)}
    if calibration.valid_until < timezone.localdate():
        return badge("fail", _("Expired %(day)s") % day)
    return badge("pass", _("Valid until %(day)s") % day)


def standard_columns() -> list[Column]:
    return [
        Column(_("Standard"), "name"),
        Column(_("Serial or asset number"), "identifier"),
        Column(_("Kind"), "kind_label"),
        Column(_("Status"), "get_status_display"),
        Column(_("Calibration"), validity),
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
            (each, facts(all_fields(calibration_sections(each)), each)) for each in standard.calibrations.all()
        ],
        "panels": panels_for(request, standard),
    }
    return render(request, "instruments/standard.html", context)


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
    sections = standard_sections(standard)
    return edit_page(request, title, standard, sections, services.save_standard, back=reverse("standards"))


@allow(Right.REGISTER)
def edit_calibration(request: Request, standard_id: int, pk: int | None = None) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=standard_id)
    calibration = get_object_or_404(standard.calibrations, pk=pk) if pk else StandardCalibration(standard=standard)
    title = _("Calibration of %(standard)s") % {"standard": standard}
    sections, back = calibration_sections(calibration), standard.get_absolute_url()
    return edit_page(request, title, calibration, sections, services.save_calibration, back=back)


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    entries = entries_of(standard, standard_sections)
    for calibration in standard.calibrations.all():
        entries += entries_of(calibration, calibration_sections, _("Certificate %(number)s") % {"number": calibration})
    return history_page(request, standard, entries)
