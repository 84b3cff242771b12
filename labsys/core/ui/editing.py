"""The form page that every kind of record shares."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from labsys.core.errors import Refusal
from labsys.core.forms.layout import Section, SectionForm, reason_section
from labsys.core.models import Record
from labsys.core.records import Edit
from labsys.core.ui.access import Request
from labsys.core.ui.routes import IdConverter

M = TypeVar("M", bound=Model)


def bound_form(request: HttpRequest, sections: Sequence[Section], source: Any = None) -> SectionForm:
    if request.method == "POST":
        return SectionForm(sections, source, request.POST, request.FILES)
    return SectionForm(sections, source)


def named_record(request: HttpRequest, model: type[M], parameter: str) -> M | None:
    """Finds the record whose id the address gives, if there is one, or the one into which it has been merged."""
    text = request.GET.get(parameter, "")
    record = model._default_manager.filter(pk=text).first() if re.fullmatch(IdConverter.regex, text) else None
    return getattr(record, "survivor", record)


def attempt(form: SectionForm, act: Callable[[SectionForm], HttpResponse]) -> HttpResponse | None:
    """Calls `act` with a valid form, and returns its response. Otherwise None, and the form holds the reasons."""
    if form.is_valid():
        try:
            return act(form)
        except Refusal as refusal:
            form.refuse(refusal)
    return None


def form_page(
    request: HttpRequest,
    title: StrOrPromise,
    form: SectionForm,
    act: Callable[[SectionForm], HttpResponse],
    *,
    template: str = "form.html",
    **context: Any,
) -> HttpResponse:
    return attempt(form, act) or render(
        request, template, {"title": title, "form": form, **context}, status=400 if form.errors else 200
    )


def edit_page(
    request: Request,
    title: StrOrPromise,
    record: Record,
    sections: Sequence[Section],
    save: Callable[[Any, Any, Edit], Any],
    *,
    back: str,
    then: Callable[[Any], str] = lambda saved: saved.get_absolute_url(),
    reason: bool = True,
    **context: Any,
) -> HttpResponse:
    """Creates or changes a record through its service. `back` is where Cancel leads while it is new."""
    if not record._state.adding:
        back = then(record)
        if reason:
            sections = [*sections, reason_section()]

    def act(form: SectionForm) -> HttpResponse:
        saved = save(request.user, record, form.edit())
        messages.success(request, _("Saved."))
        return redirect(then(saved))

    return form_page(request, title, bound_form(request, sections, record), act, back=back, **context)
