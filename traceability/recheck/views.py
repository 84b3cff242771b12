"""The list of rechecks, and each one's progress and outcome."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from labsys.core.errors import Refusal
from labsys.core.models import Laboratory
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.lists import ListColumn, Listing, page_of
from labsys.metrology import ENGINE_VERSION
from labsys.metrology.corrections import CORRECTIONS
from traceability.impact.views import certificate_row, posted_ids, posted_reason, refusal_context, report_started
from traceability.recheck import services
from traceability.recheck.models import Discrepancy, Recheck

BADGES: dict[str, str] = {
    Discrepancy.Effect.VERDICT_CHANGED: "fail",
    Discrepancy.Effect.FIGURES_CHANGED: "conditional-fail",
    Discrepancy.Effect.NOT_EVALUATED: "returned",
}
PAGE_SIZE = 50


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    columns = [
        ListColumn(_("Recheck"), str),
        ListColumn(_("Date"), "started_at"),
        ListColumn(_("Started by"), "started_by"),
        ListColumn(_("Engine"), "engine_version"),
        ListColumn(_("Certificates"), lambda each: each.checked if each.finished_at else ""),
    ]
    context = {
        "title": _("Recheck of the certificates"),
        "version": ENGINE_VERSION,
        "is_due": services.is_due(),
        "listing": Listing(columns, list(Recheck.objects.select_related("started_by").order_by("-pk")[:PAGE_SIZE])),
        "corrections": [(each.version, _(each.description)) for each in CORRECTIONS],
    }
    return render(request, "traceability/recheck/index.html", context)


@allow(Right.CONTROL)
@require_POST
def start(request: Request) -> HttpResponse:
    return redirect(services.start(request.user))


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    recheck = get_object_or_404(Recheck, pk=pk)
    context = {"title": str(recheck), "recheck": recheck, "job": services.job_of(recheck)}
    if request.htmx and recheck.finished_at:
        return HttpResponseClientRefresh()
    if request.htmx:
        return render(request, "traceability/recheck/progress.html", context)
    if recheck.finished_at:
        context |= _outcome(request, recheck, None)
        context["reason"] = _("The software that evaluated the results has since been corrected.")
    return render(request, "traceability/recheck/recheck.html", context)


@allow(Right.CONTROL)
def amend(request: Request, pk: int) -> HttpResponse:
    recheck = get_object_or_404(Recheck, pk=pk)
    here = f"{recheck.get_absolute_url()}?{request.GET.urlencode()}".rstrip("?")
    if request.method != "POST" or recheck.finished_at is None:
        return redirect(here)
    chosen = posted_ids(request, "certificates")
    try:
        started = services.amend(request.user, recheck, chosen, posted_reason(request))
    except Refusal as refusal:
        context = {"title": str(recheck), "recheck": recheck} | _outcome(request, recheck, chosen)
        context |= refusal_context(request, refusal)
        return render(request, "traceability/recheck/recheck.html", context, status=refusal.status)
    report_started(request, len(started))
    return redirect(here)


def _outcome(request: Request, recheck: Recheck, chosen: list[int] | None) -> dict[str, Any]:
    shown, pager = page_of(request, services.discrepancies_of(recheck), PAGE_SIZE)
    rows = [_row(each, chosen) for each in shown]
    amendable = any(row["amendable"] for row in rows)
    return {"rows": rows, "count": recheck.discrepancies.count(), "amendable": amendable, **pager}


def _row(discrepancy: Discrepancy, chosen: list[int] | None) -> dict[str, Any]:
    row = certificate_row(discrepancy.certificate, discrepancy.effect == Discrepancy.Effect.VERDICT_CHANGED, chosen)
    return row | {"discrepancy": discrepancy, "badge": BADGES[discrepancy.effect]}


def reminder(request: Request, laboratory: Laboratory) -> str:
    if Right.CONTROL not in request.user.rights or not services.has_older_work():
        return ""
    last = services.last_finished()
    waiting = last and services.unresolved(last).filter(effect=Discrepancy.Effect.VERDICT_CHANGED).count()
    if last and not waiting:
        return ""
    return render_to_string(
        "traceability/recheck/reminder.html", {"recheck": last, "waiting": waiting, "version": ENGINE_VERSION}
    )
