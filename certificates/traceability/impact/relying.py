"""Lists of the work that relied on a standard."""

from itertools import islice

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.models.register import CertificateQuerySet
from certificates.pages.register import standing
from certificates.traceability.chain import links
from certificates.traceability.impact import outdated
from instruments.models import Standard, StandardCalibration
from instruments.pages.standards import StandardNotices
from labsys.core.access import Request, allow
from labsys.core.downloads import table_download
from labsys.core.pages.editing import named_record
from labsys.core.pages.lists import Column, Listing, page_of
from labsys.core.pages.panels import panel_of
from labsys.core.rights import Right

IN_A_PANEL = 10


@allow(Right.READ)
def index(request: Request, pk: int) -> HttpResponse:
    """All that relied on the standard or, if the address names one, on one of its calibrations."""
    standard = get_object_or_404(Standard, pk=pk)
    calibration = named_record(request, StandardCalibration, "calibration")
    if calibration and calibration.standard_id != standard.pk:
        raise Http404
    title = _relied_on(calibration) if calibration else _("Impact of %(standard)s") % {"standard": standard}
    reliance = links.Reliance([calibration] if calibration else standard)
    found = _newest_first(reliance.certificates())
    if form := request.GET.get("export"):
        return _download(form, title, _columns(reliance.through(found.values("pk"))), found)
    shown, pager = page_of(request, found)
    analyses = [
        Column(_("Analysis"), str),
        Column(_("First day"), "first_day"),
        Column(_("Last day"), "last_day"),
        Column(_("What happened"), "reason"),
        Column(_("Adopted"), lambda each: each.adopted_at and timezone.localdate(each.adopted_at)),
    ]
    context = {
        "title": title,
        "standard": standard,
        "calibration": calibration,
        "count": found.count() if reliance.few is not None else None,
        "listing": Listing(_columns(reliance.through([each.pk for each in shown])), shown),
        **pager,
        "analyses": Listing(analyses, list(standard.analyses.order_by("-pk"))),
    }
    return render(request, "traceability/relying.html", context)


@allow(Right.READ)
def outdated_work(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    title, work = _("Outdated work"), outdated.OutdatedWork(standard)
    found = _newest_first(work.certificates())
    difference = Column(_("What differs"), lambda each: work.differences.get(each.pk, ""))
    if form := request.GET.get("export"):
        return _download(form, title, [*_columns(work.through(found.values_list("pk", flat=True))), difference], found)
    shown, pager = page_of(request, found)
    number, customer, _instrument, *rest = _columns(work.through([each.pk for each in shown]))
    listing = Listing([number, customer, *rest, difference], shown)
    context = {"title": title, "standard": standard, "listing": listing, **pager}
    return render(request, "traceability/outdated.html", context)


@panel_of(StandardNotices)
def outdated_notice(request: Request, notices: StandardNotices) -> str:
    numbers = [number for _pk, number, _difference in islice(outdated.scan(notices.standard), IN_A_PANEL + 1)]
    context = {"standard": notices.standard, "numbers": numbers[:IN_A_PANEL], "more": bool(numbers[IN_A_PANEL:])}
    return render_to_string("traceability/outdated_notice.html", context) if numbers else ""


@panel_of(StandardCalibration)
def relying_panel(request: Request, calibration: StandardCalibration) -> str:
    reliance = links.Reliance([calibration])
    found = _newest_first(reliance.certificates())
    if not (shown := list(found[:IN_A_PANEL])):
        return ""
    number, customer, _instrument, _day, *rest = _columns(reliance.through([each.pk for each in shown]))
    context = {
        "heading": f"{_relied_on(calibration)}: {found.count()}",
        "listing": Listing([number, customer, *rest], shown),
        "more": f"{reverse('standard-impact', args=[calibration.standard_id])}?calibration={calibration.pk}",
    }
    return render_to_string("parts/list_panel.html", context)


def _relied_on(calibration: StandardCalibration) -> str:
    return _("Work that relied on calibration %(number)s") % {"number": calibration}


def _newest_first(certificates: CertificateQuerySet) -> CertificateQuerySet:
    return certificates.with_status().select_related("customer", "instrument", "run").reverse()


def _download(form: str, title: str, columns: list[Column], found: CertificateQuerySet) -> HttpResponse:
    rows = ([column.of(each) for column in columns] for each in found.iterator(1000))
    return table_download(form, title, [column.heading for column in columns], rows)


def _columns(through: dict[int, list[Standard]]) -> list[Column]:
    return [
        Column(_("Certificate"), "number"),
        Column(_("Customer"), "customer.name"),
        Column(_("Instrument"), "instrument"),
        Column(_("Calibrated"), "run.calibrated_on"),
        Column(_("Relied on it"), lambda each: _way(through.get(each.pk, []))),
        Column(_("Verdict"), standing),
    ]


def _way(through: list[Standard]) -> str:
    return _("Through %(standards)s") % {"standards": ", ".join(map(str, through))} if through else _("Directly")
