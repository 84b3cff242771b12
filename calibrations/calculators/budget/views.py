"""The editor's two pages: the calculator, and a procedure's draft revision."""

import json
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from calibrations.bench.findings import cautions
from calibrations.bench.views.budgets import budget_context
from calibrations.calculators.budget.example import thermometer
from calibrations.calculators.budget.form import Editor
from calibrations.kinds.budget.definition import trial_worksheet
from calibrations.kinds.budget.instrument import BudgetKind
from calibrations.procedures import services as procedures
from calibrations.procedures.fields import DecisionRuleField
from calibrations.procedures.forms import procedure_sections
from calibrations.procedures.models import Procedure, Revision
from calibrations.runs.evaluations import as_stored
from labsys import metrology
from labsys.core import records
from labsys.core.documents import Document
from labsys.core.errors import Refusal, engine_refusals
from labsys.core.forms.layout import Fields, all_fields, model_fields
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.metrology.cost import MAX_OPERATIONS_IN_A_REQUEST
from labsys.metrology.units.scales import printed_unit

COMMON_UNITS = ("degC", "delta_degC", "K", "1/K", "mm", "um", "g", "mg", "kg/m3", "Pa", "V", "A", "ohm", "s", "%")


@allow(Right.EVALUATE)
def editor(request: Request) -> HttpResponse:
    """A manager can also save the model as a new procedure."""
    identity: Fields = {}
    if Right.CONTROL in request.user.rights:
        identity = all_fields(procedure_sections(Procedure()))
        for name in ("code", "title"):
            identity[name].required = False
    source = {**_initial_definition(request), "authorised": [request.user.pk], "decision_rule": {"kind": "non-binary"}}

    @transaction.atomic
    def save(form: Editor) -> Revision:
        details = {"kind": BudgetKind.name, **{name: form.main.cleaned_data[name] for name in identity}}
        procedure = procedures.save_procedure(request.user, Procedure(), Edit(details))
        return _save_draft(request.user, procedure.revisions.get(), form)

    context = {"title": _("Uncertainty budget"), "as_procedure": "as_procedure" in request.POST}
    return _page(request, source, identity, save, context)


def edit_revision(request: Request, revision: Revision) -> HttpResponse:
    source = {**(revision.defaults or _initial_definition(request)), "decision_rule": revision.decision_rule}
    context = {
        "title": str(revision),
        "revision": revision,
        "as_procedure": True,
        "version": request.POST.get("version", revision.version),
    }

    @transaction.atomic
    def save(form: Editor) -> Revision:
        if (version := str(records.lock(revision).version)) != context["version"]:
            context["version"] = version
            message = _("The draft changed after you opened it. Save again to replace it with yours.")
            raise Refusal("changed-meanwhile", message)
        return _save_draft(request.user, revision, form, "changes")

    return _page(request, {**source, "changes": revision.changes}, model_fields(Revision, "changes"), save, context)


def _initial_definition(request: Request) -> Document:
    return {"inputs": {"": {"u": ""}}} if "empty" in request.GET else thermometer()


def _save_draft(actor: User, revision: Revision, form: Editor, *more: str) -> Revision:
    own = {name: form.main.cleaned_data[name] for name in ("decision_rule", *more)}
    return procedures.save_revision(actor, revision, Edit({"defaults": form.definition(), **own}))


def _page(
    request: Request, source: Document, procedure: Fields, save: Callable[[Editor], Revision], context: dict[str, Any]
) -> HttpResponse:
    rule: Fields = {"decision_rule": DecisionRuleField(None, help_text=_("An empty guard band is 1 × U."))}
    form = Editor(source, procedure, rule, request.POST if request.method == "POST" else None)
    action = request.POST.get("action", "evaluate")
    if request.method == "POST" and action not in ("evaluate", "save"):
        form.rearrange(action)
    elif request.method == "POST" and form.is_valid():
        try:
            if action == "save":
                saved = save(form)
                messages.success(request, _("Saved as a draft. Read it through, and then approve it."))
                return redirect(saved)
            context |= _evaluated(form, context["as_procedure"])
        except Refusal as refusal:
            form.refuse(refusal)
    model, judging, *as_procedure = form.main.sections()
    parts = {"model": model, "judging": judging, "procedure": as_procedure[0] if as_procedure else None}
    context = {**context, **parts, "editor": form, "units": COMMON_UNITS}
    return render(request, "calibrations/calculators/budget.html", context, status=400 if form.failed else 200)


def _evaluated(form: Editor, as_procedure: bool) -> dict[str, Any]:
    """In the request: one point takes a fraction of a second, or a few seconds if it is simulated."""
    worksheet = {**trial_worksheet(form.definition()), "decision_rule": form.main.cleaned_data["decision_rule"]}
    if not as_procedure:
        worksheet.pop("gives", None)  # Its field is out of sight.
    with engine_refusals():
        sheet = metrology.parse(worksheet)
        metrology.check_cost(sheet, MAX_OPERATIONS_IN_A_REQUEST)
        result = as_stored(metrology.evaluate(sheet))
    return {
        **budget_context(result["points"][0], printed_unit(result["unit"])),
        "worksheet_json": json.dumps(worksheet),
        "index": 0,
        "cautions": cautions(result),
        "lacks_standards": as_procedure and any(row.cleaned_data["standard"] for row in form.inputs),
    }
