"""The pages on which a manager chooses a record's twin, compares the two, and merges them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from instruments.register import filters, merging
from instruments.register import forms as layouts
from instruments.register.models import Customer, Instrument
from instruments.register.survivors import refuse_merged
from instruments.register.views.customers import customer_columns
from instruments.register.views.instruments import instrument_columns
from labsys.core.forms.layout import Section, SectionForm, all_fields
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page
from labsys.core.ui.history import worded
from labsys.core.ui.lists import ListColumn, Listing
from labsys.tabular.numbers import whole_number

SHOWN = 20


@dataclass(frozen=True)
class Sort:
    """What differs between merging customers and merging instruments."""

    model: Any
    filters: Any
    columns: Callable[[], list[ListColumn]]
    layout: Callable[[Any], list[Section]]
    merge: Callable[..., Any]
    consequences: StrOrPromise
    obstacle: Callable[[Any, Any], Any] = lambda merged, survivor: None


CUSTOMERS = Sort(
    Customer,
    filters.CustomerFilters,
    customer_columns,
    layouts.customer_sections,
    merging.merge_customers,
    gettext_lazy(
        "The record that stays gets the other's instruments, orders, complaints and portal accounts, and the details "
        "that it lacks. The portal accounts of both will see the certificates of both."
    ),
)
INSTRUMENTS = Sort(
    Instrument,
    filters.InstrumentFilters,
    instrument_columns,
    layouts.instrument_sections_with_kind,
    merging.merge_instruments,
    gettext_lazy(
        "The record that stays keeps its specification. It gets the other's runs, orders and certificates, and the "
        "details that it lacks. The latest calibration of either decides when it is due."
    ),
    merging.obstacle,
)


@allow(Right.CONTROL)
def customer(request: Request, pk: int) -> HttpResponse:
    return _merge(request, CUSTOMERS, pk)


@allow(Right.CONTROL)
def instrument(request: Request, pk: int) -> HttpResponse:
    return _merge(request, INSTRUMENTS, pk)


def _merge(request: Request, sort: Sort, pk: int) -> HttpResponse:
    merged = get_object_or_404(sort.model, pk=pk)
    refuse_merged(merged)
    title = _("Merge %(record)s") % {"record": merged}
    survivor = sort.model.objects.exclude(pk=pk).filter(pk=whole_number(request.GET.get("into", ""), 17)).first()
    if survivor is None:
        return _choose(request, title, sort, merged)
    refuse_merged(survivor)

    def act(form: SectionForm) -> HttpResponse:
        kept = sort.merge(request.user, merged, survivor, form.cleaned_data["reason"])
        messages.success(request, _("The two records are merged."))
        return redirect(kept)

    reason = forms.CharField(label=_("Why they are merged"), max_length=500)
    return form_page(
        request,
        title,
        bound_form(request, [Section("", {"reason": reason})]),
        act,
        template="instruments/merge.html",
        merged=merged,
        survivor=survivor,
        rows=_side_by_side(sort, merged, survivor),
        consequences=sort.consequences,
        obstacle=sort.obstacle(merged, survivor),
        swapped=f"{reverse(f'{merged._meta.model_name}-merge', args=[survivor.pk])}?into={pk}",
    )


def _choose(request: Request, title: str, sort: Sort, merged: Any) -> HttpResponse:
    text = request.GET.get("search", "").strip()
    found = merged.twins()
    if text:
        found = sort.filters({"search": text}, sort.model.objects.exclude(pk=merged.pk).order_by("-pk")).qs[:SHOWN]
    listing = Listing(sort.columns(), list(found), lambda each: f"?into={each.pk}")
    context = {"title": title, "record": merged, "text": text, "listing": listing}
    return render(request, "instruments/choose_survivor.html", context)


def _side_by_side(sort: Sort, *records: Any) -> list[tuple[str, list[str]]]:
    """A label and each record's value, for whatever either has."""
    words = [worded(record, all_fields(sort.layout(record))) for record in records]
    rows = [
        (label, [each.get(path, ("", ""))[1] for each in words])
        for path, (label, _text) in (words[0] | words[1]).items()
    ]
    rows.append((_("Certificates"), [str(record.all_certificates.count()) for record in records]))
    return [(label, texts) for label, texts in rows if set(texts) - {"", _("No")}]
