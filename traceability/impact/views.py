from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from certificates.amendments import services as amendments
from certificates.register.models import Certificate
from instruments.standards.models import Standard
from labsys.core.errors import Refusal
from labsys.core.forms.layout import Section, SectionForm, facts, model_fields, under
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page
from labsys.core.ui.lists import page_of
from labsys.tabular.numbers import whole_number
from traceability.impact import adoption, export, services
from traceability.impact.models import Impact, ImpactAnalysis

BADGES: dict[str, str] = {
    Impact.Effect.VERDICT_CHANGED: "fail",
    Impact.Effect.MOVED: "conditional-fail",
    Impact.Effect.NOT_EVALUATED: "returned",
    Impact.Effect.WITHIN_UNCERTAINTY: "pass",
}
PAGE_SIZE = 20


@allow(Right.CONTROL)
def start(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    fields = standard.behaviour.found_fields(standard.unit)
    advice = _(
        "Its true figures as found, before any adjustment, and not their change. A table of errors replaces the "
        "certified one and must cover the range that was used. Blocks, weights and channels that you leave out, "
        "and fields left empty, stay as certified. A new U is taken at the certificate's k."
    )
    sections = [
        Section(_("Period"), model_fields(ImpactAnalysis, "first_day", "last_day", "reason")),
        Section(_("What was found"), under("found", fields), advice),
    ]

    def act(form: SectionForm) -> HttpResponse:
        given = form.cleaned_data
        found = {name: given[f"found.{name}"] for name in fields}
        return redirect(
            services.start(request.user, standard, given["first_day"], given["last_day"], found, given["reason"])
        )

    return form_page(
        request,
        _("Impact analysis of %(standard)s") % {"standard": standard},
        bound_form(request, sections),
        act,
        lead=_("Copies of the worksheets are evaluated again. No record changes."),
        submit=_("Analyse"),
        back=standard.get_absolute_url(),
    )


@allow(Right.CONTROL)
@require_POST
def reevaluate(request: Request, pk: int) -> HttpResponse:
    return redirect(services.reevaluate(request.user, get_object_or_404(Standard, pk=pk)))


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    analysis = get_object_or_404(ImpactAnalysis, pk=pk)
    if form := request.GET.get("export"):
        return export.download(analysis, form)
    if request.htmx:
        job = services.job_of(analysis)
        if job is None:
            return HttpResponseClientRefresh()
        return render(request, "traceability/progress.html", {"analysis": analysis, "job": job})
    reason = _("A standard on which the results relied was later found to be out of tolerance.")
    if not analysis.found:
        reason = _("The calibration of a standard on which the results relied was corrected.")
    return render(request, "traceability/analysis.html", {**_context(request, analysis, None), "reason": reason})


@allow(Right.CONTROL)
def amend(request: Request, pk: int) -> HttpResponse:
    analysis = get_object_or_404(ImpactAnalysis, pk=pk)
    here = f"{analysis.get_absolute_url()}?{request.GET.urlencode()}".rstrip("?")
    if request.method != "POST":
        return redirect(here)
    chosen = posted_ids(request, "certificates")
    if "others" in request.POST:
        elsewhere = services.proposed(analysis).exclude(certificate__in=posted_ids(request, "shown"))
        chosen += elsewhere.values_list("certificate", flat=True)
    try:
        started = services.amend(request.user, analysis, chosen, posted_reason(request), posted_ids(request, "despite"))
    except Refusal as refusal:
        return _refused(request, analysis, refusal)
    report_started(request, len(started))
    return redirect(here)


@allow(Right.CONTROL)
@require_POST
def adopt(request: Request, pk: int) -> HttpResponse:
    analysis = get_object_or_404(ImpactAnalysis, pk=pk)
    try:
        services.adopt(request.user, analysis, posted_ids(request, "despite"))
    except Refusal as refusal:
        return _refused(request, analysis, refusal)
    return redirect(analysis)


def _refused(request: Request, analysis: ImpactAnalysis, refusal: Refusal) -> HttpResponse:
    context = _context(request, analysis, posted_ids(request, "certificates")) | refusal_context(request, refusal)
    return render(request, "traceability/analysis.html", context, status=refusal.status)


def refusal_context(request: Request, refusal: Refusal) -> dict[str, Any]:
    refused = " ".join(each.message for each in refusal.problems) or refusal.message
    return {"reason": posted_reason(request), "refused": refused}


def report_started(request: Request, count: int) -> None:
    words = ngettext("%(count)d amendment is started.", "%(count)d amendments are started.", count)
    messages.success(request, words % {"count": count})


def posted_reason(request: Request) -> str:
    return request.POST.get("reason", "").replace("\0", "")


def posted_ids(request: Request, name: str) -> list[int]:
    return [pk for pk in map(whole_number, request.POST.getlist(name)) if pk is not None]


def _context(request: Request, analysis: ImpactAnalysis, chosen: list[int] | None) -> dict[str, Any]:
    standard, (impacts, pager) = analysis.standard, page_of(request, services.impacts_of(analysis), PAGE_SIZE)
    counts = dict(analysis.impacts.values_list("effect").annotate(Count("effect")))
    rows = [_row(each, chosen) for each in impacts]
    others = services.proposed(analysis).exclude(certificate__in=[each.certificate_id for each in impacts]).count()
    newer = adoption.newer_than(analysis)
    return {
        "newer": newer,
        "obstacle": None if analysis.adopted_at else adoption.obstacle(analysis, newer),
        "later": services.later_work(analysis).count(),
        "title": str(analysis),
        "analysis": analysis,
        "job": services.job_of(analysis),
        "found": facts(standard.behaviour.found_fields(standard.unit), analysis.found),
        "counts": [(BADGES[effect], words, counts.get(effect, 0)) for effect, words in Impact.Effect.choices],
        "rows": rows,
        "amendable": others or any(row["amendable"] for row in rows),
        "others": others,
        "others_ticked": chosen is None or "others" in request.POST,
        **pager,
    }


def _row(impact: Impact, chosen: list[int] | None) -> dict[str, Any]:
    affected = [each for each in impact.results if each["moved"] or each["verdict_changed"]]
    row = certificate_row(impact.certificate, impact.effect in services.MATTERING, chosen)
    return row | {"impact": impact, "badge": BADGES[impact.effect], "affected": affected}


def certificate_row(certificate: Certificate, proposed: bool, chosen: list[int] | None) -> dict[str, Any]:
    """Says whether a listed certificate can be amended, and whether its box is ticked."""
    pending = amendments.pending(certificate)
    ticked = proposed and not certificate.withdrawn if chosen is None else certificate.pk in chosen
    amendable = not pending and not certificate.superseded
    return {"certificate": certificate, "pending": pending, "amendable": amendable, "ticked": ticked}
