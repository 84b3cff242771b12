"""The runs that a manager has accepted, and the one password that issues their certificates."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from calibrations.runs.models.runs import Run
from certificates.approval import batch
from certificates.approval import services as approval
from labsys.core.errors import Refusal
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.forms.profiles import password_field
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import attempt, bound_form
from labsys.tabular.numbers import whole_number


@allow(Right.APPROVE)
@sensitive_post_parameters("password")
def index(request: Request) -> HttpResponse:
    def act(form: SectionForm) -> HttpResponse:
        outcome = batch.approve_accepted(request.user, _listed(request), form.cleaned_data["password"], request)
        if issued := outcome.issued:
            message = ngettext(
                "%(count)d certificate is issued: %(numbers)s.",
                "%(count)d certificates are issued: %(numbers)s.",
                len(issued),
            )
            messages.success(request, message % {"count": len(issued), "numbers": ", ".join(map(str, issued))})
        for run, refusal in outcome.left_out:
            messages.warning(request, _("%(run)s is left out. %(why)s") % {"run": run, "why": refusal.message})
        return redirect("certificates" if issued else "accepted")

    form = bound_form(request, [Section("", {"password": password_field(_("Your password"))})])
    if done := attempt(form, act):
        return done
    accepted = batch.accepted_by(request.user).select_related("run__instrument__customer", "evaluation")
    rows = [
        (each, batch.obstacle(request.user, each.run, each.evaluation_id), approval.took_part(request.user, each.run))
        for each in accepted
    ]
    context = {
        "title": _("Accepted runs"),
        "form": form,
        "rows": rows,
        "ready": [each for each, obstacle, _own in rows if not obstacle],
        "unreviewed": batch.unreviewed(request.user).count(),
    }
    return render(request, "certificates/accepted.html", context, status=400 if form.errors else 200)


def _listed(request: Request) -> list[batch.Reviewed]:
    pairs = [text.partition(":") for text in request.POST.getlist("listed")]
    evaluations = {whole_number(run) or 0: whole_number(evaluation) or 0 for run, _colon, evaluation in pairs}
    runs = Run.objects.in_bulk(evaluations)
    if not runs:
        raise Refusal("not-accepted", _("Nothing was listed for approval. Look at the list again."))
    return [(runs[pk], evaluation) for pk, evaluation in evaluations.items() if pk in runs]


@allow(Right.APPROVE)
@require_POST
def take_back(request: Request, pk: int) -> HttpResponse:
    batch.take_back(request.user, pk)
    return redirect("accepted")
