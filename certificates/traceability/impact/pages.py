from typing import Any

from django.contrib import messages
from django.db.models import Count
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
from labsys.core.pages.lists import Column, Listing, page_of
from labsys.core.rights import Right
from labsys.tabular.numbers import whole_number

BADGES: dict[str, str] = {
    Impact.Effect.VERDICT_CHANGED: "fail",
    Impact.Effect.MOVED: "conditional-fail",
    Impact.Effect.NOT_EVALUATED: "returned",
    Impact.Effect.WITHIN_UNCERTAINTY: "pass",
}
IMPACTS_A_PAGE = 20


@allow(Right.READ)
def relying(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    title, reliance = _("Impact of %(standard)s") % {"standard": standard}, links.Reliance(standard)
    found = reliance.certificates().with_status().select_related("customer", "instrument", "run").reverse()
    if form := request.GET.get("export"):
        columns = _relying_columns(reliance.through(found.values("pk")))
        rows = ([column.of(each) for column in columns] for each in found.iterator(1000))
        return table_download(form, title, [column.heading for column in columns], rows)
    shown, pager = page_of(request, found)
    analyses = [
        Column(_("Analysis"), str),
        Column(_("First day"), "first_day"),
        Column(_("Last day"), "last_day"),
        Column(_("What happened"), "reason"),
    ]
    context = {
        "title": title,
        "standard": standard,
        "count": found.count() if reliance.few is not None else None,
        "listing": Listing(_relying_columns(reliance.through([each.pk for each in shown])), shown),
        **pager,
        "analyses": Listing(analyses, list(standard.analyses.order_by("-pk"))),
    }
    return render(request, "traceability/relying.html", context)


def _relying_columns(through: dict[int, list[Standard]]) -> list[Column]:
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
    return render(request, "traceability/analysis.html", {**_shown(request, analysis, None), "reason": reason})


@allow(Right.CONTROL)
def amend(request: Request, pk: int) -> HttpResponse:
    analysis = get_object_or_404(ImpactAnalysis, pk=pk)
    here = f"{analysis.get_absolute_url()}?{request.GET.urlencode()}".rstrip("?")
    if request.method != "POST":
        return redirect(here)
    chosen, others = _ids(request, "certificates"), []
    if "others" in request.POST:
        elsewhere = services.proposed(analysis).exclude(certificate__in=_ids(request, "shown"))
        others = list(elsewhere.values_list("certificate", flat=True))
    reason = request.POST.get("reason", "").replace("\0", "")
    try:
        count = len(services.amend(request.user, analysis, [*chosen, *others], reason))
    except Refusal as refusal:
        refused = " ".join(each.message for each in refusal.problems) or refusal.message
        context = {**_shown(request, analysis, chosen), "reason": reason, "refused": refused}
        return render(request, "traceability/analysis.html", context, status=refusal.status)
    words = ngettext("%(count)d amendment is started.", "%(count)d amendments are started.", count)
    messages.success(request, words % {"count": count})
    return redirect(here)


def _ids(request: Request, name: str) -> list[int]:
    return [pk for pk in map(whole_number, request.POST.getlist(name)) if pk is not None]


def _shown(request: Request, analysis: ImpactAnalysis, chosen: list[int] | None) -> dict[str, Any]:
    standard, (impacts, pager) = analysis.standard, page_of(request, services.impacts_of(analysis), IMPACTS_A_PAGE)
    counts = dict(analysis.impacts.values_list("effect").annotate(Count("effect")))
    rows = [_row(each, chosen) for each in impacts]
    others = services.proposed(analysis).exclude(certificate__in=[each.certificate_id for each in impacts]).count()
    return {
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
    certificate = impact.certificate
    pending = amendments.pending(certificate)
    proposed = impact.effect in services.MATTERING and not certificate.withdrawn
    return {
        "impact": impact,
        "certificate": certificate,
        "badge": BADGES[impact.effect],
        "pending": pending,
        "amendable": not pending and not certificate.superseded,
        "ticked": proposed if chosen is None else certificate.pk in chosen,
        "affected": [each for each in impact.results if each["moved"] or each["verdict_changed"]],
    }
