from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibrations.kinds.report import Table
from calibrations.procedures import distribution
from calibrations.procedures import services as procedures
from calibrations.procedures.filters import ProcedureFilters
from calibrations.procedures.forms import procedure_sections, revision_sections
from calibrations.procedures.models import Distribution, Procedure, Revision
from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.equipment.views import choose_kind, chosen_kind
from labsys.core.errors import Refusal
from labsys.core.forms.layout import Section, fact_sections, model_fields
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import edit_page
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, badge, list_page


def _state(procedure: Procedure) -> str:
    if procedure.retired:
        return badge("cancelled", _("Retired"))
    if revision := procedure.in_force:
        return badge("approved", _("Revision %(number)d in force") % {"number": revision.number})
    return badge("draft", _("Not yet approved"))


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    columns = [
        ListColumn(_("Code"), "code"),
        ListColumn(_("Title"), "shown_title"),
        ListColumn(_("Kind"), "behaviour.label"),
        ListColumn(_("Status"), _state),
    ]
    return list_page(
        request,
        _("Procedures"),
        Procedure.objects.prefetch_related("revisions").order_by("code"),
        ProcedureFilters,
        columns,
        empty=_("No procedures yet. Each run needs one: a manager starts it from sound defaults, and approves it."),
        actions=[(Right.CONTROL, _("New procedure"), reverse("procedure-new"))],
    )


def _described(revision: Revision) -> tuple[list[Any], list[Table]]:
    tables, sections = revision.procedure.behaviour.procedure_tables(revision.defaults), revision_sections(revision)
    for section in sections:
        for path in tables:
            section.fields.pop(f"defaults.{path}", None)
    return fact_sections(sections, revision), list(tables.values())


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    procedure = get_object_or_404(Procedure, pk=pk)
    revisions = procedure.revisions.select_related("author", "approved_by").prefetch_related(
        "document", "distributions__recipient", "distributions__distributed_by"
    )
    context = {
        "title": str(procedure),
        "record": procedure,
        "state": _state(procedure),
        "sections": fact_sections(procedure_sections(procedure), procedure),
        "awaited": distribution.awaited(request.user).filter(revision__procedure=procedure).first(),
        "revisions": [(each, *_described(each)) for each in revisions],
    }
    return render(request, "calibrations/procedure.html", context)


@allow(Right.CONTROL)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    title = _("New procedure")
    if pk:
        procedure = get_object_or_404(Procedure, pk=pk)
        title = str(procedure)
    elif kind := chosen_kind(request, INSTRUMENT_KINDS):
        procedure = procedures.usual_procedure(kind)
        procedure.authorised = [request.user.pk]
    else:
        return choose_kind(request, title, INSTRUMENT_KINDS)
    page: dict[str, Any] = {"back": reverse("procedures"), "lead": procedure.behaviour.label}
    if not pk and procedure.behaviour.revision_editor:
        page["then"] = lambda saved: reverse("revision-edit", args=[saved.revisions.get().pk])
    return edit_page(request, title, procedure, procedure_sections(procedure), procedures.save_procedure, **page)


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    procedure = get_object_or_404(Procedure, pk=pk)
    entries = entries_of(procedure, procedure_sections)
    state = Section("", model_fields(Revision, "status", "document"))
    receipt = Section("", model_fields(Distribution, "recipient", "acknowledged_at"))
    for revision in procedure.revisions.all():
        subject = _("Revision %(number)d") % {"number": revision.number}
        entries += entries_of(revision, lambda then: [*revision_sections(then), state], subject)
        for copy in revision.distributions.all():
            entries += entries_of(copy, lambda then: [receipt], str(copy))
    return history_page(request, procedure, entries)


@allow(Right.CONTROL)
@require_POST
def revise(request: Request, pk: int) -> HttpResponse:
    draft = procedures.draft_revision(request.user, get_object_or_404(Procedure, pk=pk))
    return redirect("revision-edit", draft.pk)


@allow(Right.CONTROL)
def edit_revision(request: Request, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)
    if editor := revision.procedure.behaviour.revision_editor:
        return import_string(editor)(request, revision)
    sections, back = revision_sections(revision), revision.get_absolute_url()
    return edit_page(request, str(revision), revision, sections, procedures.save_revision, back=back, reason=False)


@allow(Right.CONTROL)
@require_POST
def approve_revision(request: Request, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)
    if request.POST.get("version") != str(revision.version):
        raise Refusal("changed-meanwhile", _("The draft changed after you opened it. Read it again."))
    revision = procedures.approve_revision(request.user, revision)
    messages.success(request, _("%(revision)s is in force.") % {"revision": revision})
    return redirect(revision)
