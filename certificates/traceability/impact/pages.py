from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from certificates.models.traceability import Impact, ImpactAnalysis
from certificates.pages.register import standing
from certificates.traceability.amendments import services as amendments
from certificates.traceability.chain import links
from certificates.traceability.impact import export, services
from instruments.models import Standard
from labsys.core.access import Request, allow
from labsys.core.downloads import table_download
from labsys.core.errors import Refusal
from labsys.core.forms.layout import Section, SectionForm, facts, model_fields, under
from labsys.core.pages.editing import bound_form, form_page
from labsys.core.pages.lists import PAGE_SIZE, Column, Listing
from labsys.core.rights import Right
from labsys.tabular.numbers import whole_number

BADGES: dict[str, str] = {
    Impact.Effect.VERDICT_CHANGED: "fail",
    Impact.Effect.MOVED: "conditional-fail",
    Impact.Effect.NOT_EVALUATED: "returned",
    Impact.Effect.WITHIN_UNCERTAINTY: "pass",
}
PROPOSED = (Impact.Effect.VERDICT_CHANGED, Impact.Effect.MOVED)


@allow(Right.READ)
def relying(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    title, found = _("Impact of %(standard)s") % {"standard": standard}, links.relying_on(standard)[::-1]
    columns = [
        Column(_("Certificate"), "certificate.number"),
        Column(_("Customer"), "certificate.customer.name"),
        Column(_("Instrument"), "certificate.instrument"),
        Column(_("Calibrated"), "certificate.run.calibrated_on"),
        Column(_("Relied on it"), lambda each: _way(each.through)),
        Column(_("Verdict"), lambda each: standing(each.certificate)),
    ]
    if form := request.GET.get("export"):
        rows = ([column.of(each) for column in columns] for each in found)
        return table_download(form, title, [column.heading for column in columns], rows)
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    analyses = [
        Column(_("Analysis"), str),
        Column(_("First day"), "first_day"),
        Column(_("Last day"), "last_day"),
        Column(_("What happened"), "reason"),
    ]
    context = {
        "title": title,
        "standard": standard,
        "count": len(found),
        "listing": Listing(columns, list(page), lambda each: each.certificate.get_absolute_url()),
        "page": page.number,
        "previous": page.number - 1,
        "next": page.number + 1 if page.has_next() else None,
        "analyses": Listing(analyses, list(standard.analyses.order_by("-pk"))),
    }
    return render(request, "traceability/relying.html", context)


def _way(through: list[Standard]) -> str:
    return _("Through %(standards)s") % {"standards": ", ".join(map(str, through))} if through else _("Directly")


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


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    analysis = get_object_or_404(ImpactAnalysis, pk=pk)
    if form := request.GET.get("export"):
        return export.download(analysis, form)
    if request.htmx:
        job = services.job_of(analysis)
        if job is None:
            return HttpResponse(headers={"HX-Refresh": "true"})
        return render(request, "traceability/progress.html", {"analysis": analysis, "job": job})
    reason = _("A standard on which the results relied was later found to be out of tolerance.")
    return render(request, "traceability/analysis.html", {**_shown(analysis, None), "reason": reason})


@allow(Right.CONTROL)
def amend(request: Request, pk: int) -> HttpResponse:
    analysis = get_object_or_404(ImpactAnalysis, pk=pk)
    if request.method != "POST":
        return redirect(analysis)
    chosen = [pk for pk in map(whole_number, request.POST.getlist("certificates")) if pk is not None]
    reason = request.POST.get("reason", "").replace("\0", "")
    try:
        count = len(services.amend(request.user, analysis, chosen, reason))
    except Refusal as refusal:
        refused = " ".join(each.message for each in refusal.problems) or refusal.message
        context = {**_shown(analysis, chosen), "reason": reason, "refused": refused}
        return render(request, "traceability/analysis.html", context, status=refusal.status)
    words = ngettext("%(count)d amendment is started.", "%(count)d amendments are started.", count)
    messages.success(request, words % {"count": count})
    return redirect(analysis)


def _shown(analysis: ImpactAnalysis, chosen: list[int] | None) -> dict[str, Any]:
    standard, impacts = analysis.standard, list(services.impacts_of(analysis))
    counts = Counter(each.effect for each in impacts)
    rows = [_row(each, chosen) for each in impacts]
    return {
        "title": str(analysis),
        "analysis": analysis,
        "job": services.job_of(analysis),
        "found": facts(standard.behaviour.found_fields(standard.unit), analysis.found),
        "counts": [(BADGES[effect], words, counts[effect]) for effect, words in Impact.Effect.choices],
        "rows": rows,
        "amendable": any(row["amendable"] for row in rows),
    }


def _row(impact: Impact, chosen: list[int] | None) -> dict[str, Any]:
    certificate = impact.certificate
    pending = amendments.pending(certificate)
    proposed = impact.effect in PROPOSED and not certificate.withdrawn
    return {
        "impact": impact,
        "certificate": certificate,
        "badge": BADGES[impact.effect],
        "pending": pending,
        "amendable": not pending and not certificate.superseded,
        "ticked": proposed if chosen is None else certificate.pk in chosen,
        "affected": [each for each in impact.results if each["moved"] or each["verdict_changed"]],
    }
