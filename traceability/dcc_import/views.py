"""Importing a DCC. The file travels with the form, so nothing is stored until the calibration is."""

import base64
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from instruments.standards.models import Standard, StandardCalibration
from labsys.core.documents import digest
from labsys.core.errors import Invalid, Refusal
from labsys.core.forms.fields import UploadField
from labsys.core.forms.layout import Fact, Section, SectionForm, facts, model_fields
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page
from traceability.dcc_import import services
from traceability.dcc_import.questions import NOMINAL, Question

CHANNEL = "channels."


class AnswerField(forms.ChoiceField):
    """One answer can change what the next question offers, which is no fault of the user's."""

    wide = True

    def valid_value(self, value: str) -> bool:
        return True


class TypedAnswer(forms.CharField):
    wide = True


@allow(Right.REGISTER)
def import_dcc(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    try:
        services.check_kind(standard)
        if "content" in request.POST:
            return _answered(request, standard)
    except Invalid as invalid:
        messages.error(request, invalid.problems[0].message)
        return redirect(standard)
    upload = UploadField(_("The DCC, as an XML file"), required=True)
    upload.widget.attrs["accept"] = ".xml,application/xml,text/xml"

    def act(form: SectionForm) -> HttpResponse:
        stored = form.cleaned_data["file"]
        found = services.preview(request.user, standard, stored.content, {})
        shown = SectionForm(_sections(found), found.particulars)
        return _page(request, standard, found, shown, stored.name, stored.content)

    lead = _("A digital calibration certificate in schema 2.4 or 3.x. You see what it gives before anything is saved.")
    form, back = bound_form(request, [Section("", {"file": upload})]), standard.get_absolute_url()
    return form_page(request, _title(standard), form, act, lead=lead, submit=_("Preview"), back=back)


def _title(standard: Standard) -> str:
    return _("Import a DCC for %(standard)s") % {"standard": standard}


def _answered(request: Request, standard: Standard) -> HttpResponse:
    try:
        name, content = request.POST.get("name", ""), base64.b64decode(request.POST["content"])
    except ValueError:
        raise Invalid.at("file", _("The file was damaged on its way. Choose it again.")) from None
    answers: dict[str, Any] = request.POST.dict()
    answers["channels"] = {key.removeprefix(CHANNEL): text for key, text in answers.items() if key.startswith(CHANNEL)}
    refused: Refusal | None = None
    try:
        found = services.preview(request.user, standard, content, answers, lenient=True)
    except Invalid as invalid:
        refused, found = invalid, _ask_again(request, standard, content, answers)
        found.values = None
    form = bound_form(request, _sections(found))
    if form.is_valid() and "save" in request.POST and not refused:
        try:
            if found.values and request.POST.get("shown") != digest(found.values):
                raise Refusal("changed-meanwhile", _("Your answers changed the results. Look at them, then save."))
            answers |= {path: form.cleaned_data[path] for path in services.PARTICULARS}
            services.save(request.user, standard, name, content, answers, lenient=True)
        except Refusal as refusal:
            refused = refusal
        else:
            messages.success(request, _("Saved."))
            return redirect(standard)
    if refused:
        form.refuse(refused)
    return _page(request, standard, found, form, name, content)


def _ask_again(request: Request, standard: Standard, content: bytes, answers: dict[str, Any]) -> services.Preview:
    """Asks again after answers that lead nowhere. The question for the nominal stays, if only it was at fault."""
    try:
        return services.preview(request.user, standard, content, {**answers, NOMINAL: ""}, lenient=True)
    except Invalid:
        return services.preview(request.user, standard, content, {})


def _field(question: Question) -> forms.Field:
    """Builds a question's field. The DCC's own word is the empty choice, so it is never taken for a person's."""
    if not question.options:
        return TypedAnswer(label=question.text, required=False, widget=forms.TextInput({"autocomplete": "off"}))
    stated = question.stated and _("From the DCC: %(answer)s") % {"answer": question.options[question.stated]}
    return AnswerField(
        label=question.text, choices=[("", stated or _("Choose…")), *question.options.items()], required=False
    )


def _sections(found: services.Preview) -> list[Section]:
    particulars = model_fields(StandardCalibration, *services.PARTICULARS)
    for field in particulars.values():
        field.required = False
    if not found.dcc.valid_until:
        particulars["valid_until"].help_text = _(
            "The DCC gives no such date. Enter the last day on which a run may use it."
        )
    channels: dict[str, forms.Field] = {
        CHANNEL + key: forms.CharField(label=label, required=False, max_length=100)
        for key, label in found.channels.items()
    }
    advice = _("Name the channel beside each table to take, as the logger names it. Otherwise one table holds for all.")
    return [
        Section(_("Certificate"), particulars),
        Section(_("How to read it"), {name: _field(each) for name, each in found.interview.questions.items()}),
        Section(
            _("A table for each channel"),
            channels,
            advice,
            folded=not any(found.interview.answers.get("channels", {}).values()),
        ),
    ]


def _page(
    request: Request, standard: Standard, found: services.Preview, form: SectionForm, name: str, content: bytes
) -> HttpResponse:
    context = {
        "title": _title(standard),
        "standard": standard,
        "form": form,
        "found": found,
        "item": [
            Fact(_("File"), name),
            Fact(_("Item calibrated"), found.dcc.item),
            Fact(_("Its numbers"), ", ".join(found.dcc.identifications[:10])),
        ],
        "results": facts(standard.behaviour.calibration_fields(standard.unit), found.values or {}),
        "carried": {"name": name, "content": base64.b64encode(content).decode(), "shown": digest(found.values)},
    }
    return render(request, "traceability/dcc_import/preview.html", context, status=400 if form.errors else 200)
