"""One form for what many imported instruments lack."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.register import services
from instruments.register.filters import InstrumentFilters
from instruments.register.forms import specification_sections
from instruments.register.models import Instrument
from labsys.core.documents import EMPTY
from labsys.core.forms.layout import Fields, Section, SectionForm, all_fields, under
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page
from labsys.core.ui.lists import page_of
from labsys.tabular.numbers import whole_number

PAGE_SIZE = 50


@allow(Right.REGISTER)
def complete(request: Request) -> HttpResponse:
    """A field's path starts with its instrument's id or, where it is for all of a kind, with that kind."""
    rows = Instrument.objects.select_related("customer").order_by("kind", "pk")
    chosen = InstrumentFilters(request.GET, rows.filter(incomplete=True, archived=False), request=request)
    instruments, pager = page_of(request, chosen.qs, PAGE_SIZE, rows)
    if request.method == "POST":  # Those that the form had, whatever has been completed or imported since.
        ids = {whole_number(text, 17) or 0 for text in request.POST.getlist("instrument")[:PAGE_SIZE]}
        instruments = list(rows.filter(pk__in=ids))
    asked = {each: _asked(request, each) for each in instruments}
    sections = [
        *_for_all(asked),
        *(Section(str(each), under(str(each.pk), fields), _known(each)) for each, fields in asked.items()),
    ]

    def act(form: SectionForm) -> HttpResponse:
        edits = {str(each.pk): (each, _edit(form, each, fields)) for each, fields in asked.items()}
        saved = services.save_instruments(request.user, {key: pair for key, pair in edits.items() if pair[1].changes})
        done = sum(not each.incomplete for each in saved)
        messages.success(request, _("Saved. Instruments completed: %(count)d.") % {"count": done})
        return redirect(request.get_full_path())

    return form_page(
        request,
        _("Complete imported instruments"),
        bound_form(request, sections, {str(each.pk): each for each in instruments}),
        act,
        template="instruments/complete.html",
        instruments=instruments,
        filters=chosen.form,
        back=reverse("instruments"),
        **pager,
    )


def _asked(request: Request, instrument: Instrument) -> Fields:
    """What it lacks, and what it lacked when the form was made, so that nothing typed is dropped."""
    missing = instrument.missing
    return {
        path: field
        for path, field in all_fields(specification_sections(instrument)).items()
        if path in missing or f"seen:{instrument.pk}.{path}" in request.POST
    }


def _known(instrument: Instrument) -> str:
    return " · ".join(filter(None, [instrument.kind_label, instrument.known_range, instrument.customer.name]))


def _for_all(asked: dict[Instrument, Fields]) -> list[Section]:
    """Only choices are offered for all: a number means another thing in each unit and range."""
    sections = []
    for kind in dict.fromkeys(each.kind for each in asked):
        alike = [each for each in asked if each.kind == kind]
        shared: Fields = {
            path: field
            for path, field in all_fields(specification_sections(Instrument(kind=kind, incomplete=True))).items()
            if isinstance(field, forms.ChoiceField) and sum(path in asked[each] for each in alike) > 1
        }
        title = _("For all on this page: %(kind)s") % {"kind": alike[0].kind_label}
        sections.append(Section(title, under(kind, shared), _("Used wherever you leave the field empty below.")))
    return sections


def _edit(form: SectionForm, instrument: Instrument, fields: Fields) -> Edit:
    given: dict[str, Any] = {}
    for path in fields:
        for value in (form.cleaned_data.get(f"{key}.{path}") for key in (instrument.kind, instrument.pk)):
            if value not in EMPTY:
                given[path] = value
    return Edit(given, {path: form.seen(f"{instrument.pk}.{path}") for path in given})
