"""Lists of the work that relied on a standard."""

from itertools import islice

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.issued.views import standing
from certificates.register.models import CertificateQuerySet
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.files.downloads import table_download
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import named_record
from labsys.core.ui.lists import ListColumn, Listing, page_of
from traceability.chain import links
from traceability.impact import outdated

PANEL_SIZE = 10


@allow(Right.READ)
def index(request: Request, pk: int) -> HttpResponse:
    """Lists all that relied on the standard or, if the address names one, on one of its calibrations."""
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
        ListColumn(_("Analysis"), str),
        ListColumn(_("First day"), "first_day"),
        ListColumn(_("Last day"), "last_day"),
        ListColumn(_("What happened"), "reason"),
        ListColumn(_("Adopted"), lambda each: each.adopted_at and timezone.localdate(each.adopted_at)),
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
    difference = ListColumn(_("What differs"), lambda each: work.differences.get(each.pk, ""))
    if form := request.GET.get("export"):
        return _download(form, title, [*_columns(work.through(found.values_list("pk", flat=True))), difference], found)
    shown, pager = page_of(request, found)
    number, customer, _instrument, *rest = _columns(work.through([each.pk for each in shown]))
    listing = Listing([number, customer, *rest, difference], shown)
    context = {"title": title, "standard": standard, "listing": listing, **pager}
    return render(request, "traceability/outdated.html", context)


def outdated_notice(request: Request, standard: Standard) -> str:
    numbers = [number for _pk, number, _difference in islice(outdated.scan(standard), PANEL_SIZE + 1)]
    context = {"standard": standard, "numbers": numbers[:PANEL_SIZE], "more": bool(numbers[PANEL_SIZE:])}
    return render_to_string("traceability/outdated_notice.html", context) if numbers else ""


def relying_panel(request: Request, calibration: StandardCalibration) -> str:
    reliance = links.Reliance([calibration])
    found = _newest_first(reliance.certificates())
    if not (shown := list(found[:PANEL_SIZE])):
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


def _download(form: str, title: str, columns: list[ListColumn], found: CertificateQuerySet) -> HttpResponse:
    rows = ([column.of(each) for column in columns] for each in found.iterator(1000))
    return table_download(form, title, [column.heading for column in columns], rows)


def _columns(through: dict[int, list[Standard]]) -> list[ListColumn]:
    return [
        ListColumn(_("Certificate"), "number"),
        ListColumn(_("Customer"), "customer.name"),
        ListColumn(_("Instrument"), "instrument"),
        ListColumn(_("Calibrated"), "run.calibrated_on"),
        ListColumn(_("Relied on it"), lambda each: _way(through.get(each.pk, []))),
        ListColumn(_("Verdict"), standing),
    ]


def _way(through: list[Standard]) -> str:
    return _("Through %(standards)s") % {"standards": ", ".join(map(str, through))} if through else _("Directly")
