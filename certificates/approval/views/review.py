"""The approver's queue and review page."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.clickjacking import xframe_options_sameorigin
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from calibrations.bench import findings, submission
from calibrations.bench.views.bench import record_of
from calibrations.bench.views.history import corrections
from calibrations.bench.views.runs import listed_runs, run_columns
from calibrations.runs.filters import QueueFilters, all_runs
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.approval import batch, four_eyes, resubmission
from certificates.approval import services as approval
from certificates.documents import services as documents
from certificates.rendering import content
from labsys.core.errors import Refusal
from labsys.core.files.downloads import download
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.forms.profiles import password_field
from labsys.core.models import User
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import attempt
from labsys.core.ui.lists import ListColumn, badge, list_page
from labsys.tabular.numbers import whole_number


def queue_columns() -> list[ListColumn]:
    return [
        *run_columns()[:4],
        ListColumn(_("Submitted by"), "submitted_by"),
        ListColumn(_("Submitted"), "submitted_at"),
    ]


def review_url(run: Run) -> str:
    return reverse("review", args=[run.pk])


@allow(Right.READ)
def queue(request: Request) -> HttpResponse:
    waiting = listed_runs().filter(status=Run.Status.SUBMITTED).order_by("submitted_at", "pk")
    empty = _("Nothing waits for approval. Runs appear here when a technician submits them.")
    columns, actions = queue_columns(), []
    if accepted := set(batch.accepted_by(request.user).values_list("evaluation", flat=True)):
        mark = badge("approved", _("Accepted"))
        columns.append(ListColumn(_("Your review"), lambda run: mark if run.evaluation_id in accepted else ""))
        actions.append((Right.APPROVE, _("Accepted runs (%(count)d)") % {"count": len(accepted)}, reverse("accepted")))
    return list_page(
        request, _("Approvals"), waiting, QueueFilters, columns, empty=empty, actions=actions, url=review_url
    )


@allow(Right.READ)
@sensitive_post_parameters("password")
def review(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(all_runs(), pk=pk)
    if run.status != Run.Status.SUBMITTED:
        if request.method == "POST":
            messages.error(request, _("Nothing was done: this run no longer waits for approval."))
        return redirect(run)

    def form_for(action: str, name: str, field: forms.Field) -> SectionForm:
        return SectionForm([Section("", {name: field})], None, request.POST if action in request.POST else None)

    def approve(form: SectionForm) -> HttpResponse:
        evaluation_id = whole_number(request.POST.get("evaluation", "")) or 0
        certificate = approval.approve(request.user, run, evaluation_id, form.cleaned_data["password"], request)
        messages.success(request, _("Certificate %(number)s is issued.") % {"number": certificate})
        return redirect(certificate)

    def send_back(form: SectionForm) -> HttpResponse:
        submission.send_back(request.user, run, form.cleaned_data["comment"])
        messages.success(request, _("%(run)s is returned to the technician.") % {"run": run})
        return redirect("approvals")

    comment = forms.CharField(label=_("What to mend"), max_length=2000, widget=forms.Textarea(attrs={"rows": 2}))
    approving = form_for("approve", "password", password_field(_("Your password")))
    returning = form_for("return", "comment", comment)
    if done := attempt(approving, approve) or attempt(returning, send_back):
        return done
    snapshot = Snapshot(run)
    context = {
        **record_of(run),
        "approving": approving,
        "returning": returning,
        "obstacle": approval.obstacle(request.user, run),
        "findings": findings.of_run(snapshot, run.evaluation),
        "may_evaluate_again": submission.may_evaluate_again(request.user, snapshot),
        "self_approval": four_eyes.took_part(request.user, run),
        "corrections": corrections(run),
        "resubmitted": resubmission.changes_of(run),
        **(_among_several(request.user, run) if Right.APPROVE in request.user.rights else {}),
    }
    refused = approving.errors or returning.errors
    return render(request, "certificates/review.html", context, status=400 if refused else 200)


def _among_several(manager: User, run: Run) -> dict[str, Any]:
    accepted = list(batch.accepted_by(manager).values_list("evaluation", flat=True))
    return {
        "proof": batch.proof_of_opening(manager, run.evaluation_id),
        "accepted": len(accepted),
        "is_accepted": run.evaluation_id in accepted,
        "following": batch.next_after(manager, run),
        "unreviewed": batch.unreviewed(manager).exclude(pk=run.pk).count(),
    }


@allow(Right.APPROVE)
@require_POST
def accept(request: Request, pk: int) -> HttpResponse:
    run, evaluation_id = get_object_or_404(Run, pk=pk), whole_number(request.POST.get("evaluation", "")) or 0
    try:
        batch.accept(request.user, run, evaluation_id, request.POST.get("proof", ""))
    except Refusal as refusal:
        messages.error(request, _("%(run)s is not accepted. %(why)s") % {"run": run, "why": refusal.message})
        return redirect(review_url(run))
    following = batch.next_after(request.user, run)
    return redirect(review_url(following) if following else "accepted")


@allow(Right.MEASURE)
@require_POST
def evaluate_again(request: Request, pk: int) -> HttpResponse:
    return redirect(review_url(submission.evaluate_again(request.user, get_object_or_404(Run, pk=pk))))


@allow(Right.READ)
@xframe_options_sameorigin
def draft(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if run.status != Run.Status.SUBMITTED or run.evaluation is None:
        raise Refusal("not-submitted", _("There is a draft only while a run waits for approval."))
    return HttpResponse(content.html(run.evaluation, on_screen=True))


@allow(Right.READ)
def draft_pdf(request: Request, pk: int) -> HttpResponse:
    made = documents.draft_pdf(get_object_or_404(Run, pk=pk))
    return download(made, f"draft-{pk}.pdf", "application/pdf", inline=True)
