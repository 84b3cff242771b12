"""The list of rechecks, and each one's progress and outcome."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from certificates.amendments import services as amendments
from labsys.core.errors import Refusal
from labsys.core.models import Laboratory
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.lists import ListColumn, Listing, page_of
from labsys.metrology import ENGINE_VERSION
from labsys.metrology.corrections import CORRECTIONS
from labsys.tabular.numbers import whole_number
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
    if request.htmx:
        return (
            HttpResponseClientRefresh()
            if recheck.finished_at
            else render(request, "traceability/recheck/progress.html", context)
        )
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
    chosen = [pk for pk in map(whole_number, request.POST.getlist("certificates")) if pk is not None]
    reason = request.POST.get("reason", "").replace("\0", "")
    try:
        count = len(services.amend(request.user, recheck, chosen, reason))
    except Refusal as refusal:
        refused = " ".join(each.message for each in refusal.problems) or refusal.message
        context = {"title": str(recheck), "recheck": recheck, "reason": reason, "refused": refused}
        return render(
            request,
            "traceability/recheck/recheck.html",
            context | _outcome(request, recheck, chosen),
            status=refusal.status,
        )
    words = ngettext("%(count)d amendment is started.", "%(count)d amendments are started.", count)
    messages.success(request, words % {"count": count})
    return redirect(here)


def _outcome(request: Request, recheck: Recheck, chosen: list[int] | None) -> dict[str, Any]:
    shown, pager = page_of(request, services.discrepancies_of(recheck), PAGE_SIZE)
    rows = [_row(each, chosen) for each in shown]
    return {
        "rows": rows,
        "count": recheck.discrepancies.count(),
        "amendable": any(row["amendable"] for row in rows),
        **pager,
    }


def _row(discrepancy: Discrepancy, chosen: list[int] | None) -> dict[str, Any]:
    certificate = discrepancy.certificate
    pending = amendments.pending(certificate)
    proposed = discrepancy.effect == Discrepancy.Effect.VERDICT_CHANGED and not certificate.withdrawn
    return {
        "discrepancy": discrepancy,
        "certificate": certificate,
        "badge": BADGES[discrepancy.effect],
        "pending": pending,
        "amendable": not pending and not certificate.superseded,
        "ticked": proposed if chosen is None else certificate.pk in chosen,
    }


def reminder(request: Request, laboratory: Laboratory) -> str:
    if Right.CONTROL not in request.user.rights:
        return ""
    if not services.has_older_work():
        return ""
    last = services.last_finished()
    waiting = last and services.unresolved(last).filter(effect=Discrepancy.Effect.VERDICT_CHANGED).count()
    if last and not waiting:
        return ""
    return render_to_string(
        "traceability/recheck/reminder.html", {"recheck": last, "waiting": waiting, "version": ENGINE_VERSION}
    )
